// The unit disk: gmsh -2 -order 2 -clmax H disk.geo
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
