// The roof of EN ISO 10211, test case 2, as it is drawn there: in millimetres.
// To make roof.msh: gmsh -2 roof.geo

SetFactory("OpenCASCADE");
// Each has its lower left corner, its width and its height.
Rectangle(1) = {0, 41.5, 0, 500, 6};
Rectangle(2) = {0, 36.5, 0, 15, 5};
Rectangle(3) = {0, 0, 0, 500, 1.5};
Rectangle(4) = {0, 1.5, 0, 1.5, 33.5};
Rectangle(5) = {0, 35, 0, 15, 1.5};
Rectangle(6) = {0, 0, 0, 500, 41.5};
BooleanDifference(7) = {Surface{6}; Delete;}{Surface{2, 3, 4, 5};};
// This makes the parts share their nodes, so that the mesh has no seams.
BooleanFragments{Surface{:}; Delete;}{}

Physical Surface("concrete") = {1};
Physical Surface("wood") = {2};
Physical Surface("aluminium") = {3, 4, 5};
Physical Surface("insulation") = {7};
Physical Curve("outside") = Curve In BoundingBox{-1, 47.4, -1, 501, 47.6, 1};
Physical Curve("inside") = Curve In BoundingBox{-1, -0.1, -1, 501, 0.1, 1};

Mesh.MeshSizeMax = 10;
