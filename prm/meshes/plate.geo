// A plate with a hole for a pipe and an insert of another metal, in quadrilaterals.
// To make plate.msh: gmsh -2 plate.geo

// The command line may change these: -setnumber size 0.03
DefineConstant[size = 0.13, quadrilaterals = 1];

Point(1) = {0, 0, 0, size};
Point(2) = {2, 0, 0, size};
Point(3) = {2, 1, 0, size};
Point(4) = {0, 1, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};

// The pipe.
Point(5) = {0.45, 0.5, 0, size};
Point(6) = {0.65, 0.5, 0, size / 2};
Point(7) = {0.25, 0.5, 0, size / 2};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 6};
Curve Loop(2) = {5, 6};

// The insert.
Point(8) = {0.95, 0.2, 0, size};
Point(9) = {1.7, 0.55, 0, size};
Point(10) = {1.6, 0.8, 0, size};
Point(11) = {0.85, 0.45, 0, size};
Line(7) = {8, 9};
Line(8) = {9, 10};
Line(9) = {10, 11};
Line(10) = {11, 8};
Curve Loop(3) = {7:10};

Plane Surface(1) = {1, 2, 3};
Plane Surface(2) = {3};

Physical Surface("steel", 1) = {1};
Physical Surface("copper", 2) = {2};
Physical Curve("pipe", 1) = {5, 6};
Physical Curve("cooled", 2) = {2};
Physical Curve("insulated", 3) = {1, 3, 4};

// With quadrilaterals only, the mesh runs on the patches backend.
Mesh.Algorithm = 6;
Mesh.RecombineAll = quadrilaterals;
Mesh.RecombinationAlgorithm = 3;
Mesh.Smoothing = 10;
