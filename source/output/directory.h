// The guard against overwriting a user's files or losing earlier results.

#pragma once

#include <filesystem>
#include <memory>
#include <set>

#include "base/communicator.h"
#include "output/directory_lock.h"

namespace specfrac {

/// The output directory. It lists the files that specfrac wrote there, and never touches any other.
///
/// An earlier run's files are set aside when the first new one is written. They are deleted when the run ends, put
/// back if it fails without a result, and kept in a folder if it cannot replace them. All functions are collective.
class OutputDirectory {
 public:
  static constexpr const char* checkpoint_name = "checkpoint.bin";

  /// Changes nothing. Throws InputError if the place is unusable or a foreign file is in the way.
  OutputDirectory(const Communicator& comm, std::filesystem::path path);

  const Communicator& comm() const { return comm_; }
  const std::filesystem::path& path() const { return path_; }
  bool is_open() const { return is_open_; }

  /// Throws InputError if another run is at work here.
  void lock();
  /// Whether a new run would replace this file.
  bool would_replace(const std::filesystem::path& file) const;
  /// Whether the earlier run did not reach its end, and has left a checkpoint.
  bool holds_stopped_run() const;
  /// Sets the earlier run aside. Returns the folder in which it will stay if it was stopped, or nothing.
  std::string open();
  /// Goes on with the earlier run's files.
  void continue_earlier_run();
  /// The path under which to write a file of this run.
  std::filesystem::path claim(const std::string& name);
  /// Writes what the first rank passes.
  void write(const std::string& name, const std::string& contents);

  /// Deletes the files of this run whose names start like this.
  void remove_own(const std::string& start);
  void discard_earlier_run();
  /// Returns whether there was one. If so, this run's files are gone.
  bool restore_earlier_run();
  /// Returns the folder in which it stays, or nothing if there is none.
  std::string keep_earlier_run();
  bool has_earlier_checkpoint() const;
  bool has_own_checkpoint() const { return claimed_.count(checkpoint_name) > 0; }

 private:
  Communicator comm_;
  std::filesystem::path path_;
  std::unique_ptr<DirectoryLock> lock_;  ///< on the first rank
  std::filesystem::path aside_;          ///< where the earlier run lies
  std::set<std::string> claimed_;
  bool is_open_ = false;
};

}  // namespace specfrac
