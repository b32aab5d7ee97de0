// Every parser must either read a damaged file or refuse it with an InputError. The sanitizers catch the rest.

#include <gtest/gtest.h>

#include <cstring>
#include <filesystem>

#include "equation/assignments.h"
#include "formats/matrix_market.h"
#include "formats/parameter_file.h"
#include "formats/table_file.h"
#include "formulas/data_table.h"
#include "formulas/mesh_fields.h"
#include "mesh_readers/mesh_file.h"
#include "specfrac/base/error.h"
#include "support/reference.h"

namespace specfrac {
namespace {

std::string mutated(std::string bytes, Dice& dice) {
  static const std::vector<std::string> insertions{"-1",         "0",     "99999999999999999999",
                                                   "2147483648", "1e308", "nan",
                                                   "\n",         " ",     ",",
                                                   "\"",         "\\",    "\r",
                                                   "\xff\xfe",   "(",     ":",
                                                   ";",          "@",     "{",
                                                   "#",          "="};
  for (std::size_t count = 1 + dice.below(3); count > 0 && !bytes.empty(); --count) {
    const std::size_t at = dice.below(bytes.size());
    switch (dice.below(6)) {
      case 0:
        bytes[at] = static_cast<char>(dice.below(256));
        break;
      case 1:
        bytes[at] = static_cast<char>('0' + dice.below(10));
        break;
      case 2:
        bytes.erase(at, 1 + dice.below(12));
        break;
      case 3:
        bytes.insert(at, bytes.substr(dice.below(bytes.size()), dice.below(40)));
        break;
      case 4:
        bytes.insert(at, insertions[dice.below(insertions.size())]);
        break;
      default:
        bytes.resize(at);
    }
  }
  return bytes;
}

void survives_mutations(const std::string& sample, const std::function<void(const std::string&)>& parse) {
  constexpr int trials = 1500;
  ASSERT_NO_THROW(parse(sample));
  Dice dice(3);
  int refused = 0;
  for (int trial = 0; trial < trials; ++trial) {
    try {
      parse(mutated(sample, dice));
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, trials / 10);
}

void use_arrays(const MeshData& mesh) {
  if (!mesh.arrays) return;
  const auto fields = std::make_shared<MeshFields>(*mesh.arrays);
  for (std::size_t a = 0; a < mesh.traits.arrays.size(); ++a) {
    try {
      fields->component(a, mesh.traits.arrays[a].components - 1).value(centre_of(mesh, mesh.cells.back()));
    } catch (const InputError&) {  // it need not have a value there
      continue;
    }
  }
}

TEST(Mutation, MeshFiles) {
  int samples = 0;
  for (const auto& file : std::filesystem::recursive_directory_iterator("formats/samples")) {
    if (file.is_directory()) continue;
    SCOPED_TRACE(file.path());
    survives_mutations(read_bytes(file.path()),
                       [](const std::string& bytes) { use_arrays(parse_mesh("sample", bytes)); });
    ++samples;
  }
  EXPECT_GE(samples, 17);
}

template <typename T>
std::string record(const std::string& heading, const std::vector<T>& values) {
  std::string bytes(values.size() * sizeof(T), ' ');
  std::memcpy(bytes.data(), values.data(), bytes.size());
  return heading + "\n" + bytes;
}

TEST(Mutation, RecordsOfTheHelper) {
  using Ids = std::vector<std::int64_t>;
  survives_mutations(record("points 12 0 ", std::vector<double>{0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0}) +
                         record("nodes 6 0 ", Ids{0, 1, 2, 3, 0, 1}) + record("cells 4 0 ", Ids{7, 4, 3, 2}) +
                         record("group 1 4 wall", Ids{1}) + record("node_set 1 5 tip", Ids{2}) +
                         record("cell_array 2 1 k", std::vector<double>{1, 2}) + "note 0 0 hello\nend\n",
                     [](const std::string& bytes) {
                       Scanner scanner("sample", bytes);
                       MeshBuilder builder("sample");
                       read_converted(scanner, builder);
                       use_arrays(builder.finish());
                     });
}

TEST(Mutation, ParameterFiles) {
  const auto parse = [](const std::string& bytes) {
    Parameters parameters;
    parameters.declare("Mesh/File", "", Rule::path(), "");
    parameters.declare("Mesh/Refinements", "0", Rule::integer(0, 9), "");
    parameters.declare("Equation/Exact solution", "", Rule::text(), "");
    parameters.declare("Equation/Scheme", "a", Rule::choice({"a", "b"}), "");
    parse_parameters("sample.prm", bytes, parameters);
  };
  survives_mutations(
      "subsection Mesh # caf\xe9\r\n set File = \"a #b\"\n set Refinements = 8/2\nend\n"
      "subsection Equation\n set Exact solution = x + \\\n y\n set Scheme = B\nend\n",
      parse);
  survives_mutations(
      R"({"Mesh": {"Refinements": 3}, "Equation": {"Exact_20solution": {"value": "x"}, "Scheme": ["b"]}})", parse);
}

TEST(Mutation, FormulasAndTheirPlaces) {
  Regions regions;
  regions.tag_of({1});
  regions.tag_of({2, 1});
  regions.names = {{2, "wall:1"}};
  survives_mutations(
      "v @ \"wall:1\": [x > 0 ? SIN(x)**2 : 1, 0; 0, if(y & 1, 2, 3)]; all: bessel_j(1, x) + box_constant(0.5, x)",
      [&](const std::string& text) {
        Parameters parameters;
        parameters.declare("A/B", "", Rule::text(), "");
        parameters.set("A/B", text);
        for (const auto& piece : assign(parameters, {"A/B"}, regions, "boundary", {"u", "v"}, 1, true))
          if (piece) Expression(piece->formula, {}, "").components({0.5, 0.5, 0}, 0);
      });
}

TEST(Mutation, DataTables) {
  for (const char* sample : {"x,y,f\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n", "0;0;1,5\n0,9;0,1;2\n0,2;1;3\n",
                             "\"\",\"f [K]\",Points:1,Points:0,Points:2,,g\n\"a\",1,0,0,0,,NA\n\"b\",2,1,1,0,,1 # c\n",
                             "# x (m) y (m) f\n0 0 0 1\n1 1 1 2\n"})
    survives_mutations(sample, [](const std::string& bytes) {
      const Table table = parse_table("sample", bytes, 2);
      if (table.columns[0].fault.empty()) DataTable("sample", table.points, table.columns[0].values, 2)({0.5, 0.5, 0});
    });
}

TEST(Mutation, MatrixMarket) {
  for (const char* sample :
       {"%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 4\n1 1 2\n2 1 -1\n2 2 2e0\n3 3 1\n",
        "%%MatrixMarket matrix array integer general\n2 2\n1\n2\n3\n4\n"})
    survives_mutations(sample, [](const std::string& bytes) { MarketMatrix::parse("sample", bytes); });
}

}  // namespace
}  // namespace specfrac
