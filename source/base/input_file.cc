#include "base/input_file.h"

#include <algorithm>
#include <boost/locale/encoding_utf.hpp>
#include <charconv>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

using boost::locale::conv::utf_to_utf;

bool is_blank(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

std::string to_utf8(const std::string& bytes) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(bytes[i]); };
  if (bytes.size() >= 2) {
    const bool little = (byte(0) == 0xff && byte(1) == 0xfe) || (byte(0) != 0 && byte(1) == 0);
    const bool big = (byte(0) == 0xfe && byte(1) == 0xff) || (byte(0) == 0 && byte(1) != 0);
    if (little || big) {
      std::u16string units;
      for (std::size_t i = 0; i + 1 < bytes.size(); i += 2)
        units += static_cast<char16_t>(little ? byte(i) + 256 * byte(i + 1) : byte(i + 1) + 256 * byte(i));
      return utf_to_utf<char>(units);
    }
  }
  if (std::all_of(bytes.begin(), bytes.end(), [](unsigned char letter) { return letter < 0x80; })) return bytes;
  try {
    return utf_to_utf<char>(bytes, boost::locale::conv::stop);
  } catch (const boost::locale::conv::conversion_error&) {
    std::u16string latin1;
    for (std::size_t i = 0; i < bytes.size(); ++i) latin1 += byte(i);
    return utf_to_utf<char>(latin1);
  }
}

}  // namespace

std::string read_bytes(const std::string& path, std::uintmax_t limit) {
  std::error_code error;
  if (!std::filesystem::exists(path, error))
    throw InputError(cat("the file ", path, " does not exist; check its name"));
  if (!std::filesystem::is_regular_file(path, error)) throw InputError(path + " is not a regular file");
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (size > limit)
    throw InputError(cat(path, " has ", size, " bytes, above the limit of ", limit, " for such a file"));
  std::string bytes(size, '\0');
  std::ifstream file(path, std::ios::binary);
  if (!file.read(bytes.data(), static_cast<std::streamsize>(size)))
    throw InputError(cat("cannot read ", path, ": ", std::strerror(errno)));
  return bytes;
}

std::string decode_text(const std::string& bytes) {
  std::string text = to_utf8(bytes);
  std::size_t length = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    char letter = text[i];
    if (letter == '\r') {
      if (text[i + 1] == '\n') continue;
      letter = '\n';
    } else if (letter == '\xef' && text.compare(i, 3, "\xef\xbb\xbf") == 0) {  // byte-order mark
      i += 2;
      continue;
    } else if (letter == '\xc2' && text[i + 1] == '\xa0') {  // no-break space
      letter = ' ';
      ++i;
    } else if (letter == '\xe2' && text.compare(i, 3, "\xe2\x88\x92") == 0) {  // typeset minus
      letter = '-';
      i += 2;
    }
    text[length++] = letter;
  }
  text.resize(length);
  return text;
}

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

std::string Scanner::line() {
  const std::size_t end = std::min(contents_.find('\n', position_), contents_.size());
  std::string result = trim(std::string_view(contents_).substr(position_, end - position_));
  position_ = std::min(end + 1, contents_.size());
  return result;
}

double Scanner::real() {
  const std::string_view text = word();
  const auto number = parse_decimal(text);
  if (!number) fail(cat("expected a finite number with a decimal point, found '", excerpt(text), "'"));
  return *number;
}

std::int64_t Scanner::integer() {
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
