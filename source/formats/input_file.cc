// Reads a file whole, has ICU decode it, and evens out what editors put into text.

#include "formats/input_file.h"

#include <unicode/ucsdet.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

constexpr std::size_t largest_encoded_text = 1U << 30U;

/// Large meshes are, and need no copy. Without an early exit the loop is vectorised.
bool is_ascii(std::string_view bytes) {
  unsigned char is_odd = 0;
  for (const char letter : bytes) is_odd |= static_cast<int>(static_cast<signed char>(letter) <= 0);
  return is_odd == 0;
}

/// ICU's first choice goes by the language, and so takes some UTF-8 for Latin-1. Its choice among UTF-8 and UTF-16 is
/// sure, if it rates one above 10.
std::string to_utf8(std::string bytes) {
  if (bytes.size() > largest_encoded_text) throw InputError("a text file of more than 1 GiB must be ASCII");
  const auto size = static_cast<std::int32_t>(bytes.size());
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  bytes += "  ";  // so that no last letter passes for the start of a longer one
  ucsdet_setText(detector.getAlias(), bytes.data(), size + 2, &status);
  std::int32_t count = 0;
  const UCharsetMatch** const matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  const auto* const unicode = std::find_if(matches, matches + count, [&](const UCharsetMatch* match) {
    const std::string_view name = ucsdet_getName(match, &status);
    return (name == "UTF-8" || name == "UTF-16LE" || name == "UTF-16BE") && ucsdet_getConfidence(match, &status) > 10;
  });
  std::string text;
  return icu::UnicodeString(bytes.data(), size,
                            unicode == matches + count ? "ISO-8859-1" : ucsdet_getName(*unicode, &status))
      .toUTF8String(text);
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
  const bool needs_icu = !is_ascii(bytes);
  std::string text = needs_icu ? to_utf8(std::move(bytes)) : std::move(bytes);
  if (!needs_icu && text.find('\r') == std::string::npos) return text;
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
