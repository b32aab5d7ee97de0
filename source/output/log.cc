// Prints lines and keeps them for log.txt.

#include "output/log.h"

#include <iostream>
#include <utility>

#include "output/files.h"

namespace specfrac {

void Log::say(const std::string& line) {
  if (!prints_) return;
  std::cout << line << std::endl;
  record(line);
  silence_.lap();
}

void Log::note(const std::string& text) {
  if (notes_.insert(text).second) say("note: " + text);
}

void Log::progress(const std::string& line) {
  if (!prints_ || silence_.seconds() < 2) return;
  std::cout << "  ... " << line << std::endl;
  silence_.lap();
}

void Log::save(const std::filesystem::path& file) { append_to_file(file, std::exchange(unsaved_, "")); }

}  // namespace specfrac
