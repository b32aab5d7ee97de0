// An unstructured cube: gmsh -3 -clmax H cube.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Mesh.Algorithm3D = 10;
