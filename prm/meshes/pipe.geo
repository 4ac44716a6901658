// The section of a steel pipe in its insulation, in metres. The cells are of second order, so they are round.
// To make pipe.msh: gmsh -2 pipe.geo

// The command line may change these: -setnumber quadrilaterals 0
DefineConstant[bore = 0.05, wall = 0.06, jacket = 0.11, around = 4, quadrilaterals = 1];
radii[] = {bore, wall, jacket};

Point(1) = {0, 0, 0};
For r In {0:2}
  For k In {0:3}
    Point(10 * r + 10 + k) = {radii[r] * Cos(k * Pi / 2), radii[r] * Sin(k * Pi / 2), 0};
  EndFor
  For k In {0:3}
    Circle(10 * r + 10 + k) = {10 * r + 10 + k, 1, 10 * r + 10 + (k + 1) % 4};
  EndFor
EndFor
Transfinite Curve{10:13, 20:23, 30:33} = around + 1;

// The steel is one cell thick, and the insulation two.
For r In {1:2}
  For k In {0:3}
    Line(10 * r + 30 + k) = {10 * r + k, 10 * r + 10 + k};
    Transfinite Curve{10 * r + 30 + k} = r + 1;
  EndFor
  For k In {0:3}
    Curve Loop(10 * r + k) = {10 * r + 30 + k, 10 * r + 10 + k, -(10 * r + 30 + (k + 1) % 4), -(10 * r + k)};
    Plane Surface(10 * r + k) = {10 * r + k};
    Transfinite Surface{10 * r + k};
  EndFor
EndFor

Physical Surface("steel", 1) = {10:13};
Physical Surface("wool", 2) = {20:23};
Physical Curve("steam", 1) = {10:13};
Physical Curve("air", 2) = {30:33};

Mesh.RecombineAll = quadrilaterals;
Mesh.ElementOrder = 2;
