// Finds the keywords, and refuses those that would change the mesh unnoticed.

#include "mesh_readers/abaqus_blocks.h"

#include <algorithm>
#include <set>

#include "base/text.h"

namespace specfrac {
namespace {

std::string squeezed(const std::string& name) {
  std::string result = canonical(name);
  result.erase(std::remove(result.begin(), result.end(), ' '), result.end());
  return result;
}

bool is_among(const std::string& keyword, const std::string& list) {
  return cat(" ", list, " ").find(cat(" ", keyword, " ")) != std::string::npos;
}

/// Why a keyword cannot be followed, or nothing.
std::string objection_to(const AbaqusBlock& block) {
  const std::string& keyword = block.keyword;
  if (keyword == "include" || (block.has("input") && is_among(keyword, "node element nset elset surface")))
    return "names another file, and those are not read; write the mesh into this one";
  if (is_among(keyword, "nfill ncopy elcopy import symmetricmodelgeneration substructurepath particlegenerator") ||
      (keyword == "ngen" && !is_among(lower(block["line"]), "  l")) ||
      (keyword == "instance" && block.has("library")) || (keyword == "elgen" && block.has("allnodes")))
    return "makes nodes or elements, which is not supported; export a flat input file that lists them all";
  if (is_among(keyword, "nmap imperfection adjust parametershapevariation") ||
      (keyword == "contactpair" && block.has("adjust")))
    return "moves nodes, which is not supported; export a flat input file with their final places";
  if (is_among(keyword,
               "tie mpc equation coupling kinematiccoupling distributingcoupling rigidbody embeddedelement "
               "shelltosolidcoupling fastener cyclicsymmetrymodel periodicmedia") ||
      (keyword == "contactpair" && block.has("tied")))
    return "ties nodes together, which is not supported. Remove it if it does not concern this problem; pieces whose "
           "nodes coincide are joined without it";
  return "";
}

}  // namespace

std::vector<AbaqusBlock> abaqus_blocks(Scanner& scanner) {
  std::vector<AbaqusBlock> blocks;
  while (!scanner.at_end()) {
    const std::size_t start = scanner.position();
    if (scanner.peek() != '*') {
      scanner.skip_line();
      continue;
    }
    std::string line = scanner.line();
    if (line.size() < 2 || line[1] == '*') continue;
    while (line.back() == ',' && !scanner.at_end() && std::isalpha(static_cast<unsigned char>(scanner.peek())) != 0) {
      const std::size_t before = scanner.position();
      const std::string more = scanner.line();
      if (more.find('=') == std::string::npos && !is_among(lower(more), "generate internal unsorted")) {
        scanner.move_to(before);  // a stray comma, and then data
        break;
      }
      line += more;
    }
    const std::vector<std::string> fields = split(line, ',');
    AbaqusBlock block{squeezed(fields[0]).substr(1), excerpt(fields[0]), {}, start, scanner.position()};
    for (const std::string& field : fields) {
      const auto equals = std::min(field.find('='), field.size());
      block.options[squeezed(field.substr(0, equals))] =
          unquote(trim(field.substr(std::min(equals + 1, field.size()))));
    }
    if (block.keyword == "step") break;
    if (const std::string objection = objection_to(block); !objection.empty())
      scanner.fail(cat(block.spelling, " ", objection));
    blocks.push_back(std::move(block));
  }
  return blocks;
}

std::vector<std::string> abaqus_fields(Scanner& scanner) {
  while (!scanner.at_end()) {
    const std::size_t start = scanner.position();
    const std::string line = scanner.line();
    if (line[0] != '*') return split(line, ',');
    if (line.size() > 1 && line[1] == '*') continue;
    scanner.move_to(start);
    break;
  }
  return {};
}

}  // namespace specfrac
