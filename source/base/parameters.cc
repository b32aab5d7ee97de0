// Checks values against their rules, and finds entries by names in any spelling.

#include "specfrac/base/parameters.h"

#include <cmath>
#include <filesystem>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

std::string canonical_path(const std::string& path) {
  std::vector<std::string> parts = split(path, '/');
  for (auto& part : parts) part = canonical(part);
  return join(parts, "/");
}

/// The value in its stored form, or the reason why the rule refuses it as an InputError.
std::string accepted(const Rule& rule, const std::string& value, const std::string& directory) {
  if (rule.kind == Rule::Kind::text) return value;
  if (rule.kind == Rule::Kind::path)
    return std::filesystem::absolute(std::filesystem::path(directory) / (value.empty() ? "." : value)).string();
  if (rule.kind == Rule::Kind::choice) {
    std::string word = lower(value);
    if (word == "yes" || word == "on") word = "true";
    if (word == "no" || word == "off") word = "false";
    for (const auto& choice : rule.choices)
      if (choice == word) return word;
    throw InputError(cat("use ", rule.describe(), ". Did you mean ", nearest(value, rule.choices), "?"));
  }
  if (rule.takes_auto && lower(value) == "auto") return "auto";
  const auto number = parse_number(value);
  if (!number && value.find(',') != std::string::npos)
    throw InputError(cat("use ", rule.describe(), ", with a decimal point and no comma"));
  if (!number || *number < rule.low || *number > rule.high || (rule.excludes_low && *number == rule.low) ||
      (rule.kind == Rule::Kind::integer && *number != std::floor(*number)))
    throw InputError("use " + rule.describe());
  return value;
}

}  // namespace

Rule Rule::text() { return {}; }
Rule Rule::path() { return {Kind::path, 0, 0, false, {}}; }
Rule Rule::real(double low, double high) { return {Kind::real, low, high, false, {}}; }
Rule Rule::positive(double high) { return {Kind::real, 0, high, true, {}}; }
Rule Rule::integer(double low, double high) { return {Kind::integer, low, high, false, {}}; }
Rule Rule::choice(std::vector<std::string> choices) { return {Kind::choice, 0, 0, false, std::move(choices)}; }
Rule Rule::boolean() { return choice({"true", "false"}); }

Rule Rule::or_auto(double usual_value) const {
  Rule rule = *this;
  rule.takes_auto = true;
  rule.usual = usual_value;
  return rule;
}

std::string Rule::describe() const {
  switch (kind) {
    case Kind::text:
      return "";
    case Kind::path:
      return "a file name";
    case Kind::choice:
      return "one of " + join(choices);
    case Kind::integer:
      return cat("a whole number from ", fixed(low, 0), " to ", fixed(high, 0));
    case Kind::real:
      break;
  }
  return cat("a number ", excludes_low ? "above " : "of at least ", low,
             std::isinf(high) ? "" : cat(" and at most ", high), takes_auto ? ", or auto" : "");
}

bool Parameters::Entry::is_default() const {
  const auto number = parse_number(value);
  return number ? number == parse_number(default_value) : lower(value) == default_value;
}

void Parameters::declare(const std::string& path, const std::string& default_value, Rule rule,
                         const std::string& help) {
  for (const auto& other : entries_)
    if (other.path == path) throw std::logic_error("the parameter " + path + " is declared twice");
  entries_.push_back({path, default_value, std::move(rule), help, default_value, ""});
}

void Parameters::declare_for(const std::string& choice, const std::function<void()>& declare_own) {
  const std::size_t first = entries_.size();
  declare_own();
  for (std::size_t k = first; k < entries_.size(); ++k) {
    entries_[k].choice = choice;
    entries_[k].help.insert(0, choice + ": ");
  }
}

void Parameters::set(const std::string& path, const std::string& value, const std::string& origin,
                     const std::string& directory) {
  Entry& target = entries_[&entry(path, origin) - entries_.data()];
  const std::string plain = unquote(trim(value));
  try {
    if (plain.find_first_of("\r\n") != std::string::npos) throw InputError("write the value on one line");
    const bool left_out = plain.empty() && (target.default_value.empty() || target.rule.kind == Rule::Kind::text);
    target.value = left_out ? "" : accepted(target.rule, plain, directory);
    target.origin = origin;
  } catch (const InputError& error) {
    throw InputError(cat(origin, ": ", target.path, " = ", excerpt(plain), ": ", error.what()));
  }
}

const Parameters::Entry& Parameters::entry(const std::string& path, const std::string& origin) const {
  for (const auto& candidate : entries_)
    if (candidate.path == path) return candidate;
  const std::string wanted = canonical_path(path);
  const auto key_of = [](const std::string& name) { return name.substr(name.rfind('/') + 1); };
  std::vector<std::string> all;
  std::vector<std::string> same_key;
  for (const auto& candidate : entries_) {
    const std::string name = canonical_path(candidate.path);
    if (name == wanted) return candidate;
    all.push_back(candidate.path);
    if (key_of(name) == key_of(wanted)) same_key.push_back(candidate.path);
  }
  throw InputError(cat(origin, origin.empty() ? "" : ": ", "there is no parameter '", excerpt(path), "'. Did you mean ",
                       nearest(path, same_key.empty() ? all : same_key), "?"));
}

double Parameters::real(const std::string& path) const {
  if (entry(path).rule.takes_auto && is_auto(path)) return entry(path).rule.usual;
  const auto number = parse_number(text(path));
  if (!number) reject(path, "use a number");
  return *number;
}

int Parameters::integer(const std::string& path) const { return static_cast<int>(real(path)); }

std::string Parameters::label(const std::string& path) const {
  const Entry& found = entry(path);
  return cat(found.origin.empty() ? "by default" : found.origin, ": ", found.path, " = ", excerpt(found.value));
}

void Parameters::reject(const std::string& path, const std::string& reason) const {
  throw InputError(label(path) + ": " + reason);
}

}  // namespace specfrac
