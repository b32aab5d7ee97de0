// The unit square, half in triangles and half in quadrilaterals: gmsh -2 -clmax H mixed.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 0.5, 1};
Rectangle(2) = {0.5, 0, 0, 0.5, 1};
Coherence;
Recombine Surface{2};
