// Functions of a user's matrices. Every rank is given them whole, takes its rows, and gets whole results.

#include <unistd.h>

#include "base/interruption.h"
#include "base/text.h"
#include "python/bindings.h"
#include "python/computation.h"
#include "python/matrix_view.h"
#include "rational/array_function.h"
#include "user_matrices/matrix_operator.h"

namespace specfrac::python {
namespace {

/// All that lives between calls.
struct Matrices {
  explicit Matrices(const Communicator& parent) : comm(parent, 0), ranks(MPI_Comm_c2f(comm.handle())) {}

  /// Runs work on the operator, which stays fit for more however that ends.
  void use(const std::function<void()>& work) {
    if (std::exchange(process, getpid()) != getpid()) new (&turn) Turn;  // its holder does not exist in a forked child
    compute(
        ranks,
        [&](const Communicator& /*comm*/) {
          if (std::exchange(is_in_use, true))
            throw InputError(
                "an operator cannot be used from within its own solve, nor in a process that was forked during one");
          try {
            work();
          } catch (const Interruption&) {
            op->a.recover();
            is_in_use = false;
            throw;
          } catch (...) {
            is_in_use = false;
            throw;
          }
          is_in_use = false;
        },
        needs_no_other_turn() ? &turn : nullptr);
  }

  /// Several ranks must all take their operators in one order.
  bool needs_no_other_turn() const {
    int level = MPI_THREAD_SINGLE;
    if (!is_mpi_finalized()) MPI_Query_thread(&level);
    return level == MPI_THREAD_MULTIPLE && comm.size() == 1 && op->a.settings().kind == &batched_solver;
  }

  /// Maps one column after the other. They lie in `columns` and in the result without gaps.
  Vector map_columns(const FlatArray& columns,
                     const std::function<Vector(Vector, const std::string& name)>& map) const {
    const Partition& partition = op->partition;
    const auto n = static_cast<std::size_t>(partition.size());
    Vector result;
    result.reserve(columns.size());
    for (std::size_t start = 0; start + n <= columns.size(); start += n) {
      const double* own = columns.data<double>() + start + partition.first();
      const std::string name = columns.size() > n ? cat("column ", start / n, " of the load") : "the load";
      const Vector whole = comm.gather_all(map({own, own + partition.n_owned()}, name));
      result.insert(result.end(), whole.begin(), whole.end());
    }
    return result;
  }

  SubCommunicator comm;
  Ranks ranks;
  std::optional<MatrixOperator> op;
  bool is_in_use = false;
  Turn turn;
  pid_t process = getpid();
};

class Operator {
 public:
  Operator(GlobalIndex n, const MatrixArrays& stiffness, const std::optional<MatrixArrays>& mass,
           const Entries& entries, Ranks ranks) {
    Parameters parameters = MatrixOptions::declare();
    set_entries(entries, parameters);
    const MatrixView s(stiffness, "the stiffness matrix");
    std::optional<MatrixView> m;
    if (mass) m.emplace(*mass, "the mass matrix");
    compute(ranks, [&](const Communicator& parent) {
      auto own = std::make_shared<Matrices>(parent);
      const Communicator& comm = own->comm;
      MatrixOptions options(std::move(parameters), comm);
      options.solver.note = warn;
      const Partition partition = even_partition(comm, n, s.size(), s.name());
      own->op.emplace(s.own_rows(partition), m ? std::optional(m->own_rows(partition)) : std::nullopt,
                      std::move(options));
      matrices = std::move(own);
    });
  }
  ~Operator() { dispose(std::move(matrices)); }
  Operator(const Operator&) = delete;
  Operator& operator=(const Operator&) = delete;

  std::pair<double, double> spectrum() const {
    std::pair<double, double> bounds;
    matrices->use([&] { bounds = matrices->op->spectrum(); });
    return bounds;
  }

  int null_dimension() const { return matrices->op->matrices.null_space.dimension(); }

