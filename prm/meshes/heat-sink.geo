// A heat sink with five fins on a chip, in metres, as tetrahedra.
// To make heat-sink.msh: gmsh -3 heat-sink.geo

SetFactory("OpenCASCADE");
mm = 0.001;

// The base is 40 x 40 x 5 mm, and each fin 40 x 4 x 25 mm.
Box(1) = {0, 0, 0, 40 * mm, 40 * mm, 5 * mm};
For k In {0:4}
  Box(2 + k) = {9 * k * mm, 0, 5 * mm, 4 * mm, 40 * mm, 25 * mm};
EndFor
BooleanUnion(7) = {Volume{1}; Delete;}{Volume{2:6}; Delete;};

// The chip is 20 x 20 x 2.5 mm. The fragments share their faces, so that heat passes between them.
Box(8) = {10 * mm, 10 * mm, -2.5 * mm, 20 * mm, 20 * mm, 2.5 * mm};
BooleanFragments{Volume{7, 8}; Delete;}{}

outside[] = Abs(CombinedBoundary{Volume{7, 8};});
fins[] = outside[];
fins[] -= Surface In BoundingBox{-mm, -mm, -3 * mm, 41 * mm, 41 * mm, 0.1 * mm};
underside[] = outside[];
underside[] -= fins[];

Physical Volume("aluminium", 1) = {7};
Physical Volume("chip", 2) = {8};
Physical Surface("fins", 1) = {fins[]};
Physical Surface("underside", 2) = {underside[]};

Mesh.MeshSizeMin = 9 * mm;
Mesh.MeshSizeMax = 9 * mm;
