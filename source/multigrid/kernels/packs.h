// Vectors of lanes for the instruction set that is being compiled for, with internal linkage like the kernels.

#pragma once

#include <type_traits>

#ifdef __AVX__
#include <immintrin.h>
#endif

namespace specfrac {
namespace {

#if defined(__AVX512F__)
constexpr int register_bytes = 64;
#elif defined(__AVX__)
constexpr int register_bytes = 32;
#else
constexpr int register_bytes = 16;
#endif

template <typename Real, int width>
constexpr bool fits_register = width * sizeof(Real) <= register_bytes;

template <typename Real, int width, bool fits = fits_register<Real, width>>
struct PackType {
  // NOLINTNEXTLINE(modernize-use-using): GCC ignores a dependent vector_size in an alias
  typedef Real Type __attribute__((vector_size(width * sizeof(Real)), aligned(sizeof(Real))));
};

/// GCC keeps a vector that is wider than a register on the stack, at up to ten times the cost. Halves stay in
/// registers.
template <typename Real, int width>
struct PackType<Real, width, false> {
  struct Type {
    typename PackType<Real, width / 2>::Type low;
    typename PackType<Real, width / 2>::Type high;

    [[gnu::always_inline]] friend Type operator-(const Type& a) { return {-a.low, -a.high}; }
    [[gnu::always_inline]] friend Type operator+(const Type& a, const Type& b) {
      return {a.low + b.low, a.high + b.high};
    }
    [[gnu::always_inline]] friend Type operator-(const Type& a, const Type& b) {
      return {a.low - b.low, a.high - b.high};
    }
    [[gnu::always_inline]] friend Type operator*(const Type& a, const Type& b) {
      return {a.low * b.low, a.high * b.high};
    }
    [[gnu::always_inline]] friend Type operator+(Real a, const Type& b) { return {a + b.low, a + b.high}; }
    [[gnu::always_inline]] friend Type operator*(Real a, const Type& b) { return {a * b.low, a * b.high}; }
    [[gnu::always_inline]] friend Type operator/(Real a, const Type& b) { return {a / b.low, a / b.high}; }
    [[gnu::always_inline]] friend Type operator*(const Type& a, Real b) { return b * a; }
    [[gnu::always_inline]] Type& operator+=(const Type& b) { return *this = *this + b; }
    [[gnu::always_inline]] Type& operator-=(const Type& b) { return *this = *this - b; }

    // Copies of the whole struct would go through memory.
    Type() = default;
    [[gnu::always_inline]] Type(const decltype(low)& own_low, const decltype(low)& own_high)
        : low(own_low), high(own_high) {}
    [[gnu::always_inline]] Type(const Type& other) : low(other.low), high(other.high) {}
    [[gnu::always_inline]] Type& operator=(const Type& other) {  // NOLINT(cert-oop54-cpp)
      low = other.low;
      high = other.high;
      return *this;
    }
  };
};

template <typename Real, int width>
using PackOf = typename PackType<Real, width>::Type;

static_assert(alignof(PackOf<double, 8>) == sizeof(double) && sizeof(PackOf<double, 8>) == 8 * sizeof(double));

/// The lower half of the lanes for part 0, and the upper for part 1.
template <typename Real, int width, int part>
[[gnu::always_inline]] inline PackOf<Real, width / 2> half(PackOf<Real, width> v) {
  constexpr int first = part * width / 2;
  if constexpr (!fits_register<Real, width>)
    return part == 0 ? v.low : v.high;
  else if constexpr (width == 16)
    return __builtin_shufflevector(v, v, first, first + 1, first + 2, first + 3, first + 4, first + 5, first + 6,
                                   first + 7);
  else if constexpr (width == 8)
    return __builtin_shufflevector(v, v, first, first + 1, first + 2, first + 3);
  else
    return __builtin_shufflevector(v, v, first, first + 1);
}

template <typename To, typename From, int width>
[[gnu::always_inline]] inline PackOf<To, width> convert(PackOf<From, width> v) {
  if constexpr (std::is_same_v<To, From>) {
    return v;
  } else if constexpr (fits_register<double, width>) {
    // GCC 12 widens such vectors in halves unless it is told the instruction.
#ifdef __AVX512F__
    if constexpr (width == 8 && sizeof(From) == 4) return _mm512_maskz_cvtps_pd(0xff, v);
#endif
#ifdef __AVX__
    if constexpr (width == 4 && sizeof(From) == 4) return _mm256_cvtps_pd(v);
#endif
    return __builtin_convertvector(v, PackOf<To, width>);
  } else {
    const PackOf<To, width / 2> low = convert<To, From, width / 2>(half<From, width, 0>(v));
    const PackOf<To, width / 2> high = convert<To, From, width / 2>(half<From, width, 1>(v));
    if constexpr (!fits_register<To, width>)
      return {low, high};
    else if constexpr (width == 16)
      return __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    else if constexpr (width == 8)
      return __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7);
    else
      return __builtin_shufflevector(low, high, 0, 1, 2, 3);
  }
}

template <int width>
[[gnu::always_inline]] inline double lane_sum(PackOf<double, width> v) {
  if constexpr (width == 2)
    return v[0] + v[1];
  else
    return lane_sum<width / 2>(half<double, width, 0>(v) + half<double, width, 1>(v));
}

}  // namespace
}  // namespace specfrac