  /// g(A) f. A g that raises counts as not finite, which ends the work on every rank.
  py::object apply_function(const py::object& g, const py::buffer& f) const {
    const ArrayFunction values{[&g](Vector points) {
      const bool has_values = call_python([&] {
        const FlatArray answer(g(to_array(points)));
        if (answer.size() != points.size()) throw InputError("g must give one value for each eigenvalue");
        std::copy_n(answer.data<double>(), points.size(), points.begin());
      });
      return has_values ? points : Vector(points.size(), NAN);
    }};
    const FlatArray columns(f);
    Vector result;
    matrices->use([&] {
      MatrixFunction function(*matrices->op, {values, "g"});
      result = matrices->map_columns(columns, [&](const Vector& column, const std::string& name) {
        Vector load = matrices->op->load_of(column);
        function.require_solution(load, name, "give g a finite value at 0");
        return function.solve(std::move(load));
      });
    });
    return to_array(std::move(result));
  }

  std::shared_ptr<Matrices> matrices;
};

class Inverse {
 public:
  Inverse(const Operator& parent, double alpha, double q) {
    parent.matrices->use([&] {
      state_ = std::make_shared<State>(parent.matrices, alpha, q);
      update_counts();
    });
  }
  ~Inverse() { dispose(std::move(state_)); }
  Inverse(const Inverse&) = delete;
  Inverse& operator=(const Inverse&) = delete;

  py::object solve(const py::buffer& loads) {
    const FlatArray columns(loads);
    Matrices& matrices = *state_->matrices;
    MatrixFunction& function = state_->function;
    Vector result;
    matrices.use([&] {
      matrices.op->a.take_iterations();
      double bound = 0;
      result = matrices.map_columns(columns, [&](Vector load, const std::string& name) {
        function.require_solution(load, name, "give a q above 0");
        Vector u = function.solve(std::move(load));
        bound = std::max(bound, function.error_bound().relative);
        return u;
      });
      error_bound = bound;
      iterations = matrices.op->a.take_iterations();
      update_counts();
    });
    return to_array(std::move(result));
  }

  py::object power(const py::buffer& functions) {
    const FlatArray columns(functions);
    Vector result;
    state_->matrices->use([&] {
      result = state_->matrices->map_columns(
          columns, [&](const Vector& u, const std::string& /*name*/) { return state_->function.power(u); });
    });
    return to_array(std::move(result));
  }

  // Copies, which Python may read while another thread solves.
  int shifts = 0;
  int solves = 0;
  int iterations = 0;
  double error_bound = 0;

 private:
  struct State {
    State(std::shared_ptr<Matrices> own_matrices, double alpha, double q)
        : matrices(std::move(own_matrices)), function(*matrices->op, SpectralFunction::inverse_power(alpha, q)) {}

    std::shared_ptr<Matrices> matrices;
    MatrixFunction function;
  };

  void update_counts() {
    shifts = state_->function.effort().shifts;
    solves = state_->function.effort().solves;
  }

  std::shared_ptr<State> state_;
};

}  // namespace

void bind_operators(py::module_& module) {
  py::class_<Operator>(module, "Operator")
      .def(py::init<GlobalIndex, const MatrixArrays&, const std::optional<MatrixArrays>&, const Entries&, Ranks>())
      .def("spectrum", &Operator::spectrum)
      .def("null_dimension", &Operator::null_dimension)
      .def("apply_function", &Operator::apply_function);
  py::class_<Inverse>(module, "Inverse")
      .def(py::init<const Operator&, double, double>())
      .def("solve", &Inverse::solve)
      .def("power", &Inverse::power)
      .def_readonly("shifts", &Inverse::shifts)
      .def_readonly("solves", &Inverse::solves)
      .def_readonly("iterations", &Inverse::iterations)
      .def_readonly("error_bound", &Inverse::error_bound);
}

}  // namespace specfrac::python
