// Entries that give different formulas to different materials, boundaries or species.

#pragma once

#include <optional>

#include "geometry/mesh_data.h"
#include "specfrac/base/parameters.h"

namespace specfrac {

/// One piece "[species @] [where, ...:] formula" of an entry.
struct Assignment {
  std::string path;
  std::string formula;
  /// The more narrowly a piece says where and for whom it holds, the higher. The highest wins.
  int precedence;
};

/// For each tag of the regions, the piece among these entries that holds there for one species, if any.
///
/// Pieces are split by ";". If `is_positional` and no piece says where, they are one for all species or one for each.
/// Throws InputError for unknown names and for pieces that contradict each other.
std::vector<std::optional<Assignment>> assign(const Parameters& parameters, const std::vector<std::string>& paths,
                                              const Regions& regions, const std::string& kind,
                                              const std::vector<std::string>& all_species, int species,
                                              bool is_positional);

/// One species' part of an entry that has one value for all species, or one each.
std::string piece_for_species(const Parameters& parameters, const std::string& path, std::size_t n_species,
                              int species);

}  // namespace specfrac
