// Boost.Odeint takes the step for a whole block, and the control of its size is node by node.

#include "kinetics/block_integrator.h"

#include <cmath>

namespace specfrac {

BlockIntegrator::BlockIntegrator(const std::vector<Species>& species, double absolute, double relative)
    : species_(species), absolute_(absolute), relative_(relative), columns_(species.size()) {}

void BlockIntegrator::evaluate(const std::vector<double>& state, std::vector<double>& change) {
  const std::size_t count = points_.size();
  const std::size_t n = species_.size();
  for (std::size_t s = 0; s < n; ++s) columns_[s] = &state[s * count];
  for (std::size_t s = 0; s < n; ++s)
    species_[s].kinetics.with_variables(points_.data(), static_cast<int>(count), {0, &state[n * count]},
                                        columns_.data(), &change[s * count]);
  for (const auto& [place, rate] : holds_) change[place] = rate;
  for (std::size_t s = 0; s < n; ++s)
    for (std::size_t i = 0; i < count; ++i) change[s * count + i] *= steps_[i];
  std::copy(steps_.begin(), steps_.end(), &change[n * count]);
}

void BlockIntegrator::attempt(const std::vector<Node*>& nodes) {
  const std::size_t count = nodes.size();
  const std::size_t n = species_.size();
  points_.resize(count);
  steps_.resize(count);
  holds_.clear();
  for (std::vector<double>* state : {&start_, &slope_, &end_, &error_}) state->resize((n + 1) * count);
  for (std::size_t i = 0; i < count; ++i) {
    points_[i] = nodes[i]->point;
    steps_[i] = nodes[i]->step;
    for (std::size_t s = 0; s <= n; ++s) start_[s * count + i] = nodes[i]->state[s];
    for (std::size_t s = 0; s < n; ++s)
      if (!std::isnan(nodes[i]->held_rates[s])) holds_.emplace_back(s * count + i, nodes[i]->held_rates[s]);
  }
  const auto rates = [&](const auto& state, auto& change, double /*fraction*/) { evaluate(state, change); };
  evaluate(start_, slope_);
  stepper_.do_step(rates, start_, slope_, 0.0, end_, 1.0, error_);
}

void BlockIntegrator::judge(Node& node, std::size_t place, double duration) const {
  const std::size_t count = points_.size();
  double error = 0;
  for (std::size_t k = place; k < species_.size() * count; k += count) {
    const double own = std::abs(error_[k]) / (absolute_ + relative_ * (std::abs(start_[k]) + std::abs(slope_[k])));
    error = std::abs(end_[k]) < 1e100 && own < HUGE_VAL ? std::max(error, own) : HUGE_VAL;
  }
  if (error > 1) {
    node.step *= std::isinf(error) ? 0.1 : std::max(0.9 / std::cbrt(error), 0.2);
    return;
  }
  for (std::size_t s = 0; s < node.state.size(); ++s) node.state[s] = end_[s * count + place];
  node.elapsed = node.step >= duration - node.elapsed ? duration : node.elapsed + node.step;
  if (node.elapsed < duration)
    node.step = std::min(node.step * (error < 0.5 ? 0.9 * std::pow(std::max(error, 3.2e-4), -0.2) : 1),
                         duration - node.elapsed);
}

void BlockIntegrator::advance(std::vector<Node>& nodes, int count, double duration) {
  constexpr int most_attempts = 12;
  std::vector<Node*> active;
  for (int i = 0; i < count; ++i) {
    nodes[i].elapsed = 0;
    nodes[i].step = duration;
    active.push_back(&nodes[i]);
  }
  for (int round = 0; round < most_attempts && !active.empty(); ++round) {
    attempt(active);
    for (std::size_t i = 0; i < active.size(); ++i) judge(*active[i], i, duration);
    active.erase(
        std::remove_if(active.begin(), active.end(), [&](const Node* node) { return node->elapsed >= duration; }),
        active.end());
  }
}

}  // namespace specfrac
