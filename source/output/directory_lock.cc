// Locks a file in the directory. A lock on the directory itself would not reach other machines over NFS.

#include "output/directory_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>

#include "base/text.h"
#include "output/files.h"
#include "specfrac/base/error.h"

namespace specfrac {

namespace fs = std::filesystem;

DirectoryLock::DirectoryLock(const fs::path& directory) : file_(fs::absolute(directory) / ".specfrac-lock") {
  for (fs::path missing = file_.parent_path(); !fs::exists(missing); missing = missing.parent_path())
    created_.push_back(missing);
  for (;;) {
    fs::create_directories(directory);
    descriptor_ = open(file_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor_ < 0) throw ComputationError(cat(write_failure, file_.string(), ": ", std::strerror(errno)));
    // Any other failure means a file system without locks, on which one run must still work.
    if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      close(descriptor_);
      throw InputError(
          cat("another run is at work in ", directory.string(), "; wait for its end, or choose another --output"));
    }
    struct stat status {};
    if (fstat(descriptor_, &status) != 0 || status.st_nlink > 0) return;
    close(descriptor_);  // its last holder has just removed it
  }
}

DirectoryLock::~DirectoryLock() {
  std::error_code is_in_use;
  fs::remove(file_, is_in_use);
  close(descriptor_);
  for (const fs::path& directory : created_) fs::remove(directory, is_in_use);
}

}  // namespace specfrac
