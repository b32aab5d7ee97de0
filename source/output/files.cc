// Writes, flushes and renames files, and checks every step.

#include "output/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstring>
#include <utility>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

void require(bool succeeded, const std::filesystem::path& path) {
  if (!succeeded) throw ComputationError(cat(write_failure, path.string(), ": ", std::strerror(errno)));
}

bool write_all(std::FILE* file, std::string_view bytes) {
  return bytes.empty() || std::fwrite(bytes.data(), bytes.size(), 1, file) == 1;
}

bool close_file(std::FILE* file, bool is_durable) {
  const bool is_flushed = std::fflush(file) == 0 && (!is_durable || fsync(fileno(file)) == 0);
  return std::fclose(file) == 0 && is_flushed;
}

/// A new name survives a power cut only once its directory is on the disk too.
bool sync_directory(const std::filesystem::path& directory) {
  const int descriptor = open(directory.empty() ? "." : directory.c_str(), O_RDONLY | O_DIRECTORY);
  if (descriptor < 0) return errno == EACCES;  // one may be allowed to write there, but not to read
  const bool is_synced = fsync(descriptor) == 0 || errno == EINVAL;  // some network file systems have no such call
  return close(descriptor) == 0 && is_synced;
}

}  // namespace

std::filesystem::path AtomicFile::temporary_of(const std::filesystem::path& path) {
  return path.parent_path() / ("." + path.filename().string() + ".specfrac-part");
}

AtomicFile::AtomicFile(std::filesystem::path path)
    : path_(std::move(path)), file_(std::fopen(temporary_of(path_).c_str(), "wb")) {
  require(file_ != nullptr, path_);
}

AtomicFile::~AtomicFile() {
  if (file_ != nullptr) std::fclose(file_);
  std::error_code ignored;
  std::filesystem::remove(temporary_of(path_), ignored);
}

void AtomicFile::write(std::string_view bytes) { require(write_all(file_, bytes), path_); }

void AtomicFile::commit(bool is_durable) {
  require(close_file(std::exchange(file_, nullptr), is_durable) &&
              std::rename(temporary_of(path_).c_str(), path_.c_str()) == 0,
          path_);
  if (is_durable) require(sync_directory(path_.parent_path()), path_);
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

void append_to_file(const std::filesystem::path& path, std::string_view bytes, bool is_durable) {
  std::FILE* file = std::fopen(path.c_str(), "ab");
  require(file != nullptr, path);
  const bool is_written = write_all(file, bytes);
  require(close_file(file, is_durable) && is_written, path);
}

}  // namespace specfrac
