// An unstructured square: gmsh -2 -clmax H square.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
