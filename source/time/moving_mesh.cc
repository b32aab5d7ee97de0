// The error of a cell grows steadily as a front comes near. So its growth in the last step tells where to refine.

#include "time/moving_mesh.h"

#include "spaces/resolution.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// These are excesses. A step that ends beyond the last is taken again.
constexpr double to_coarsen = 0.6;
constexpr double to_refine = 0.7;
constexpr double to_repeat = 3;
/// A change of the mesh should last for so many steps, in which an error is taken to grow by a factor at most.
constexpr int steps_ahead = 4;
constexpr double greatest_growth = 3;
constexpr int least_steps = 2;

/// The cells that were to be coarsened, and that a sibling or a finer neighbour has kept.
GlobalIndex count_stubborn(const Space& old, const std::vector<Mark>& marks, const Space& space, int dimension) {
  std::set<std::uint64_t> keys;
  for (const CellPath& path : space.cell_paths()) keys.insert(path.key(path.depth, dimension));
  std::size_t count = 0;
  for (std::size_t c = 0; c < marks.size(); ++c)
    if (const CellPath& path = old.cell_paths()[c]; marks[c] == Mark::coarsen)
      count += keys.count(path.key(path.depth, dimension));
  return space.comm().total(count);
}

Vector greater_of(Vector a, const Vector& b) {
  for (std::size_t c = 0; c < a.size(); ++c) a[c] = std::max(a[c], b[c]);
  return a;
}

}  // namespace

MovingMesh::MovingMesh(Domain& domain, const TimeSettings& time, TransientProblem& run,
                       const std::vector<Passenger*>& passengers, Log& log)
    : domain_(domain),
      time_(time),
      run_(run),
      passengers_(passengers),
      log_(log),
      dimension_(domain.traits().dimension),
      norms_(run.state().values.size(), 0) {}

Vector MovingMesh::excesses_of(const std::vector<Vector>& values) {
  const Stopwatch watch;
  const Space& space = *run_.space();
  for (std::size_t s = 0; s < values.size(); ++s) norms_[s] = std::max(norms_[s], statistics_of(space, values[s]).l2);
  const double floor = std::max(1e-6 * *std::max_element(norms_.begin(), norms_.end()), 1e-140);
  Vector excesses(space.cells().size(), 0);
  for (std::size_t s = 0; s < values.size(); ++s) {
    const double allowed = relief_ * *time_.cell_tolerance * std::max(norms_[s], floor);
    excesses = greater_of(errors_of_cells(space, scaled(1 / allowed, values[s]), dimension_), excesses);
  }
  for (std::size_t c = 0; c < excesses.size(); ++c)
    if (space.cell_paths()[c].depth >= deepest_level(dimension_)) excesses[c] = std::min(excesses[c], to_refine);
  seconds_ += watch.seconds();
  return excesses;
}

std::vector<Mark> MovingMesh::refining(const Vector& foreseen) {
  std::vector<Mark> marks(foreseen.size());
  std::transform(foreseen.begin(), foreseen.end(), marks.begin(),
                 [](double excess) { return excess > to_refine ? Mark::refine : Mark::keep; });
  return marks;
}

void MovingMesh::add_coarsening(Vector foreseen, std::vector<Mark>& marks) const {
  const Space& space = *run_.space();
  for (const Passenger* passenger : passengers_)
    for (const Vector& record : passenger->records())
      if (const double allowed = relief_ * *time_.cell_tolerance * statistics_of(space, record).l2; allowed > 0)
        foreseen = greater_of(errors_of_cells(space, scaled(1 / allowed, record), dimension_), foreseen);
  const double to_parent = std::exp2(domain_.degree() + 1 + dimension_ / 2.0);
  for (std::size_t c = 0; c < marks.size(); ++c)
    if (to_parent * foreseen[c] < to_coarsen && domain_.may_coarsen(space.cell_paths()[c])) marks[c] = Mark::coarsen;
}

bool MovingMesh::frees_many_cells(const std::vector<Mark>& marks) const {
  const GlobalIndex marked = domain_.comm().total(std::count(marks.begin(), marks.end(), Mark::coarsen));
  return 4 * (marked - stubborn_cells_) > run_.space()->n_cells();
}

std::shared_ptr<const Space> MovingMesh::adapted_space(const std::vector<Mark>& marks) {
  const std::vector<std::uint64_t> before =
      time_.most_unknowns ? domain_.divided_cells() : std::vector<std::uint64_t>();
  domain_.adapt(marks);
  if (const std::string obstacle = domain_.obstacle_to_adapted_mesh(); !obstacle.empty())
    throw ComputationError(cat("at t = ", run_.state().t, ", ", obstacle, ". Set Study/Unknowns, or allow more error"));
  std::shared_ptr<const Space> space = domain_.space();
  if (!time_.most_unknowns) return space;
  const GlobalIndex nodes = space->n_independent_nodes();
  if (static_cast<double>(nodes) < 0.7 * *time_.most_unknowns) relief_ = std::max(relief_ / 2, 1.0);
  if (static_cast<double>(nodes) <= *time_.most_unknowns || nodes <= run_.space()->n_independent_nodes()) return space;
  if (!std::exchange(changes_.is_held_back, true))
    log_.note(cat("from t = ", run_.state().t, " on, Study/Unknowns keeps cells coarser than their errors call for"));
  relief_ *= 2;
  domain_.return_to(before);
  return domain_.space();
}

