// The unit square or cube in pieces that share no nodes: gmsh -D -setnumber d D -setnumber kind K -clmax H pieces.geo
// Kind 0 is one piece, 1 two halves that touch, and 2 an island in a hole.
SetFactory("OpenCASCADE");
Mesh.Algorithm3D = 10;
width = kind == 1 ? 0.5 : 1;
If (d == 2)
  Rectangle(1) = {0, 0, 0, width, 1};
  If (kind == 1)
    Rectangle(2) = {0.5, 0, 0, 0.5, 1};
  ElseIf (kind == 2)
    Disk(2) = {0.5, 0.5, 0, 0.31};
    BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
    Disk(4) = {0.5, 0.5, 0, 0.3};
  EndIf
Else
  Box(1) = {0, 0, 0, width, 1, 1};
  If (kind == 1)
    Box(2) = {0.5, 0, 0, 0.5, 1, 1};
    Periodic Surface{7} = {2} Translate{0, 0, 0};
  ElseIf (kind == 2)
    Sphere(2) = {0.5, 0.5, 0.5, 0.31};
    BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
    Sphere(4) = {0.5, 0.5, 0.5, 0.3};
  EndIf
EndIf
