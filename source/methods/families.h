// The built-in methods, and the helpers that they share.

#pragma once

#include <optional>

#include "specfrac/methods/method.h"

namespace specfrac {

MethodEntry bura_entry();
MethodEntry ura_entry();
MethodEntry aaa_entry();
MethodEntry sinc_entry();
MethodEntry gauss_jacobi_entry();
MethodEntry vabishchevich_entry();
MethodEntry pseudo_parabolic_entry();
MethodEntry extension_entry();

/// The quadratures stop here.
constexpr int most_shifts = 4000;

template <typename Family>
std::unique_ptr<Method> create_method(const Parameters& parameters) {
  return std::make_unique<Family>(parameters);
}

std::optional<double> optional_real(const Parameters& parameters, const std::string& path);
std::optional<int> optional_integer(const Parameters& parameters, const std::string& path, int largest = most_shifts);

/// The least effort in [smallest, largest] at which build(effort), an approximation of z^-α, meets the target once
/// the reaction is put in. If there is none, the effort that came closest.
int least_effort(const Target& target, int smallest, int largest, const std::function<PartialFractions(int)>& build);

/// κ, or on the half-line the point beyond which the function is well below the tolerance.
double finite_kappa(const Target& target);

}  // namespace specfrac
