// The guard against overwriting a user's files or losing earlier results.

#pragma once

#include <filesystem>
#include <set>

#include "base/communicator.h"

namespace specfrac {

/// The output directory. It lists the files that specfrac wrote there, and never touches any other.
///
/// An earlier run's files are set aside when the first new one is written. They are deleted when the run ends, or put
/// back if it fails on its input. All functions are collective.
class OutputDirectory {
 public:
  /// Changes nothing. Throws InputError if the place is unusable or a foreign file is in the way.
  OutputDirectory(const Communicator& comm, std::filesystem::path path);

  const Communicator& comm() const { return comm_; }
  const std::filesystem::path& path() const { return path_; }
  bool is_open() const { return is_open_; }

  /// Goes on with the earlier run's files.
  void continue_earlier_run();
  /// The path under which to write a file of this run.
  std::filesystem::path claim(const std::string& name);
  /// Writes what the first rank passes.
  void write(const std::string& name, const std::string& contents);

  void discard_earlier_run();
  void restore_earlier_run();

 private:
  void open();

  Communicator comm_;
  std::filesystem::path path_;
  std::set<std::string> claimed_;
  bool is_open_ = false;
};

}  // namespace specfrac
