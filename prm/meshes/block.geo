// A block with a round hole, in hexahedra or tetrahedra. The benchmark meshes it.
// To make block.msh: gmsh -3 block.geo

// The command line may change these: -setnumber hexahedra 0
DefineConstant[size = 0.2, hexahedra = 1];

Point(1) = {0, 0, 0, size};
Point(2) = {1.5, 0, 0, size};
Point(3) = {1.5, 1, 0, size};
Point(4) = {0, 1, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};

Point(5) = {0.6, 0.5, 0, size};
Point(6) = {0.85, 0.5, 0, size};
Point(7) = {0.6, 0.75, 0, size};
Point(8) = {0.35, 0.5, 0, size};
Point(9) = {0.6, 0.25, 0, size};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 8};
Circle(7) = {8, 5, 9};
Circle(8) = {9, 5, 6};
Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};

If (hexahedra)
  Recombine Surface{1};
  Mesh.RecombinationAlgorithm = 3;
  Mesh.Smoothing = 10;
  Extrude {0, 0, 0.8} { Surface{1}; Layers{Round(0.8 / size)}; Recombine; }
Else
  Extrude {0, 0, 0.8} { Surface{1}; }
EndIf
Physical Volume("block", 1) = {1};
