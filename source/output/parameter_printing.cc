// Prints the declared entries section by section, with their help texts.

#include "output/parameter_printing.h"

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>

#include "base/text.h"

namespace specfrac {
namespace {

constexpr const char* introduction = R"(# Parameters

Look up here every entry of a parameter file. Each heading is a subsection of the file, and the manual writes an entry
as `Section/Key`. This sets `Equation/Alpha`:

    subsection Equation
      set Alpha = 0.25
    end

Every entry may be left out. It then has its default, or does not apply if it has none. A meaning that starts with a
name, such as "sinc:", holds for that choice only. [Input](input.md) explains the symbols, files and formulas. This page
is the output of `specfrac --print-parameters markdown`.
)";

using Entry = Parameters::Entry;
using Section = std::pair<std::string, std::vector<const Entry*>>;

std::vector<Section> sections_of(const Parameters& parameters) {
  std::vector<Section> sections;
  for (const Entry& entry : parameters.entries()) {
    const std::string name = entry.path.substr(0, entry.path.find('/'));
    auto section =
        std::find_if(sections.begin(), sections.end(), [&](const Section& other) { return other.first == name; });
    if (section == sections.end()) section = sections.insert(section, {name, {}});
    section->second.push_back(&entry);
  }
  return sections;
}

std::string key_of(const Entry& entry) { return entry.path.substr(entry.path.find('/') + 1); }

std::string as_comment(const std::string& text) {
  constexpr std::size_t width = 100;
  std::string comment;
  std::string line = "  #";
  std::istringstream words(text);
  for (std::string word; words >> word; line += " " + word) {
    if (line.size() + word.size() < width) continue;
    comment += line + '\n';
    line = "  #";
  }
  return comment + line + '\n';
}

}  // namespace

std::string print_as_prm(const Parameters& parameters) {
  std::vector<std::string> blocks;
  for (const auto& [name, entries] : sections_of(parameters)) {
    std::vector<std::string> lines;
    for (const Entry* entry : entries) {
      const std::string accepted = entry->rule.describe();
      lines.push_back(cat(as_comment(entry->help + (accepted.empty() ? "" : " Takes " + accepted + ".")), "  set ",
                          key_of(*entry), " =", entry->value.empty() ? "" : " ",
                          boost::replace_all_copy(entry->value, "#", "\\#"), "\n"));
    }
    blocks.push_back(cat("subsection ", name, "\n", join(lines, "\n"), "end\n"));
  }
  return join(blocks, "\n");
}

std::string print_as_markdown(const Parameters& parameters) {
  std::string text = introduction;
  for (const auto& [name, entries] : sections_of(parameters)) {
    text += cat("\n## ", name, "\n\n| Key | Default | Takes | Meaning |\n|---|---|---|---|\n");
    for (const Entry* entry : entries)
      text += cat("| `", key_of(*entry), "` | ", entry->default_value.empty() ? "" : "`" + entry->default_value + "`",
                  " | ", entry->rule.describe(), " | ", entry->help, " |\n");
  }
  return text;
}

}  // namespace specfrac
