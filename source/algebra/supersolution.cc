// Barta's inequality λ1 ≥ min (A φ)_i/φ_i, starting from φ = w + √w/4 with w = v/max v. Multigrid leaves a rough
// residual, most of all on the steep slopes by the boundary. The concave root adds a multiple of |∇w|² to A φ, which
// outweighs it in nearly all rows. The others are raised at the cost of their neighbours, which have some to spare.

#include "algebra/supersolution.h"

#include <cmath>
#include <utility>

namespace specfrac {
namespace {

/// Each round carries the raises one step across the borders between ranks.
constexpr int most_rounds = 20;

class Candidate {
 public:
  Candidate(const Pencil& pencil, const Vector& load, double bound, Vector phi)
      : pencil_(pencil), s_(pencil.stiffness().rows.view()), load_(load), bound_(bound), phi_(std::move(phi)) {}

  /// Raises φ until no row falls short, or until that would cost more than an iteration of multigrid.
  bool mend() {
    const Halo& halo = pencil_.stiffness().columns;
    halo.update_ghosts(phi_.data());
    std::vector<int> suspects;
    for (int i = 0; i < halo.n_owned(); ++i)
      if (!(surplus(i) >= 0)) suspects.push_back(i);
    int budget = halo.n_owned() / 8;
    if (halo.comm().any(static_cast<int>(suspects.size()) > budget)) return false;
    for (int round = 0; round < most_rounds; ++round) {
      const int raises = raise_rows(std::exchange(suspects, {}), budget);
      budget -= raises;
      if (halo.comm().any(budget < 0)) return false;
      if (!halo.comm().any(raises > 0)) return true;
      halo.update_ghosts(phi_.data());
      halo.for_each_shared([&](int /*rank*/, int i) { suspects.push_back(i); });
    }
    return false;
  }

 private:
  /// (S φ)_i − bound · load_i φ_i
  double surplus(int i) const {
    double sum = (pencil_.row_sums[i] - bound_ * load_[i]) * phi_[i];
    for (int k = s_.start[i]; k < s_.start[i + 1]; ++k) sum += s_.value[k] * (phi_[s_.column[k]] - phi_[i]);
    return sum;
  }

  /// Raises the suspects that fall short, and then the rows that this spoils. Returns how often, or more than `budget`
  /// if it gives up.
  int raise_rows(std::vector<int> suspects, int budget) {
    int raises = 0;
    for (std::size_t next = 0; next < suspects.size() && raises <= budget; ++next) {
      const int i = suspects[next];
      const double deficit = -surplus(i);
      if (deficit <= 0) continue;
      double diagonal = 0;
      for (int k = s_.start[i]; k < s_.start[i + 1]; ++k) {
        if (s_.column[k] == i) diagonal = s_.value[k];
        if (s_.column[k] < pencil_.n_owned()) suspects.push_back(s_.column[k]);
      }
      // With a little to spare, lest two neighbours take turns for ever.
      phi_[i] += (deficit + 0.05 * bound_ * load_[i] * phi_[i]) / diagonal;
      ++raises;
    }
    return raises;
  }

  const Pencil& pencil_;
  RowsView<double> s_;
  const Vector& load_;
  double bound_;
  Vector phi_;
};

}  // namespace

bool yields_supersolution(const Pencil& pencil, const Vector& load, const Vector& v, double share) {
  const double peak = largest_magnitude(pencil.comm(), v);
  if (!std::isnormal(peak)) return false;
  Vector phi(pencil.stiffness().columns.n_local());
  for (std::size_t i = 0; i < v.size(); ++i) {
    const double w = std::max(v[i] / peak, 1e-12);
    phi[i] = w + std::sqrt(w) / 4;
  }
  return Candidate(pencil, load, share / peak, std::move(phi)).mend();
}

}  // namespace specfrac
