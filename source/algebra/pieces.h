// The parts of a problem that do not touch each other.

#pragma once

#include "algebra/pencil.h"

namespace specfrac {

/// The connected pieces of the graph of S and M, numbered alike on all ranks.
class Pieces {
 public:
  explicit Pieces(const Pencil& pencil);

  int count() const { return count_; }
  int of(std::size_t unknown) const { return of_unknown_[unknown]; }

  /// For each piece, the sum of term(i) over its unknowns on all ranks.
  template <typename Term>
  Vector sums(const Term& term) const {
    std::vector<long double> wide(count_, 0);  // conservation over many steps rests on these sums
    for (const auto [piece, first, end] : runs_) {
      long double run = 0;
      std::size_t i = first;
      for (; i + 4 <= end; i += 4) run += (term(i) + term(i + 1)) + (term(i + 2) + term(i + 3));
      for (; i < end; ++i) run += term(i);
      wide[piece] += run;
    }
    Vector result(wide.begin(), wide.end());
    comm_.reduce(result.data(), count_, MPI_SUM);
    return result;
  }
  Vector dots(const Vector& a, const Vector& b) const {
    return sums([&](std::size_t i) { return a[i] * b[i]; });
  }
  /// x, times its piece's factor at each unknown.
  Vector scaled(const Vector& factors, Vector x) const;
  /// Adds that to y.
  void add_scaled(Vector& y, const Vector& factors, const Vector& x) const;

  /// The same pieces for `group`, whose ranks each hold the unknowns of a whole `team`.
  Pieces gathered(const Communicator& team, const Communicator& group) const;

 private:
  /// Consecutive unknowns of one piece.
  struct Run {
    int piece;
    std::size_t first;
    std::size_t end;
  };

  void find_runs();

  Communicator comm_;
  int count_ = 0;
  std::vector<int> of_unknown_;
  std::vector<Run> runs_;
};

}  // namespace specfrac
