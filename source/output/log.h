// What a run tells its user.

#pragma once

#include <filesystem>
#include <set>

#include "base/stopwatch.h"

namespace specfrac {

/// The screen and log.txt. Only the first rank's log prints.
class Log {
 public:
  explicit Log(bool prints) : prints_(prints) {}

  void say(const std::string& line);
  /// Says "note: ...", unless it has said the same before.
  void note(const std::string& text);
  /// Shows on the screen only, and only if nothing has been shown for two seconds.
  void progress(const std::string& line);
  /// Appends what has been said since the last call.
  void save(const std::filesystem::path& file);
  /// For the file only.
  void record(const std::string& line) { unsaved_ += line + '\n'; }

 private:
  bool prints_;
  std::string unsaved_;
  std::set<std::string> notes_;
  Stopwatch silence_;
};

}  // namespace specfrac
