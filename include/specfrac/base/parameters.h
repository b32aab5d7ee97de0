// Named settings with their defaults, accepted values and help texts.

#pragma once

#include <functional>
#include <limits>
#include <string>
#include <vector>

namespace specfrac {

/// The values that a parameter accepts.
struct Rule {
  enum class Kind { text, path, real, integer, choice };
  Kind kind = Kind::text;
  double low = 0;
  double high = 0;
  bool excludes_low = false;
  std::vector<std::string> choices;
  bool takes_auto = false;
  double usual = 0;  ///< the number that auto stands for, unless a run chooses another

  static Rule text();
  /// A file name, relative to the parameter file that gives it.
  static Rule path();
  static Rule real(double low, double high = std::numeric_limits<double>::infinity());
  static Rule positive(double high = std::numeric_limits<double>::infinity());
  static Rule integer(double low, double high);
  static Rule choice(std::vector<std::string> choices);
  static Rule boolean();
  /// The same numbers, or the word auto.
  Rule or_auto(double usual_value = 0) const;

  /// The accepted values in words, or nothing for free text.
  std::string describe() const;
};

/// Declared parameters, addressed as "Section/Key" in any letter case. Each remembers where it was set, so that an
/// error can name the file, the line, the entry and the value. An empty default makes a parameter optional.
class Parameters {
 public:
  struct Entry {
    std::string path;
    std::string default_value;
    Rule rule;
    std::string help;
    std::string value;
    std::string origin;    ///< empty while the default holds. It serves messages, and never decides anything.
    std::string choice{};  ///< the only method, solver or scheme that it serves, if there is one

    /// Whether the value means what the default does, however it is spelled and whether or not it was set.
    bool is_default() const;
  };

  void declare(const std::string& path, const std::string& default_value, Rule rule, const std::string& help);
  /// The entries that `declare_own` adds serve this choice only, and their help starts with its name.
  void declare_for(const std::string& choice, const std::function<void()>& declare_own);

  /// Checks and stores a value. `directory` anchors relative file names. Throws InputError.
  void set(const std::string& path, const std::string& value, const std::string& origin = "set by the caller",
           const std::string& directory = ".");

  /// The entry of that name. The InputError for an unknown one suggests the nearest and starts with `origin`.
  const Entry& entry(const std::string& path, const std::string& origin = "") const;
  const std::vector<Entry>& entries() const { return entries_; }

  bool has_value(const std::string& path) const { return !text(path).empty(); }
  bool is_auto(const std::string& path) const { return text(path) == "auto"; }
  const std::string& text(const std::string& path) const { return entry(path).value; }
  double real(const std::string& path) const;
  int integer(const std::string& path) const;
  bool boolean(const std::string& path) const { return text(path) == "true"; }

  /// "file:line: Section/Key = value", the start of every message about an entry.
  std::string label(const std::string& path) const;
  [[noreturn]] void reject(const std::string& path, const std::string& reason) const;

 private:
  std::vector<Entry> entries_;
};

}  // namespace specfrac
