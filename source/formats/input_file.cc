#include "formats/input_file.h"

#include <algorithm>
#include <boost/locale/encoding_utf.hpp>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

using boost::locale::conv::utf_to_utf;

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

}  // namespace specfrac
