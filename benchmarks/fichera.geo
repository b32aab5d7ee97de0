// Fichera's corner, a cube without one octant: gmsh -3 -clmax H fichera.geo
SetFactory("OpenCASCADE");
Box(1) = {-1, -1, -1, 2, 2, 2};
Box(2) = {0, 0, 0, 1, 1, 1};
BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}
