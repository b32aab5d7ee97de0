// What the names of a table's columns say about its coordinates.

#pragma once

#include <string>
#include <vector>

namespace specfrac {

/// "depth" from "depth [m]" or "depth (m)".
std::string without_unit(const std::string& name);

/// The axis of x, y, z, or ParaView's Points:0 to Points:2. Otherwise −1.
int plain_axis_of(const std::string& name);

/// For each axis the column that these names give it, or −1. Besides plain names they may be such as y_m, coord_y, lat
/// or northing. Throws InputError if two columns have the same claim.
std::vector<int> columns_of_axes(const std::vector<std::string>& names, int dimension);

/// Whether a line with these cells is a header, by the names alone.
bool names_an_axis(const std::vector<std::string>& cells, int at_least = 1);

}  // namespace specfrac
