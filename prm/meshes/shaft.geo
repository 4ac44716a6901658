// Half the section of a stepped shaft, in millimetres. It turns about the y axis, and its cells are squares of 5.

Point(1) = {0, 0, 0};
Point(2) = {10, 0, 0};
Point(3) = {25, 0, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Transfinite Curve{1} = 3;
Transfinite Curve{2} = 4;
thick[] = Extrude{0, 50, 0}{Curve{1, 2}; Layers{10}; Recombine;};
Extrude{0, 50, 0}{Curve{thick[0]}; Layers{10}; Recombine;}

Physical Surface("steel") = Surface{:};
Physical Curve("surface") = Abs(CombinedBoundary{Surface{:};});
Physical Curve("surface") -= Curve In BoundingBox{-1, -1, -1, 1, 101, 1};
