// What keeps two runs out of one output directory.

#pragma once

#include <filesystem>
#include <vector>

namespace specfrac {

/// Holds a directory for as long as it lives. The system gives it up if the process is killed.
class DirectoryLock {
 public:
  /// Creates the directory if need be. Throws InputError if another run holds it.
  explicit DirectoryLock(const std::filesystem::path& directory);
  /// Removes the directories that it has created, if they are still empty.
  ~DirectoryLock();
  DirectoryLock(const DirectoryLock&) = delete;
  DirectoryLock& operator=(const DirectoryLock&) = delete;

 private:
  std::filesystem::path file_;
  int descriptor_ = -1;
  std::vector<std::filesystem::path> created_;  ///< the innermost first
};

}  // namespace specfrac
