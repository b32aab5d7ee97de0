// Writing files safely.

#pragma once

#include <cstdio>
#include <filesystem>
#include <string_view>

namespace specfrac {

/// How the message of every failed write starts. Other ranks learn only the message of an error.
constexpr const char* write_failure = "cannot write ";

/// Writes a file under a temporary name and renames it when it is whole, so that a reader or a kill never meets half
/// of it. Every failure, a full disk included, is a ComputationError.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  void write(std::string_view bytes);
  /// `is_durable` also waits for the disk.
  void commit(bool is_durable = false);

  static std::filesystem::path temporary_of(const std::filesystem::path& path);

 private:
  std::filesystem::path path_;
  std::FILE* file_;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);
void append_to_file(const std::filesystem::path& path, std::string_view bytes, bool is_durable = false);

}  // namespace specfrac
