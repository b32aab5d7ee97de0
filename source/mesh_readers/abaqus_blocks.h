// An Abaqus input file as keywords with their lines of data.

#pragma once

#include <map>
#include <vector>

#include "formats/scanner.h"

namespace specfrac {

struct AbaqusBlock {
  std::string keyword;  ///< in lower case, without the star and without blanks
  std::string spelling;
  std::map<std::string, std::string> options;  ///< their names are spelled like the keyword
  std::size_t start;                           ///< of the keyword's line
  std::size_t data;                            ///< the position behind it

  bool has(const std::string& option) const { return options.count(option) > 0; }
  /// Empty if it is missing.
  std::string operator[](const std::string& option) const { return has(option) ? options.at(option) : ""; }
};

/// Those that define the model, before the first step. Throws InputError for any that would move, make or tie nodes
/// or elements in a way that the reader does not follow.
std::vector<AbaqusBlock> abaqus_blocks(Scanner& scanner);

/// The fields of the next line of data, or none at the next keyword. A line that ends in a comma has an empty last one.
std::vector<std::string> abaqus_fields(Scanner& scanner);

}  // namespace specfrac
