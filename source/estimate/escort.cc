// At order p, the error in time is ‖whole − halves‖/(1 − 2^-p). Stiff modes can bring p down to 2.

#include "estimate/escort.h"

#include "kinetics/kinetics.h"

namespace specfrac {
namespace {

constexpr int most_halvings_of_followers = 4;
/// The half steps solve this much more exactly, so that the error of the solves shows too.
constexpr double further_digits = 4;

void keep_greatest(ErrorEstimate& greatest, const ErrorEstimate& own) {
  greatest.shares.resize(own.shares.size());
  const double with_margin = std::max(greatest.margin * greatest.total, own.margin * own.total);
  greatest.total = std::max(greatest.total, own.total);
  greatest.margin = greatest.total > 0 ? with_margin / greatest.total : own.margin;
  for (std::size_t c = 0; c < own.shares.size(); ++c)
    for (int d = 0; d < 3; ++d) greatest.shares[c][d] = std::max(greatest.shares[c][d], own.shares[c][d]);
}

}  // namespace

Escort::Escort(Problem& problem, const TimeSettings& time, const Space& space, double tolerance)
    : problem_(problem),
      space_(space),
      tolerance_(tolerance),
      companion_(problem.domain.companion_space()),
      is_companion_cheaper_(companion_->cells().degree < space.cells().degree),
      other_degree_(problem, time, *companion_, problem.numerics.with_default_method(problem.numerics.tolerance),
                    silent_, &operators_),
      half_time_(time) {
  half_time_.step = std::min(time.step, time.end) / 2;
  if (time.kinetics_tolerance)
    half_time_.kinetics_tolerance = std::max(*time.kinetics_tolerance / further_digits, 1e-13);
  if (is_companion_cheaper_ && !time.is_exact())
    half_steps_.emplace(problem, half_time_, *companion_,
                        problem.numerics.with_default_method(problem.numerics.tolerance), silent_, &operators_);
  else if (!time.is_exact())
    half_steps_.emplace(problem, half_time_, space, problem.numerics, silent_);
  for (const Vector& u : companion_values())
    history_.norm = std::hypot(history_.norm, statistics_of(*companion_, u).l2);
  seconds_ = since_start_.seconds();
}

std::vector<Step> Escort::halves_of(const std::vector<Step>& parts) const {
  std::vector<Step> halves;
  for (const Step& part : parts)
    for (const Step& half : part.halves(least_time_order(problem_.equation.species))) halves.push_back(half);
  return halves;
}

bool Escort::take(TransientProblem& follower, const std::vector<Step>& parts, int halvings) const {
  try {
    follower.follow(parts);
    return true;
  } catch (const BlowUp&) {
    return halvings < most_halvings_of_followers && take(follower, halves_of(parts), halvings + 1);
  }
}

bool Escort::follow(const TransientProblem& leader) {
  const Stopwatch watch;
  has_other_degree_failed_ = has_other_degree_failed_ || !take(other_degree_, leader.last_parts());
  if (half_steps_ && !have_half_steps_failed_) {
    std::vector<Step> halves = halves_of(leader.last_parts());
    for (Step& half : halves) half.tolerance /= further_digits;
    have_half_steps_failed_ = !take(*half_steps_, halves);
  }
  if (leader.is_at_output()) compare(leader);
  seconds_ += watch.seconds();
  return !history_.first_lost() || history_.greatest_in_time() <= tolerance_;
}

double Escort::norm_of(const std::vector<Vector>& values) const {
  double norm = 0;
  for (const Vector& u : values) norm = std::hypot(norm, statistics_of(space_, u).l2);
  return norm;
}

double Escort::error_in_time(const TransientProblem& leader) const {
  if (!half_steps_) return leader.error_bound();
  if (is_companion_cheaper_ && has_other_degree_failed_) return 0;  // the mesh takes the blame
  if (have_half_steps_failed_) return history_.norm;
  const std::vector<Vector>& whole = is_companion_cheaper_ ? companion_values() : leader.state().values;
  double error = 0;
  for (std::size_t s = 0; s < whole.size(); ++s) {
    Vector difference = whole[s];
    add_scaled(difference, -1, half_steps_->state().values[s]);
    error = std::hypot(error, statistics_of(is_companion_cheaper_ ? *companion_ : space_, difference).l2);
  }
  return error / (1 - std::pow(0.5, std::min(leader.order(), 2)));
}

void Escort::compare(const TransientProblem& leader) {
  const std::vector<Vector>& values = leader.state().values;
  history_.norm = std::max(history_.norm, norm_of(values));
  Vector exponents;
  for (const Species& species : problem_.equation.species) exponents.push_back(species.alpha);
  last_ = compare_degrees(problem_.domain, exponents, space_, values, *companion_, companion_values());
  if (has_other_degree_failed_ && last_.total > 0) last_.scale(std::max(history_.norm / last_.total, 1.0));
  const bool was_within = history_.greatest_in_time() <= tolerance_;
  history_.times.push_back({leader.state().t, last_.total, error_in_time(leader)});
  keep_greatest(greatest_, last_);
  if (history_.times.size() == 1 || (was_within && history_.times.back().of_time <= tolerance_))
    keep_greatest(greatest_within_tolerance_, last_);
}

ErrorEstimate Escort::estimate() const {
  ErrorEstimate estimate = history_.first_lost() ? greatest_within_tolerance_ : greatest_;
  double squares = 0;
  for (const Point& share : estimate.shares) squares += dot(share, {1, 1, 1});
  squares = space_.comm().sum(squares);
  for (Point& share : estimate.shares) share = (squares > 0 ? estimate.total * estimate.total / squares : 0) * share;
  estimate.history = history_;
  return estimate;
}

}  // namespace specfrac
