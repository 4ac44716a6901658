// An angle bracket in millimetres, as tetrahedra. It is 10 thick and 20 wide, and each leg is 40 long outside.
// To make bracket.msh: gmsh -3 bracket.geo

SetFactory("OpenCASCADE");

Box(1) = {0, 0, 0, 40, 40, 20};
Box(2) = {10, 10, -1, 40, 40, 22};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};

hot[] = Surface In BoundingBox{39, -1, -1, 41, 11, 21};
cold[] = Surface In BoundingBox{-1, 39, -1, 11, 41, 21};
sides[] = Abs(Boundary{Volume{3};});
sides[] -= {hot[], cold[]};

Physical Volume("steel", 1) = {3};
Physical Surface("hot", 1) = {hot[]};
Physical Surface("cold", 2) = {cold[]};
Physical Surface("sides", 3) = {sides[]};

Mesh.MeshSizeMin = 10;
Mesh.MeshSizeMax = 10;
