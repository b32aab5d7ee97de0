// Reads a file whole, tells its encoding, and evens out what editors put into text.

#include "formats/input_file.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <memory>
#include <optional>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

/// Converts to UTF-8 by iconv. It skips `unit` bytes where the input is invalid, and gives up if that is 0.
std::optional<std::string> converted(const std::string& bytes, const char* encoding, std::size_t unit) {
  const iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw InputError(cat("this system's iconv cannot read ", encoding, "; save the file as ASCII"));
  const std::unique_ptr<std::remove_pointer_t<iconv_t>, int (*)(iconv_t)> closer(converter, iconv_close);
  std::string text;
  std::array<char, 4096> buffer{};
  char* input = const_cast<char*>(bytes.data());  // iconv only reads it
  for (std::size_t left = bytes.size(); left > 0;) {
    char* output = buffer.data();
    std::size_t room = buffer.size();
    const bool is_invalid = iconv(converter, &input, &left, &output, &room) == SIZE_MAX && errno != E2BIG;
    text.append(buffer.data(), output);
    if (!is_invalid) continue;
    if (unit == 0) return std::nullopt;
    input += std::min(unit, left);
    left -= std::min(unit, left);
  }
  return text;
}

/// Whether it is ASCII with Unix line ends, as large files are. Without an early exit the loop is vectorised.
bool is_plain(std::string_view bytes) {
  std::array<char, 64> block{};
  for (; !bytes.empty(); bytes.remove_prefix(std::min(bytes.size(), block.size()))) {
    bytes.copy(block.data(), block.size());
    if (bytes.size() < block.size()) std::fill(block.begin() + bytes.size(), block.end(), ' ');
    unsigned char is_odd = 0;
    for (const char letter : block)
      is_odd |= static_cast<int>(static_cast<signed char>(letter) <= 0) | static_cast<int>(letter == '\r');
    if (is_odd != 0) return false;
  }
  return true;
}

/// UTF-16 shows by its byte-order mark or by a zero in the first letter. What is no valid UTF-8 is Latin-1.
std::string to_utf8(const std::string& bytes) {
  if (bytes.size() >= 2) {
    if (bytes.compare(0, 2, "\xff\xfe") == 0 || (bytes[0] != 0 && bytes[1] == 0))
      return *converted(bytes, "UTF-16LE", 2);
    if (bytes.compare(0, 2, "\xfe\xff") == 0 || (bytes[0] == 0 && bytes[1] != 0))
      return *converted(bytes, "UTF-16BE", 2);
  }
  if (std::all_of(bytes.begin(), bytes.end(), [](unsigned char letter) { return letter < 0x80; })) return bytes;
  std::optional<std::string> text = converted(bytes, "UTF-8", 0);
  return text ? std::move(*text) : *converted(bytes, "ISO-8859-1", 1);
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

std::string decode_text(std::string bytes) {
  if (is_plain(bytes)) return bytes;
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

}  // namespace specfrac
