// From a file's name to its bytes, and from those to plain text.

#pragma once

#include <cstdint>
#include <string>

namespace specfrac {

constexpr std::uintmax_t largest_data_file = std::uintmax_t{16} << 30U;

/// The bytes of a regular file. Throws InputError if it is missing, unreadable or too large.
std::string read_bytes(const std::string& path, std::uintmax_t limit = largest_data_file);

/// UTF-8 with line feeds, from UTF-8, UTF-16 or Latin-1 with any line ends and with or without a byte-order mark.
std::string decode_text(std::string bytes);

}  // namespace specfrac
