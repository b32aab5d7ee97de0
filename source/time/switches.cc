// Samples the tests in the formulas, and bisects wherever one has changed. A test such as t < a changes only once, so
// no pulse between two of them is too short to be found.

#include "time/switches.h"

#include <cfloat>

#include "base/hash.h"

namespace specfrac {
namespace {

constexpr std::size_t most_switches = 1000000;
/// Relative to t. It covers the rounding of the times of a step's stages.
constexpr double margin = 8 * DBL_EPSILON;

class SwitchFinder {
 public:
  explicit SwitchFinder(const std::vector<Species>& species) : no_values_(species.size(), 0) {
    for (const Species& own : species)
      for (const Expression& formula : own.data_in_time())
        for (const Expression& test : formula.switches_in_time()) tests_.push_back(test);
  }

  std::vector<Switches::Gap> find(double end, double spacing) {
    const int count = tests_.empty() ? 0 : static_cast<int>(std::clamp(2 * end / spacing, 2e4, 2e6)) + 1;
    Sample last = sample_at(0);
    for (int k = 1; k <= count; ++k) {
      const Sample next = sample_at((1 + margin) * end * (static_cast<double>(k) / count));
      bisect(std::exchange(last, next), next);
    }
    return std::move(gaps_);
  }

 private:
  struct Sample {
    double t;
    std::uint64_t outcomes;  ///< a hash of all tests
  };

  Sample sample_at(double t) const {
    Sample sample{t, 0};
    for (const Expression& test : tests_)
      sample.outcomes = mix(sample.outcomes, bits_of(test.with_variables({}, t, no_values_.data()) + 0.0));
    return sample;
  }

  void bisect(const Sample& first, const Sample& last) {
    if (first.outcomes == last.outcomes) return;
    const double middle = first.t + (last.t - first.t) / 2;
    if (middle <= first.t || middle >= last.t || last.t < 1e-200) return add_switch(first.t, last.t);
    const Sample between = sample_at(middle);
    bisect(first, between);
    bisect(between, last);
  }

  void add_switch(double last_old, double first_new) {
    // Of the two neighbouring numbers, the shorter is the one that the user wrote.
    const double time = all_digits(last_old).size() < all_digits(first_new).size() ? last_old : first_new;
    const Switches::Gap gap{last_old * (1 - margin), time, first_new * (1 + margin)};
    if (!gaps_.empty() && gap.before <= gaps_.back().after * (1 + margin))
      gaps_.back().after = gap.after;
    else
      gaps_.push_back(gap);
    if (gaps_.size() > most_switches)
      tests_[0].reject(
          cat("the data switch more than ", most_switches, " times before t = ", time, ", which is the limit"));
  }

  std::vector<Expression> tests_;
  Vector no_values_;  ///< of the species, on which no test depends
  std::vector<Switches::Gap> gaps_;
};

}  // namespace

Switches::Switches(const std::vector<Species>& species, const TimeSettings& time)
    : gaps_(SwitchFinder(species).find(time.end, time.shortest_pulse())) {}

std::vector<Switches::Gap>::const_iterator Switches::first_reaching(double t) const {
  return std::partition_point(gaps_.begin(), gaps_.end(), [&](const Gap& gap) { return gap.after < t; });
}

const Switches::Gap* Switches::gap_at(double t) const {
  const auto gap = first_reaching(t);
  return gap != gaps_.end() && gap->before <= t ? &*gap : nullptr;
}

double Switches::next_after(double t) const {
  const auto gap = first_reaching(t) + (gap_at(t) != nullptr ? 1 : 0);
  return gap != gaps_.end() ? gap->time : HUGE_VAL;
}

std::vector<Step> Switches::pieces_of(const Step& step) const {
  auto gap = first_reaching(step.t);
  if (gap == gaps_.end() || gap->before >= step.next) return {step};
  std::vector<Step> pieces;
  for (double start = step.t; start < step.next; start = gap++->after) {
    const double end = gap != gaps_.end() ? std::min(gap->before, step.next) : step.next;
    if (end > start) pieces.push_back({start, end - start, end, step.tolerance});
    if (gap == gaps_.end()) break;
  }
  return pieces;
}

}  // namespace specfrac
