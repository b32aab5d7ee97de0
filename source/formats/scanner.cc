// Moves through a file's contents, and counts the lines only when it has to report a fault.

#include "formats/scanner.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

bool is_blank(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

}  // namespace

bool Scanner::at_end() {
  while (position_ < contents_.size() && is_blank(contents_[position_])) ++position_;
  return position_ == contents_.size();
}

bool Scanner::at_line_end() {
  while (position_ < contents_.size() && contents_[position_] != '\n' && is_blank(contents_[position_])) ++position_;
  return position_ == contents_.size() || contents_[position_] == '\n';
}

std::string_view Scanner::word() {
  if (at_end()) fail("the file ends too early; was it cut off?");
  const std::size_t start = position_;
  while (position_ < contents_.size() && !is_blank(contents_[position_])) ++position_;
  return std::string_view(contents_).substr(start, position_ - start);
}

std::string Scanner::line() { return trim(raw_line()); }

std::string Scanner::raw_line() {
  const std::size_t start = position_;
  skip_line();
  return contents_.substr(start, position_ - start - (position_ > start && contents_[position_ - 1] == '\n' ? 1 : 0));
}

void Scanner::skip_line() { position_ = std::min(contents_.find('\n', position_), contents_.size() - 1) + 1; }

bool Scanner::takes_word(const std::string& wanted) {
  const std::size_t start = position_;
  if (!at_end() && lower(std::string(word())) == wanted) return true;
  position_ = start;
  return false;
}

template <typename Number>
bool Scanner::read_plain(Number& number) {
  if (at_end()) return false;
  const char* const first = contents_.data() + position_;
  const auto [end, error] = std::from_chars(first, contents_.data() + contents_.size(), number);
  if (error != std::errc() || !is_blank(*end) || !std::isfinite(number)) return false;
  position_ += end - first;
  return true;
}

double Scanner::real() {
  if (double plain = 0; read_plain(plain)) return plain;
  const std::string_view text = word();
  const auto number = parse_decimal(text);
  if (!number) fail(cat("expected a finite number with a decimal point, found '", excerpt(text), "'"));
  return *number;
}

double Scanner::real_or_nan() {
  if (double plain = 0; read_plain(plain)) return plain;
  const std::size_t start = position_;
  const std::string text = lower(std::string(word()));
  if (text.find("nan") != std::string::npos || text.find("inf") != std::string::npos) return NAN;
  if (char* end = nullptr; std::abs(std::strtod(text.c_str(), &end)) < 1e-300 && *end == 0) return 0;  // underflow
  position_ = start;
  return real();
}

std::int64_t Scanner::integer() {
  if (std::int32_t plain = 0; read_plain(plain)) return plain;
  const double number = real();
  if (number != std::floor(number) || std::abs(number) > 0x1p53) fail(cat("expected a whole number, found ", number));
  return static_cast<std::int64_t>(number);
}

std::size_t Scanner::checked_count(std::int64_t count) const {
  if (count < 0 || static_cast<std::size_t>(count) > contents_.size() - position_)
    fail(cat("the file announces ", count, " items but cannot hold them; was it cut off?"));
  return count;
}

void Scanner::raw(void* target, std::size_t bytes, bool reversed) {
  if (bytes > contents_.size() - position_) fail("the file ends too early; was it cut off?");
  char* first = static_cast<char*>(target);
  std::copy_n(contents_.data() + position_, bytes, first);
  if (reversed) std::reverse(first, first + bytes);
  position_ += bytes;
}

void Scanner::skip_past(const std::string& marker) {
  const auto found = contents_.find(marker, position_);
  if (found == std::string::npos) fail(cat(excerpt(marker), " is missing; was the file cut off?"));
  position_ = found + marker.size();
}

void Scanner::fail(const std::string& reason) const {
  // The line of the last byte read, also when that byte was the line feed.
  const auto last = contents_.begin() + static_cast<std::ptrdiff_t>(std::max<std::size_t>(position_, 1) - 1);
  throw InputError(cat(name_, ":", 1 + std::count(contents_.begin(), last, '\n'), ": ", reason));
}

}  // namespace specfrac
