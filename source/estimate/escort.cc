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

double norm_of(const TransientProblem& run) {
  double norm = 0;
  for (const Vector& u : run.state().values) norm = std::hypot(norm, statistics_of(*run.space(), u).l2);
  return norm;
}

}  // namespace

Escort::Escort(Problem& problem, const TimeSettings& time, double tolerance, Checkpoint::Figures of_study)
    : problem_(problem),
      time_(time),
      half_time_(time),
      tolerance_(tolerance),
      of_study_(std::move(of_study)),
      is_companion_cheaper_(problem.domain.is_hp()) {
  half_time_.step = std::min(time.step, time.end) / 2;
  if (time.kinetics_tolerance)
    half_time_.kinetics_tolerance = std::max(*time.kinetics_tolerance / further_digits, 1e-13);
}

void Escort::start(const TransientProblem& leader) {
  const Stopwatch watch;
  const Numerics fastest = problem_.numerics.with_default_method(problem_.numerics.tolerance);
  OperatorStore on_companion;
  other_degree_.emplace(problem_, time_, problem_.domain.companion_space(), fastest, silent_, &on_companion);
  if (is_companion_cheaper_ && !time_.is_exact())
    half_steps_.emplace(problem_, half_time_, other_degree_->space(), fastest, silent_, &on_companion);
  else if (!time_.is_exact())
    half_steps_.emplace(problem_, half_time_, leader.space(), problem_.numerics, silent_);
  history_.norm = norm_of(*other_degree_);
  seconds_ += watch.seconds();
}

void Escort::move(const TransientProblem& leader, const CellTransfer& transfer) {
  const Stopwatch watch;
  const std::shared_ptr<const Space> old = other_degree_->space();
  const std::shared_ptr<const Space> companion = problem_.domain.companion_space();
  other_degree_->move_to(companion, CellTransfer(*old, *companion));
  half_steps_->move_to(leader.space(), transfer);
  greatest_.shares.clear();
  greatest_within_tolerance_.shares.clear();
  seconds_ += watch.seconds();
}

void Escort::store(const TransientProblem& /*leader*/, Checkpoint& checkpoint) const {
  checkpoint.states.push_back(other_degree_->stored());
  if (half_steps_) checkpoint.states.push_back(half_steps_->stored());
  checkpoint.figures.insert(of_study_.begin(), of_study_.end());
  checkpoint.figures["escort"] = {history_.norm, greatest_.total, greatest_within_tolerance_.total,
                                  has_other_degree_failed_ ? 1.0 : 0.0, have_half_steps_failed_ ? 1.0 : 0.0};
  Vector& estimates = checkpoint.figures["estimates"] = {};
  for (const auto& [t, of_space, of_time] : history_.times) estimates.insert(estimates.end(), {t, of_space, of_time});
}

void Escort::restore(const TransientProblem& leader, Checkpoint& checkpoint) {
  other_degree_->restore(checkpoint, std::move(checkpoint.states[1]));
  if (half_steps_) half_steps_->restore(checkpoint, std::move(checkpoint.states[2]));
  const Vector& own = checkpoint.figures.at("escort");
  std::tie(history_.norm, greatest_.total, greatest_within_tolerance_.total) =
      std::tie(own.at(0), own.at(1), own.at(2));
  has_other_degree_failed_ = own.at(3) != 0;
  have_half_steps_failed_ = own.at(4) != 0;
  const Vector& estimates = checkpoint.figures.at("estimates");
  for (std::size_t k = 0; k + 2 < estimates.size(); k += 3)
    history_.times.push_back({estimates[k], estimates[k + 1], estimates[k + 2]});
  last_ = difference_to(leader);  // in case no step is left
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
  has_other_degree_failed_ = has_other_degree_failed_ || !take(*other_degree_, leader.last_parts());
  if (half_steps_ && !have_half_steps_failed_) {
    std::vector<Step> halves = halves_of(leader.last_parts());
    for (Step& half : halves) half.tolerance /= further_digits;
    have_half_steps_failed_ = !take(*half_steps_, halves);
  }
  if (leader.is_at_output()) compare(leader);
  seconds_ += watch.seconds();
  return !history_.first_lost() || history_.greatest_in_time() <= tolerance_;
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
    error = std::hypot(error, statistics_of(*half_steps_->space(), difference).l2);
  }
  return error / (1 - std::pow(0.5, std::min(leader.order(), 2)));
}

ErrorEstimate Escort::difference_to(const TransientProblem& leader) const {
  Vector exponents;
  for (const Species& species : problem_.equation.species) exponents.push_back(species.alpha);
  return compare_degrees(problem_.domain, exponents, *leader.space(), leader.state().values, companion(),
                         companion_values());
}

void Escort::compare(const TransientProblem& leader) {
  history_.norm = std::max(history_.norm, norm_of(leader));
  last_ = difference_to(leader);
  if (has_other_degree_failed_ && last_.total > 0) last_.scale(std::max(history_.norm / last_.total, 1.0));
  const bool was_within = history_.greatest_in_time() <= tolerance_;
  history_.times.push_back({leader.state().t, last_.total, error_in_time(leader)});
  keep_greatest(greatest_, last_);
  if (history_.times.size() == 1 || (was_within && history_.times.back().of_time <= tolerance_))
    keep_greatest(greatest_within_tolerance_, last_);
}

ErrorEstimate Escort::estimate() const {
  ErrorEstimate estimate = history_.first_lost() ? greatest_within_tolerance_ : greatest_;
  estimate.shares.resize(last_.shares.size());
  double squares = 0;
  for (const Point& share : estimate.shares) squares += dot(share, {1, 1, 1});
  squares = problem_.domain.comm().sum(squares);
  for (Point& share : estimate.shares) share = (squares > 0 ? estimate.total * estimate.total / squares : 0) * share;
  estimate.history = history_;
  return estimate;
}

}  // namespace specfrac
