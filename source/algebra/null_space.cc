// Finds the pieces whose rows sum to zero, and projects onto null vectors piece by piece.

#include "algebra/null_space.h"

namespace specfrac {

NullSpace::NullSpace(const Pencil& pencil) : pieces_(pencil) {
  Vector floats = pieces_.sums([&](std::size_t i) { return pencil.row_sums[i] != 0 ? 1 : 0; });
  for (double& held_rows : floats) held_rows = held_rows == 0 ? 1 : 0;
  if (std::count(floats.begin(), floats.end(), 1.0) > 0)
    add_layer(pencil, pieces_.scaled(floats, Vector(pencil.n_owned(), 1)));
  is_exact_ = true;
}

void NullSpace::add_layer(const Pencil& pencil, Vector function) {
  remove_from_function(function);
  Vector load = pencil.mass_times(function);
  Vector measures = pieces_.dots(function, load);
  dimension_ += static_cast<int>(std::count_if(measures.begin(), measures.end(), [](double m) { return m > 0; }));
  layers_.push_back({std::move(function), std::move(load), std::move(measures)});
  is_exact_ = false;
}

void NullSpace::add_projection(const Layer& layer, const Vector& test, const Vector& x, double sign,
                               const Vector& direction, Vector& target) const {
  Vector factors = pieces_.dots(test, x);
  for (std::size_t p = 0; p < factors.size(); ++p)
    factors[p] = layer.measures[p] > 0 ? sign * factors[p] / layer.measures[p] : 0;
  pieces_.add_scaled(target, factors, direction);
}

Vector NullSpace::mean_of_load(const Vector& load) const {
  Vector mean(load.size(), 0);
  for (const Layer& layer : layers_) add_projection(layer, layer.function, load, 1, layer.function, mean);
  return mean;
}

void NullSpace::remove_from_load(Vector& load) const {
  for (int pass = 0; pass < 2; ++pass)  // the second pass removes the rounding of the first, if little else is left
    for (const Layer& layer : layers_) add_projection(layer, layer.function, load, -1, layer.load, load);
}

void NullSpace::remove_from_function(Vector& function) const {
  for (const Layer& layer : layers_) add_projection(layer, layer.load, function, -1, layer.function, function);
}

NullSpace NullSpace::gathered(const Communicator& team, const Communicator& group) const {
  NullSpace copy = *this;
  copy.pieces_ = pieces_.gathered(team, group);
  for (Layer& layer : copy.layers_) {
    layer.function = team.gather_all(layer.function);
    layer.load = team.gather_all(layer.load);
  }
  return copy;
}

}  // namespace specfrac
