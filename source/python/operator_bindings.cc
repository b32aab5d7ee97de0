// Functions of a user's matrices. Every rank is given them whole, takes its rows, and gets whole results.

#include "base/interruption.h"
#include "base/text.h"
#include "operators/matrix_operator.h"
#include "plan/idle_entries.h"
#include "python/bindings.h"
#include "python/computation.h"
#include "rational/array_function.h"

namespace specfrac::python {
namespace {

/// The rows, the columns and the values of a matrix's entries.
using Coordinates = std::tuple<py::buffer, py::buffer, py::buffer>;

class CoordinateView {
 public:
  explicit CoordinateView(const Coordinates& arrays)
      : rows_(std::get<0>(arrays)), columns_(std::get<1>(arrays)), values_(std::get<2>(arrays)) {
    if (rows_.size() != size() || columns_.size() != size())
      throw InputError("a matrix has not as many indices as values");
  }

  std::size_t size() const { return values_.size(); }
  NamedMatrix own_rows(const Partition& partition, const std::string& name) const {
    return {from_triplets(partition, rows_.holds<std::int32_t>() ? triplets<std::int32_t>(partition, name)
                                                                 : triplets<std::int64_t>(partition, name)),
            name};
  }

 private:
  template <typename Index>
  std::vector<Triplet> triplets(const Partition& partition, const std::string& name) const {
    const auto* rows = rows_.data<Index>();
    const auto* columns = columns_.data<Index>();
    const auto* values = values_.data<double>();
    const GlobalIndex n = partition.size();
    std::vector<Triplet> own;
    own.reserve(size() / partition.comm().size());
    for (std::size_t k = 0, count = size(); k < count; ++k) {
      const Triplet entry{rows[k], columns[k], values[k]};
      if (std::min(entry.row, entry.column) < 0 || std::max(entry.row, entry.column) >= n)
        throw InputError(cat(name, " has the index (", entry.row, ", ", entry.column, "), which is outside its shape"));
      if (partition.owns(entry.row)) own.push_back(entry);
    }
    return own;
  }

  FlatArray rows_;
  FlatArray columns_;
  FlatArray values_;
};

/// All that lives between calls.
struct Matrices {
  explicit Matrices(MPI_Comm parent) : comm(Communicator(parent), 0) {}

  /// Runs work on the operator, which stays fit for more however that ends.
  void use(const std::function<void()>& work) {
    compute([&] {
      if (std::exchange(is_in_use, true)) throw InputError("an operator cannot be used from within its own solve");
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
    });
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

  void note_idle_entries(double alpha, double q, bool has_function) {
    for (const std::string& note : idle_entries(op->options.parameters, alpha, q, has_function))
      op->options.solver.note(note);
  }

  SubCommunicator comm;
  std::optional<MatrixOperator> op;
  bool is_in_use = false;
};

class Operator {
 public:
  Operator(GlobalIndex n, const Coordinates& stiffness, const std::optional<Coordinates>& mass, const Entries& entries,
           std::optional<int> communicator) {
    Parameters parameters = MatrixOptions::declare();
    set_entries(entries, parameters);
    const CoordinateView s(stiffness);
    const std::optional<CoordinateView> m = mass ? std::optional<CoordinateView>(*mass) : std::nullopt;
    compute([&] {
      auto own = std::make_shared<Matrices>(to_communicator(communicator));
      const Communicator& comm = own->comm;
      MatrixOptions options(std::move(parameters), comm);
      options.solver.note = warn;
      const Partition partition = even_partition(comm, n, s.size(), "the stiffness matrix");
      own->op.emplace(s.own_rows(partition, "the stiffness matrix"),
                      m ? std::optional(m->own_rows(partition, "the mass matrix")) : std::nullopt, std::move(options));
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
      MatrixFunction function(*matrices->op, values, "g");
      matrices->note_idle_entries(0, 0, true);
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
      parent.matrices->note_idle_entries(alpha, q, false);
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
        bound = std::max(bound, function.error_bound());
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
        : matrices(std::move(own_matrices)), function(*matrices->op, alpha, q) {}

    std::shared_ptr<Matrices> matrices;
    MatrixFunction function;
  };

  void update_counts() {
    shifts = state_->function.shifts();
    solves = state_->function.solves();
  }

  std::shared_ptr<State> state_;
};

}  // namespace

void bind_operators(py::module_& module) {
  py::class_<Operator>(module, "Operator")
      .def(py::init<GlobalIndex, const Coordinates&, const std::optional<Coordinates>&, const Entries&,
                    std::optional<int>>())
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
