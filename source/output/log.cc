// Prints lines and keeps them for log.txt.

#include "output/log.h"

#include <iostream>
#include <utility>

#include "output/files.h"

namespace specfrac {

Log::Log(bool prints) {
  if (prints) screen_ = [](const std::string& line) { std::cout << line << std::endl; };
}

void Log::say(const std::string& line) {
  if (screen_) screen_(line);
  record(line);
  silence_.lap();
}

void Log::note(const std::string& text) {
  if (!noted_.insert(text).second) return;
  notes_.push_back(text);
  say("note: " + text);
}

void Log::progress(const std::string& line) {
  if (!screen_ || silence_.seconds() < 2) return;
  screen_("  ... " + line);
  silence_.lap();
}

void Log::save(const std::filesystem::path& file) {
  append_to_file(file, text_.substr(std::exchange(saved_, text_.size())));
}

}  // namespace specfrac
