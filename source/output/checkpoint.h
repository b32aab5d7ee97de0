// Checkpoints, from which --resume goes on.

#pragma once

#include <map>

#include "output/vtu.h"
#include "specfrac/rational/partial_fractions.h"

namespace specfrac {

/// What a derivative with memory knows of one species' past.
struct Memory {
  PartialFractions kernel;    ///< Σ coefficient · exp(−shift · t)
  std::vector<Vector> terms;  ///< for each exponential, a load on this rank's unknowns
};

/// The state of a time-dependent run. docs/output.md describes the file.
struct Checkpoint {
  using Problem = std::map<std::string, std::string>;
  using Keys = std::vector<const std::vector<std::int64_t>*>;

  /// The parameters that a resumed run must share, as far as they differ from their defaults.
  Problem problem;
  double time = 0;
  std::int64_t steps = 0;
  double step_size = 0;
  Frames frames;
  std::uint64_t history_bytes = 0;
  /// Per species, this rank's unknowns.
  std::vector<Vector> values;
  /// Per species, or none.
  std::vector<Memory> memories;
  /// Per species where the steps choose themselves: the least norm that their errors are measured against.
  Vector floors;
  /// Those of Output/Crossings, at the nodes. Only the owned ones are stored.
  std::vector<Vector> maps = {};
  /// Set by read() if earlier readers gave the mesh another digest. The caller must then see that it is the same.
  bool is_mesh_in_doubt = false;

  /// Replaces the file in one step. `keys` name each species' unknowns, and `node_keys` the owned nodes.
  void write(OutputDirectory& directory, const Keys& keys, const std::vector<std::int64_t>& node_keys) const;
  /// Throws InputError if the file is missing, damaged, of a later format or of another problem.
  static Checkpoint read(const OutputDirectory& directory, const Problem& problem, const Keys& keys,
                         const std::vector<std::int64_t>& node_keys);
  /// The problem of the directory's checkpoint, or nothing if it has none that can be read.
  static std::optional<Problem> problem_in(const OutputDirectory& directory);
  /// The first entry in which a problem differs from a stored one, in words, or nothing.
  static std::string difference(Problem stored, Problem current);
};

std::uint32_t checksum(std::string_view bytes, std::uint32_t so_far = 0);

}  // namespace specfrac
