// The plate of the benchmark NAFEMS T4, 0.6 m by 1 m, in 3 x 5 squares.
// To make nafems-t4.msh: gmsh -2 nafems-t4.geo

Point(1) = {0, 0, 0};
Point(2) = {0.6, 0, 0};
Point(3) = {0.6, 1, 0};
Point(4) = {0, 1, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Transfinite Curve{1, 3} = 4;
Transfinite Curve{2, 4} = 6;
Transfinite Surface{1};
Recombine Surface{1};

Physical Surface("plate", 1) = {1};
Physical Curve("bottom", 1) = {1};
Physical Curve("right", 2) = {2};
Physical Curve("top", 3) = {3};
Physical Curve("left", 4) = {4};
