// Which piece of an entry holds where.

#include <gtest/gtest.h>

#include "equation/assignments.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// The formulas of one species on the groups 1 (wall) and 2.
std::vector<std::string> formulas(const std::string& text, int species) {
  Regions regions;
  regions.tag_of({1});
  regions.tag_of({2});
  regions.names = {{1, "wall"}};
  Parameters parameters;
  parameters.declare("A/B", text, Rule::text(), "");
  const auto pieces = assign(parameters, {"A/B"}, regions, "boundary", {"u", "v"}, species, true);
  return {pieces[1].value().formula, pieces[2].value().formula};
}

TEST(Assignments, TheNarrowerPieceWinsInAnyOrder) {
  using Pair = std::vector<std::string>;
  for (const char* text : {"all: a; wall: b; v @ all: c; v @ 2: d", "v @ 2: d; v @ all: c; 1: b; all: a"}) {
    EXPECT_EQ(formulas(text, 0), (Pair{"b", "a"}));
    EXPECT_EQ(formulas(text, 1), (Pair{"c", "d"}));
  }
  EXPECT_EQ(formulas("a; b", 1), (Pair{"b", "b"}));
  for (const char* text : {"wall: a; 1: b", "door: a", "w @ all: a", "a; b; c"})
    EXPECT_THROW(formulas(text, 0), InputError) << text;
}

}  // namespace

}  // namespace specfrac
