// Reads the records that mesh_helper/grid.py writes: a line of text each, and then 64-bit numbers.

#include "mesh_readers/mesh_file.h"
#include "mesh_readers/vtk_grid.h"

namespace specfrac {
namespace {

using Id = MeshBuilder::Id;

template <typename T>
std::vector<T> numbers(Scanner& scanner, std::size_t count) {
  std::vector<T> values(scanner.checked_count(static_cast<Id>(count)));
  scanner.raw(values.data(), count * sizeof(T), false);
  return values;
}

void add_cells(const std::vector<Id>& types_and_sizes, VtkGrid& grid, const Scanner& scanner) {
  for (std::size_t k = 0; k + 1 < types_and_sizes.size(); k += 2) {
    grid.types.push_back(static_cast<int>(types_and_sizes[k]));
    const auto size = static_cast<std::size_t>(types_and_sizes[k + 1]);
    if (size > grid.nodes.size() - grid.start.back()) scanner.fail("the list of cells is shorter than announced");
    grid.start.push_back(grid.start.back() + size);
  }
}

}  // namespace

void read_converted(Scanner& scanner, MeshBuilder& builder) {
  VtkGrid grid;
  for (std::string kind(scanner.word()); kind != "end"; kind = scanner.word()) {
    const std::size_t count = scanner.count();
    const Id detail = scanner.integer();
    const std::string name = scanner.line();
    if (std::abs(detail) > INT32_MAX) builder.fail(cat("the group ", detail, " is too large"));
    const auto number = static_cast<int>(detail);
    if (kind == "points") {
      Id id = 0;
      for (const Point& point : numbers<Point>(scanner, count / 3)) builder.add_node(id++, point);
    } else if (kind == "nodes") {
      const std::vector<Id> nodes = numbers<Id>(scanner, count);
      grid.nodes.insert(grid.nodes.end(), nodes.begin(), nodes.end());
    } else if (kind == "cells") {
      add_cells(numbers<Id>(scanner, count), grid, scanner);
    } else if (kind == "group") {
      grid.groups.push_back({number, name, numbers<Id>(scanner, count)});
    } else if (kind == "node_set") {
      builder.add_node_set(number, name, numbers<Id>(scanner, count));
    } else if ((kind == "cell_array" || kind == "node_array") && number > 0) {
      grid.arrays.push_back({name, kind == "cell_array" ? ArrayPlace::cells : ArrayPlace::nodes, number,
                             numbers<double>(scanner, count)});
    } else if (kind == "corner_array" && number >= 8) {
      grid.arrays.push_back({name, ArrayPlace::corners, number / 8, numbers<double>(scanner, count)});
    } else if (kind == "unread_array") {
      builder.add_array({name, ArrayPlace::nodes, 1, {}, {}, scanner.line()});
    } else if (kind == "note") {
      builder.add_note(name);
    } else {
      builder.fail("the helper's answer is damaged");
    }
  }
  add_grid(std::move(grid), builder);
}

}  // namespace specfrac
