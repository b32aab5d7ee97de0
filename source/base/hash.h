// Hashes that stand in for random numbers and for names of nodes, alike on any number of ranks.

#pragma once

#include <cstdint>
#include <cstring>

namespace specfrac {

/// Folds a value into a hash by the SplitMix64 finaliser. Checkpoints store such hashes, so it must never change.
inline std::uint64_t mix(std::uint64_t hash, std::uint64_t value) {
  const auto scramble = [](std::uint64_t z) {
    z += 0x9e3779b97f4a7c15ULL;
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31U);
  };
  return scramble(scramble(hash) ^ value);
}

inline std::uint64_t bits_of(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

/// A hash as a uniform number in (0, 1).
inline double uniform_from(std::uint64_t hash) { return (static_cast<double>(hash >> 12U) + 0.5) * 0x1p-52; }

}  // namespace specfrac
