// Reads the statements of a prm file with its includes, or the keys of a JSON file.

#include "formats/parameter_file.h"

#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "base/text.h"
#include "formats/input_file.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

constexpr std::uintmax_t largest_parameter_file = 16U << 20U;
constexpr int deepest_include = 16;
constexpr int most_includes = 1000;

/// The line up to a # that is neither quoted nor written as \#.
std::string without_comment(const std::string& line) {
  std::string text;
  bool is_quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"') is_quoted = !is_quoted && line.find('"', i + 1) != std::string::npos;
    if (line[i] == '#' && !is_quoted) break;
    if (line[i] == '\\' && line[i + 1] == '#') ++i;
    text += line[i];
  }
  return trim(text);
}

/// deal.II writes a blank in a JSON key as _20, and other signs likewise.
std::string demangled(const std::string& key) {
  std::string name;
  for (std::size_t i = 0; i < key.size(); ++i) {
    const bool is_code = key[i] == '_' && i + 2 < key.size() &&
                         std::isdigit(static_cast<unsigned char>(key[i + 1])) != 0 &&
                         std::isxdigit(static_cast<unsigned char>(key[i + 2])) != 0;
    name += is_code ? static_cast<char>(std::stoi(key.substr(i + 1, 2), nullptr, 16)) : key[i];
    i += is_code ? 2 : 0;
  }
  return name;
}

/// Reads one file. An included file gets a reader of its own, and what follows the include may override it.
class FileReader {
 public:
  FileReader(std::string path, Parameters& parameters, std::string section, int depth, int& includes)
      : path_(std::move(path)),
        parameters_(parameters),
        outer_section_(std::move(section)),
        depth_(depth),
        includes_(includes) {}

  void read(const std::string& bytes) {
    const std::string text = decode_text(bytes);
    if (trim(text).rfind('{', 0) == 0) return read_json(text);
    std::istringstream lines(text);
    section_ = outer_section_;
    int number = 0;
    for (std::string line; std::getline(lines, line);) {
      origin_ = cat(path_, ":", ++number);
      std::string statement = without_comment(line);
      while (!statement.empty() && statement.back() == '\\' && std::getline(lines, line)) {
        statement.pop_back();
        statement += without_comment(line);
        ++number;
      }
      if (!statement.empty()) read_statement(statement);
    }
    if (section_ != outer_section_) fail(cat("the subsection ", section_, " has no 'end'"));
  }

 private:
  [[noreturn]] void fail(const std::string& reason) const { throw InputError(origin_ + ": " + reason); }

  void set(const std::string& path, const std::string& value) {
    const std::string& declared = parameters_.entry(path, origin_).path;
    const auto [earlier, is_new] = origins_.try_emplace(declared, origin_);
    if (!is_new) fail(cat(declared, " is set twice, first at ", earlier->second, "; keep one"));
    parameters_.set(declared, value, origin_, fs::path(path_).parent_path().string());
  }

  void read_statement(const std::string& statement) {
    const auto blank = std::min(statement.find_first_of(" \t"), statement.size());
    const std::string keyword = lower(statement.substr(0, blank));
    const std::string rest = trim(statement.substr(blank));
    if (keyword == "set") {
      const auto equals = rest.find('=');
      if (equals == std::string::npos) fail(cat("expected 'set Key = value', found '", excerpt(statement), "'"));
      set((section_.empty() ? "" : section_ + "/") + trim(rest.substr(0, equals)), rest.substr(equals + 1));
    } else if (keyword == "subsection") {
      enter(rest);
    } else if (keyword == "end" && rest.empty()) {
      if (section_ == outer_section_) fail("this 'end' has no subsection");
      section_.clear();
    } else if (keyword == "include") {
      include(unquote(rest));
    } else {
      fail(cat("expected 'set Key = value', 'subsection Name', 'end' or 'include File', found '", excerpt(statement),
               "'"));
    }
  }

  void enter(const std::string& name) {
    if (!section_.empty()) fail(cat("the subsection ", section_, " needs its 'end' first"));
    std::vector<std::string> sections;
    for (const auto& entry : parameters_.entries()) sections.push_back(entry.path.substr(0, entry.path.find('/')));
    section_ = nearest(name, sections);
    if (canonical(section_) != canonical(name))
      fail(cat("there is no subsection '", excerpt(name), "'. Did you mean ", section_, "?"));
  }

  void include(const std::string& name) {
    if (depth_ >= deepest_include || ++includes_ > most_includes)
      fail(cat("includes go deeper than ", deepest_include, " or number more than ", most_includes,
               "; does a file include itself?"));
    const std::string file = (fs::path(path_).parent_path() / name).string();
    std::string bytes;
    try {
      bytes = read_bytes(file, largest_parameter_file);
    } catch (const InputError& error) {
      fail(error.what());
    }
    FileReader(file, parameters_, section_, depth_ + 1, includes_).read(bytes);
  }

  void read_json(const std::string& text) {
    origin_ = path_;
    std::vector<std::set<std::string>> keys;
    const auto watch = [&](int depth, Json::parse_event_t event, const Json& parsed) {
      if (depth > 8) fail("the JSON is nested too deeply for a parameter file");
      if (event == Json::parse_event_t::object_start) keys.emplace_back();
      if (event == Json::parse_event_t::object_end) keys.pop_back();
      if (event == Json::parse_event_t::key && !keys.back().insert(parsed.get<std::string>()).second)
        fail(cat("the key ", excerpt(parsed.dump()), " is set twice; keep one"));
      return true;
    };
    try {
      const Json root = Json::parse(text, watch, true, true);
      for (const auto& [section, entries] : root.items()) {
        if (!entries.is_object()) set(demangled(section), json_value(entries));
        for (auto entry = entries.begin(); entries.is_object() && entry != entries.end(); ++entry)
          set(demangled(section) + "/" + demangled(entry.key()),
              json_value(entry->is_object() ? entry->at("value") : *entry));
      }
    } catch (const Json::exception& error) {
      fail("this is no valid JSON parameter file: " + excerpt(error.what()));
    }
  }

  static std::string json_value(const Json& value) {
    if (!value.is_array()) return value.is_string() ? value.get<std::string>() : value.is_null() ? "" : value.dump();
    std::vector<std::string> items;
    std::transform(value.begin(), value.end(), std::back_inserter(items), json_value);
    return join(items);
  }

  std::string path_;
  Parameters& parameters_;
  std::string outer_section_;
  int depth_;
  int& includes_;
  std::string section_;
  std::string origin_;
  std::map<std::string, std::string> origins_;
};

}  // namespace

void parse_parameters(const std::string& path, const std::string& bytes, Parameters& parameters) {
  int includes = 0;
  FileReader(path, parameters, "", 0, includes).read(bytes);
}

void read_parameter_file(const std::string& path, Parameters& parameters) {
  parse_parameters(path, read_bytes(path, largest_parameter_file), parameters);
}

void apply_override(const std::string& assignment, Parameters& parameters) {
  const auto equals = assignment.find('=');
  if (equals == std::string::npos) throw InputError(cat("--set ", excerpt(assignment), ": expected Section/Key=value"));
  parameters.set(trim(assignment.substr(0, equals)), assignment.substr(equals + 1), "--set");
}

}  // namespace specfrac