bool MovingMesh::change(const std::vector<Mark>& marks) {
  const Stopwatch watch;
  const double relief = relief_;
  const std::shared_ptr<const Space> old = run_.space();
  const std::shared_ptr<const Space> space = adapted_space(marks);
  stubborn_cells_ = count_stubborn(*old, marks, *space, dimension_);
  if (has_started_) {
    const CellTransfer transfer(*old, *space);
    seconds_ += watch.seconds();
    run_.move_to(space, transfer);
    for (Passenger* passenger : passengers_) passenger->move(run_, transfer);
    ++changes_.count;
    changes_.most_cells = std::max(changes_.most_cells, space->n_cells());
    excesses_ = excesses_of(run_.state().values);
  } else {
    seconds_ += watch.seconds();
    run_.restart_on(space);
    std::fill(norms_.begin(), norms_.end(), 0);  // a coarse mesh may have made too much of a narrow peak
  }
  steps_on_mesh_ = 0;
  log_.progress(cat("t = ", run_.state().t, ": the mesh now has ", space->n_cells(), " cells"));
  return space->n_cells() > old->n_cells() || relief_ > relief;
}

/// What a jump leaves gets wider before anyone looks at it. So the mesh is fitted to a later time, and kept until then.
void MovingMesh::look_beyond_jump() {
  jump_ = run_.state().t;
  const double weight = has_started_ ? 1 : least_weight();
  for (bool may_coarsen = true;;) {
    Vector ahead(run_.space()->cells().size(), 0);
    if (weight * largest_magnitude(domain_.comm(), excesses_of(run_.state().values)) <= 1 || has_started_) {
      const auto [later, values] = run_.look_ahead(0.1 * *time_.cell_tolerance);
      layer_end_ = later;
      ahead = excesses_of(values);
    }
    excesses_ = excesses_of(run_.state().values);
    const Vector foreseen = greater_of(scaled(weight, excesses_), ahead);
    std::vector<Mark> marks = refining(foreseen);
    if (may_coarsen) add_coarsening(greater_of(excesses_, ahead), marks);
    if (largest_magnitude(domain_.comm(), foreseen) <= 1 && !frees_many_cells(marks)) return;
    const GlobalIndex before = run_.space()->n_cells();
    if (!change(marks) && !may_coarsen) return;
    may_coarsen = may_coarsen && run_.space()->n_cells() < before;
  }
}

double MovingMesh::weight_in_layer() const {
  const double t = run_.state().t;
  return t >= layer_end_ || run_.is_at_output() ? 1 : std::max((t - jump_) / (layer_end_ - jump_), least_weight());
}

void MovingMesh::change_if_due() {
  if (run_.state().t < layer_end_ || steps_on_mesh_ < least_steps) return;
  Vector next = excesses_;
  Vector foreseen = excesses_;
  for (std::size_t c = 0; c < next.size(); ++c) {
    const double growth = excesses_[c] > excesses_before_[c] ? excesses_[c] / excesses_before_[c] : 1;
    next[c] *= std::min(growth, 1 / to_refine);
    foreseen[c] *= std::min(std::pow(growth, steps_ahead), greatest_growth);
  }
  std::vector<Mark> marks = refining(foreseen);
  add_coarsening(foreseen, marks);
  if (largest_magnitude(domain_.comm(), next) > 1 || frees_many_cells(marks)) change(marks);
}

void MovingMesh::fit_to_start(const std::optional<InitialFrame>& frame) {
  while (frame) {  // the domain has searched the formulas for narrow features, but knows of no frame
    const std::vector<Mark> marks = frame->cells_that_miss(*run_.space(), least_weight());
    if (!domain_.comm().any(std::count(marks.begin(), marks.end(), Mark::refine) > 0) || !change(marks)) break;
  }
  look_beyond_jump();
  has_started_ = true;
  changes_.most_cells = run_.space()->n_cells();
}

void MovingMesh::advance() {
  run_.follows_jump() && run_.state().t > jump_ ? look_beyond_jump() : change_if_due();
  for (bool may_repeat = true;;) {
    TimeState start = run_.state();
    Vector norms = norms_;
    run_.advance();
    excesses_before_ = std::exchange(excesses_, excesses_of(run_.state().values));
    ++steps_on_mesh_;
    const Vector weighted = scaled(weight_in_layer(), excesses_);
    if (!may_repeat || largest_magnitude(domain_.comm(), weighted) <= to_repeat) return;
    run_.go_back(std::move(start));
    norms_ = std::move(norms);
    may_repeat = change(refining(weighted));
  }
}

void MovingMesh::store(Checkpoint& checkpoint) const {
  checkpoint.divided_cells = domain_.divided_cells();
  checkpoint.figures["norms"] = norms_;
  checkpoint.figures["mesh"] = {relief_,
                                jump_,
                                layer_end_,
                                static_cast<double>(changes_.count),
                                static_cast<double>(changes_.most_cells),
                                changes_.is_held_back ? 1.0 : 0.0};
}

void MovingMesh::return_to(const Checkpoint& checkpoint) {
  domain_.return_to(checkpoint.divided_cells);
  run_.restart_on(domain_.space());
  has_started_ = true;
  norms_ = checkpoint.figures.at("norms");
  const Vector& own = checkpoint.figures.at("mesh");
  std::tie(relief_, jump_, layer_end_) = std::tuple(own.at(0), own.at(1), own.at(2));
  changes_ = {std::llround(own.at(3)), std::llround(own.at(4)), own.at(5) != 0};
}

}  // namespace specfrac
