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
  using Figures = std::map<std::string, Vector>;

  /// Of one solution, per species.
  struct State {
    std::vector<const std::vector<std::int64_t>*> keys;  ///< of this rank's unknowns
    std::vector<Vector> values;
    std::vector<Memory> memories;  ///< or none
  };

  /// The parameters that a resumed run must share, as far as they differ from their defaults.
  Problem problem;
  double time = 0;
  std::int64_t steps = 0;
  double step_size = 0;
  Frames frames;
  std::uint64_t history_bytes = 0;
  /// Per species where the steps choose themselves: the least norm that their errors are measured against.
  Vector floors;
  /// Of a mesh that adapts, the keys of the cells that have children.
  std::vector<std::uint64_t> divided_cells;
  /// What that mesh, the estimate and the study have found so far. All ranks have the same, and they are finite.
  Figures figures;
  /// Set in reading if earlier readers gave the mesh another digest. The caller must then see that it is the same.
  bool is_mesh_in_doubt = false;

  /// The run's own, and then those that its estimate compares with.
  std::vector<State> states;
  /// Those of Output/Crossings, at the owned nodes that these keys name.
  std::vector<Vector> maps;
  std::vector<std::int64_t> node_keys;

  /// Replaces the file in one step.
  void write(OutputDirectory& directory) const;
  /// All but the states and the maps. Throws InputError if the file is missing, damaged, of a later format or of
  /// another problem.
  static Checkpoint read_header(const OutputDirectory& directory, const Problem& problem);
  /// Fills those in by their keys. Throws InputError if they belong to another mesh.
  void read_values(const OutputDirectory& directory);
  /// The problem of the directory's checkpoint, or nothing if it has none that can be read.
  static std::optional<Problem> problem_in(const OutputDirectory& directory);
  /// The first entry in which a problem differs from a stored one, in words, or nothing.
  static std::string difference(Problem stored, Problem current);
};

std::uint32_t checksum(std::string_view bytes, std::uint32_t so_far = 0);

}  // namespace specfrac
