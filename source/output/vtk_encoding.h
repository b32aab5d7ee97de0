// VTK's binary form of an array: blocks in zlib's format, and a header of their sizes, both in base64.

#pragma once

#include "output/files.h"

namespace specfrac {

void write_encoded(AtomicFile& file, std::string_view bytes);

}  // namespace specfrac
