// An unstructured brick: gmsh -3 -clmax H brick.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1.3, 1, 0.8};
