// A plate with three holes. After a change: gmsh -2 plate.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 2, 1, 0.1};
Disk(2) = {0.45, 0.5, 0, 0.2};
Disk(3) = {1.15, 0.7, 0, 0.1};
Disk(4) = {1.6, 0.35, 0, 0.13};
BooleanDifference(5) = {Surface{1}; Delete;}{Surface{2, 3, 4}; Delete;};

holes() = Curve In BoundingBox{0.2, 0.15, -1, 1.8, 0.85, 1};
rim() = Abs(Boundary{Surface{5};});
rim() -= holes();
Physical Curve("rim", 1) = rim();
Physical Curve("holes", 2) = holes();
Physical Surface("plate", 3) = {5};

Mesh.MeshSizeMax = 0.04;
Mesh.MeshSizeFromCurvature = 48;
