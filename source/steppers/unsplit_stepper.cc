// Starts the memories, and divides a step where they or a failure call for it.

#include "base/memory.h"
#include "kinetics/kinetics.h"
#include "rational/exponential_sum.h"
#include "steppers/staged_step.h"
#include "steppers/time_settings.h"

namespace specfrac {
namespace {

class UnsplitStepper : public Stepper {
 public:
  explicit UnsplitStepper(const Context& context) : Stepper(context), least_order_(least_time_order(species_)) {}

  void start(Fields& fields) override {
    if (least_order_ == 1) return;
    // The range does not depend on the end, unless that is very far, so that a resumed run may have a later one.
    const auto first_frame = std::upper_bound(time_.frame_times.begin(), time_.frame_times.end(), 0.0);
    double shortest = time_.step_tolerance ? 10 * time_.shortest_step(0) : 1e-2 * std::min(time_.step, time_.end);
    if (first_frame != time_.frame_times.end()) shortest = std::clamp(1e-2 * *first_frame, 1e-20 * shortest, shortest);
    for (std::size_t s = 0; s < species_.size(); ++s) {
      const Vector& load = initial_loads_.emplace_back(diffusions_[s].system().load_of(fields.values[s]));
      const PartialFractions kernel =
          power_kernel(species_[s].time_order, shortest, std::max(1e7 * time_.step, 100 * time_.end));
      require_memory(kernel.size() * load.size());
      fields.memories.push_back({kernel, std::vector(kernel.size(), Vector(load.size(), 0))});
    }
  }

  /// u = u(0) + Σ c_j y_j
  void take_over(const Fields& fields) override {
    initial_loads_.clear();
    for (std::size_t s = 0; s < fields.memories.size(); ++s) {
      const auto& [kernel, terms] = fields.memories[s];
      Vector& load = initial_loads_.emplace_back(diffusions_[s].system().load_of(fields.values[s]));
      require_memory(kernel.size() * load.size());
      for (std::size_t j = 0; j < terms.size(); ++j) add_scaled(load, -kernel.terms[j].coefficient, terms[j]);
    }
  }

  void advance(Fields& fields, const Step& step) override { refine(fields, step, step, 0); }

  int order() const override { return time_.scheme->order; }
  std::vector<StepError> take_errors() override { return std::exchange(errors_, {}); }

 private:
  static constexpr int most_halvings_on_failure = 6;

  void require_memory(std::size_t values) const {
    const double copies = time_.step_tolerance ? 3 : 1;
    const std::string shortage = memory_shortage(space_.comm(), copies * static_cast<double>(values * sizeof(double)));
    if (!shortage.empty()) throw InputError("Equation/Time order: the history would " + shortage);
  }

  /// Fixed steps are divided into parts of τ (t/T)^g. T is the power of 16 nearest to the end, so that similar ends get
  /// the same steps.
  bool is_too_long(const Step& part, const Step& whole) const {
    if (time_.step_tolerance) return false;
    const double grading = grading_for(least_order_, order());
    const double horizon = std::exp2(4 * std::floor(std::log2(time_.end) / 4 + 0.5));
    const double step = std::min(time_.step, time_.end);
    if (part.dt > 1.5 * step * std::pow(part.next / horizon, grading)) return part.dt > 1e-15 * step;
    // An output time within the first step gets as many digits as a later one.
    return whole.next < step && part.dt > whole.next / 16 * std::pow(part.next / whole.next, grading);
  }

  void refine(Fields& fields, const Step& part, const Step& whole, int failures) {
    if (!is_too_long(part, whole)) {
      const std::optional<std::size_t> culprit = try_step(fields, part);
      if (!culprit) return;
      if (time_.step_tolerance || ++failures > most_halvings_on_failure)
        throw BlowUp(species_[*culprit].name, part.t,
                     cat("its kinetics have no solution within the step",
                         time_.step_tolerance ? "" : ". If it stays bounded, lower Time/Step"));
    }
    for (const Step& half : part.halves(least_order_)) refine(fields, half, whole, failures);
  }

  /// Returns the species at fault if it fails, and then changes nothing.
  std::optional<std::size_t> try_step(Fields& fields, const Step& step) {
    // With a memory, u leaves a jump of the data with an infinite slope, which an explicit stage would take up.
    const Tableau& tableau = tableau_of_order(least_order_ < 1 && step.follows_jump ? std::min(order(), 2) : order());
    std::vector<Vector> origins = initial_loads_;
    for (std::size_t s = 0; s < species_.size() && least_order_ == 1; ++s)
      origins.push_back(diffusions_[s].system().load_of(fields.values[s]));
    StagedStep taken =
        take_in_stages({time_, space_, species_, diffusions_, rates_}, tableau, std::move(origins), step, fields);
    errors_ = std::move(taken.errors);
    return taken.culprit;
  }

  double least_order_;
  std::vector<Vector> initial_loads_;
  std::vector<StepError> errors_;
};

}  // namespace

std::unique_ptr<Stepper> make_unsplit_stepper(const Stepper::Context& context) {
  return std::make_unique<UnsplitStepper>(context);
}

}  // namespace specfrac
