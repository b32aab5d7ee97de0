"""Files that VTK itself writes."""

import importlib

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid


def vtk_grid(points, cells, vtk_type, **point_data):
    grid = vtkUnstructuredGrid()
    grid.SetPoints(own := vtkPoints())
    own.SetData(numpy_to_vtk(np.asarray(points, dtype=float), deep=True))
    for cell in np.asarray(cells).tolist():
        grid.InsertNextCell(vtk_type, len(cell), cell)
    for name, values in point_data.items():
        array = numpy_to_vtk(values, deep=True)
        array.SetName(name)
        grid.GetPointData().AddArray(array)
    return grid


def make(name):
    module, kind = name.split(".")
    return getattr(importlib.import_module("vtkmodules.vtk" + module), kind)()


def write_with_vtk(name, data, path, **settings):
    writer = make(name)
    writer.SetInputData(data)
    writer.SetFileName(str(path))
    for key, value in settings.items():
        getattr(writer, "Set" + key)(value)
    writer.Write()
    return path
