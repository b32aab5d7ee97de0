// What a run tells its user.

#pragma once

#include <filesystem>
#include <functional>
#include <set>
#include <vector>

#include "base/stopwatch.h"

namespace specfrac {

/// The screen and log.txt. Only the first rank's log has a screen.
class Log {
 public:
  /// Takes one line, without its end.
  using Screen = std::function<void(const std::string&)>;

  /// On the standard output, or nowhere.
  explicit Log(bool prints);
  explicit Log(Screen screen) : screen_(std::move(screen)) {}

  void say(const std::string& line);
  /// Says "note: ...", unless it has said the same before.
  void note(const std::string& text);
  /// Shows on the screen only, and only if nothing has been shown for two seconds.
  void progress(const std::string& line);
  /// Appends what has been said since the last call.
  void save(const std::filesystem::path& file);
  /// For the file only.
  void record(const std::string& line) { text_ += line + '\n'; }

  const std::string& text() const { return text_; }
  const std::vector<std::string>& notes() const { return notes_; }

 private:
  Screen screen_;
  std::string text_;
  std::size_t saved_ = 0;  ///< bytes of the text
  std::vector<std::string> notes_;
  std::set<std::string> noted_;  ///< the same, to look them up
  Stopwatch silence_;
};

}  // namespace specfrac
