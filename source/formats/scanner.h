// The tokens that the readers of meshes, matrices and tables are made from.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace specfrac {

/// Reads words, lines and raw bytes from a file's contents. Every failure is an InputError with the name and the line.
class Scanner {
 public:
  Scanner(std::string name, std::string contents) : name_(std::move(name)), contents_(std::move(contents)) {}

  /// Whether only white space is left, which it skips.
  bool at_end();
  /// Whether the current line holds no further word.
  bool at_line_end();
  char peek() const { return contents_[position_]; }
  std::string_view word();
  /// The rest of the current line, trimmed.
  std::string line();
  /// The same with its blanks.
  std::string raw_line();
  void skip_line();
  /// Reads the next word only if it is this one, in any letter case.
  bool takes_word(const std::string& wanted);
  double real();
  /// Data may hold nan and inf, which both count as no value.
  double real_or_nan();
  std::int64_t integer();
  /// Checks a number of items against the bytes left, so that a damaged count allocates nothing.
  std::size_t checked_count(std::int64_t count) const;
  std::size_t count() { return checked_count(integer()); }
  void raw(void* target, std::size_t bytes, bool reversed);
  std::size_t position() const { return position_; }
  void move_to(std::size_t position) { position_ = position; }
  bool holds(const std::string& marker) const { return contents_.find(marker) != std::string::npos; }
  /// Moves behind the next occurrence of `marker`.
  void skip_past(const std::string& marker);

  [[noreturn]] void fail(const std::string& reason) const;

 private:
  /// The quick way for a number in its usual form. Returns whether the next word is one.
  template <typename Number>
  bool read_plain(Number& number);

  std::string name_;
  std::string contents_;
  std::size_t position_ = 0;
};

}  // namespace specfrac
