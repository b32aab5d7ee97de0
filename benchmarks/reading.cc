// Reads a mesh in turns without and with the check for seams, and prints its cells and the best time of each.
//
//     specfrac_reading FILE

#include <algorithm>
#include <chrono>
#include <iostream>

#include "mesh_readers/mesh_file.h"

int main(int argc, char** argv) try {
  using specfrac::Seams;
  if (argc != 2) throw std::invalid_argument("usage: specfrac_reading FILE");
  std::map<Seams, double> best{{Seams::keep, HUGE_VAL}, {Seams::join, HUGE_VAL}};
  std::size_t cells = 0;
  for (int round = 0; round < 15; ++round) {
    for (auto& [seams, seconds] : best) {
      const auto start = std::chrono::steady_clock::now();
      cells = specfrac::read_mesh(argv[1], seams).cells.size();
      seconds = std::min(seconds, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }
  }
  std::cout << cells << ' ' << best[Seams::keep] << ' ' << best[Seams::join] << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
