// Lists the methods as they are published, and derives what the steps need.

#include "steppers/tableau.h"

#include <cmath>

namespace specfrac {
namespace {

Tableau from_matrix(const Eigen::MatrixXd& matrix) {
  const Eigen::Index n = matrix.rows();
  Tableau tableau{matrix, matrix.rowwise().sum(), Eigen::VectorXd::Zero(n), 0};
  tableau.times[n - 1] = 1;
  tableau.gain_of_errors = matrix.row(n - 1).cwiseAbs().sum() / matrix(0, 0);
  return tableau;
}

/// Kennedy and Carpenter, Applied Numerical Mathematics 44 (2003), without the first rows, which are zero.
Tableau additive_pair() {
  const Eigen::MatrixXd implicit{
      {0.25, 0.25, 0, 0, 0, 0},
      {8611.0 / 62500, -1743.0 / 31250, 0.25, 0, 0, 0},
      {5012029.0 / 34652500, -654441.0 / 2922500, 174375.0 / 388108, 0.25, 0, 0},
      {15267082809.0 / 155376265600, -71443401.0 / 120774400, 730878875.0 / 902184768, 2285395.0 / 8070912, 0.25, 0},
      {82889.0 / 524892, 0, 15625.0 / 83664, 69875.0 / 102672, -2260.0 / 8211, 0.25}};
  const Eigen::MatrixXd partner{
      {0.5, 0, 0, 0, 0},
      {13861.0 / 62500, 6889.0 / 62500, 0, 0, 0},
      {-116923316275.0 / 2393684061468, -2731218467317.0 / 15368042101831, 9408046702089.0 / 11113171139209, 0, 0},
      {-451086348788.0 / 2902428689909, -2682348792572.0 / 7519795681897, 12662868775082.0 / 11960479115383,
       3355817975965.0 / 11060851509271, 0},
      {647845179188.0 / 3216320057751, 73281519250.0 / 8382639484533, 552539513391.0 / 3454668386233,
       3354512671639.0 / 8306763924573, 4040.0 / 17871}};
  const Eigen::RowVectorXd embedded{
      {0, 178811875.0 / 945068544, 814220225.0 / 1159782912, -3700637.0 / 11593932, 61727.0 / 225920}};

  Tableau tableau = from_matrix(implicit.rightCols(5));
  const auto lower = tableau.matrix.triangularView<Eigen::Lower>();
  tableau.times.head(4) += implicit.col(0).head(4);
  tableau.offsets = -lower.solve(implicit.col(0));
  tableau.offsets[4] = 0;  // which L-stability makes it
  tableau.gain_of_errors = tableau.matrix.row(4).cwiseAbs().dot((1 - tableau.offsets.array()).matrix()) / 0.25;
  tableau.forecasts = (partner - implicit.leftCols(5)) / 0.25;
  tableau.error_weights =
      tableau.matrix.transpose().triangularView<Eigen::Upper>().solve((tableau.matrix.row(4) - embedded).transpose());
  // A divided difference with the start, without the first stage, whose order the partner lowers.
  tableau.third_weights = Eigen::VectorXd::Zero(5);
  for (const int i : {1, 2, 4}) {
    double product = tableau.times[i];
    for (const int j : {1, 2, 4}) product *= i == j ? 1 : tableau.times[i] - tableau.times[j];
    tableau.third_weights[i] = 6 / product;
  }
  return tableau;
}

}  // namespace

const Tableau& tableau_of_order(int order) {
  constexpr double gamma = 1 - M_SQRT1_2;
  static const Tableau euler = from_matrix(Eigen::MatrixXd::Ones(1, 1));
  static const Tableau alexander = from_matrix(Eigen::MatrixXd{{gamma, 0}, {1 - gamma, gamma}});
  static const Tableau pair = additive_pair();
  return order == 1 ? euler : order == 2 ? alexander : pair;
}

}  // namespace specfrac
