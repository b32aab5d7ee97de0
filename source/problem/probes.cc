// Reads the probes, and checks that they lie in the mesh.

#include "problem/probes.h"

namespace specfrac {

void declare_probes(Parameters& parameters) {
  parameters.declare("Output/Probes", "", Rule::text(),
                     "Points whose values go into the summary and history.csv, as in '0.5, 0.5; 0.1, 0.2'.");
}

std::vector<Point> read_probes(const Parameters& parameters, int space_dimension) {
  const std::string path = "Output/Probes";
  std::vector<Point> points;
  for (const std::string& probe : split(parameters.text(path), ';')) {
    const std::vector<double> coordinates = parse_numbers(probe);
    if (std::any_of(coordinates.begin(), coordinates.end(), [](double number) { return std::isnan(number); }))
      parameters.reject(path, "use numbers, split by commas");
    if (static_cast<int>(coordinates.size()) != space_dimension)
      parameters.reject(path, cat("each point needs ", space_dimension, " coordinates, and ';' splits the points"));
    std::copy(coordinates.begin(), coordinates.end(), points.emplace_back().begin());
  }
  return points;
}

Probes::Probes(const Problem& problem, const Space& space) {
  const std::vector<Point>& points = problem.probes;
  if (points.empty()) return;
  sampler_.emplace(space.comm(), space.cells(), space.nodes().points, points);
  for (std::size_t p = 0; p < points.size(); ++p)
    if (sampler_->is_outside(p))
      problem.parameters.reject("Output/Probes", cat("the point ", describe(points[p]), " is outside the mesh"));
}

}  // namespace specfrac
