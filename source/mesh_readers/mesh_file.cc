// Tells a mesh file's format from its first bytes, and hands it to that reader or to the helper.

#include "mesh_readers/mesh_file.h"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <set>

#include "base/hash.h"
#include "mesh_readers/mesh_helper.h"

namespace specfrac {
namespace {

bool begins(const std::string& text, const std::string& word) { return text.compare(0, word.size(), word) == 0; }

/// In lower case. The last one may be cut short.
std::vector<std::string> first_lines(const std::string& bytes) {
  std::istringstream text(lower(trim(decode_text(bytes.substr(0, 1U << 16U)))));
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line);) lines.push_back(canonical(line));
  return lines;
}

bool has_line(const std::vector<std::string>& lines, const std::string& start) {
  return std::any_of(lines.begin(), lines.end(), [&](const std::string& line) { return begins(line, start); });
}

bool is_binary_stl(const std::string& bytes) {
  constexpr std::size_t header = 80;
  if (bytes.size() <= header + 4) return false;
  std::size_t facets = 0;
  for (std::size_t k = 4; k > 0; --k) facets = facets << 8U | static_cast<unsigned char>(bytes[header + k - 1]);
  return bytes.size() == header + 4 + 50 * facets;
}

/// The helper's name for the format, or nothing. Only a file that shows no format at all goes by its name.
std::string helper_format(const std::string& path, const std::string& bytes) {
  if (is_binary_stl(bytes)) return "binary STL";
  if (begins(bytes, "\x89HDF")) return bytes.find("ENS_MAA") != std::string::npos ? "MED" : "Exodus";
  if (begins(bytes, "CDF") && bytes[3] < ' ') return "Exodus";
  if (begins(bytes, std::string("\1\0\0\0", 4)) || begins(bytes, std::string("\0\0\0\1", 4))) return "binary Medit";
  if (begins(bytes, "ply") && bytes.substr(0, bytes.find("end_header")).find("format binary") != std::string::npos)
    return "binary PLY";
  const std::vector<std::string> lines = first_lines(bytes);
  if (lines.empty() || has_line(lines, "$meshformat") || begins(lines[0], "# vtk") || lines[0][0] == '*') return "";
  const auto content =
      std::find_if(lines.begin(), lines.end(), [](const std::string& line) { return !line.empty() && line[0] != '#'; });
  const std::string first = content == lines.end() ? "" : content->substr(0, content->find(' '));
  const auto holds = [&](const char* word) {
    return std::any_of(lines.begin(), lines.end(),
                       [&](const std::string& line) { return line.find(word) != std::string::npos; });
  };
  if (lines[0][0] == '<' && (holds("<vtkfile") || holds("<xdmf"))) return holds("<vtkfile") ? "VTU" : "XDMF";
  if (first == "ply") return "PLY";
  if (first == "solid") return "STL";
  for (const char* word : {"off", "coff", "noff", "cnoff", "stoff", "stcoff", "stnoff", "stcnoff", "4off"})
    if (first.substr(0, first.find_first_of("0123456789", 1)) == word) return "OFF";  // some writers omit the blank
  if (first == "meshversionformatted") return "Medit";
  for (const char* card : {"begin bulk", "cend", "grid ", "grid,", "grid*"})
    if (has_line(lines, card)) return "Nastran";
  for (const char* word : {"v", "o", "g", "mtllib"})
    if (first == word && has_line(lines, "v ")) return "OBJ";
  static const std::map<std::string, std::string> of_suffix{
      {".stl", "STL"}, {".obj", "OBJ"}, {".bdf", "Nastran"}, {".nas", "Nastran"}};
  const auto named = of_suffix.find(lower(std::filesystem::path(path).extension()));
  return named == of_suffix.end() ? "" : named->second;
}

bool is_binary(const std::vector<std::string>& lines) {
  if (begins(lines[0], "# vtk")) return lines.size() > 2 && begins(lines[2], "binary");
  const auto format = std::find(lines.begin(), lines.end() - 1, "$meshformat");
  return format != lines.end() - 1 && format[1].find(" 1 ") != std::string::npos;
}

}  // namespace

MeshData parse_mesh(const std::string& name, std::string bytes, Seams seams) {
  MeshBuilder builder(name);
  const std::vector<std::string> lines = first_lines(bytes);
  if (lines.empty()) builder.fail("the file is empty");
  {
    Scanner scanner(name, is_binary(lines) ? std::move(bytes) : decode_text(std::move(bytes)));
    const std::string& start = lines[0];
    if (start[0] == '$')
      read_gmsh(scanner, builder);
    else if (begins(start, "# vtk"))
      read_vtk(scanner, builder);
    else if (start[0] == '*')
      read_abaqus(scanner, builder);
    else if (start[0] == '#' || std::isdigit(static_cast<unsigned char>(start[0])) != 0)
      read_ucd(scanner, builder);
    else
      builder.fail(
          "this is no Gmsh, VTK, VTU, XDMF, Exodus, MED, Medit, Nastran, Abaqus, UCD, STL, PLY, OBJ or OFF mesh. If it "
          "is a Gmsh script, mesh it first, with gmsh -2 or gmsh -3");
  }
  return builder.finish(seams);
}

MeshData read_mesh(const std::string& path, Seams seams) {
  std::string bytes = read_bytes(path);
  const std::string format = helper_format(path, bytes);
  if (format.empty()) return parse_mesh(path, std::move(bytes), seams);
  const bool is_text = std::set<std::string>{"Medit", "Nastran", "STL", "PLY", "OBJ", "OFF"}.count(format) > 0;
  std::optional<std::string> text;
  if (is_text) text = decode_text(std::move(bytes));
  bytes = std::string();
  MeshBuilder builder(path);
  std::uint64_t digest = 1;
  {
    std::string records = convert_mesh(path, format, text);
    for (std::size_t at = 0; at < records.size(); at += sizeof digest) {
      std::uint64_t word = 0;
      std::memcpy(&word, &records[at], std::min(sizeof word, records.size() - at));
      digest = mix(digest, word);
    }
    Scanner scanner(path, std::move(records));
    read_converted(scanner, builder);
  }
  MeshData mesh = builder.finish(seams);
  mesh.traits.digest = digest;
  return mesh;
}

}  // namespace specfrac
