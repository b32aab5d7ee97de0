// The result file of `specfrac matrix`.

#pragma once

#include <vector>

#include "output/files.h"

namespace specfrac {

/// A dense Matrix Market array, written column by column with all digits. The file appears with commit().
class MatrixMarketWriter {
 public:
  /// Throws InputError unless the file can be written, and is new, empty or one of ours.
  static void check_path(const std::filesystem::path& path);

  MatrixMarketWriter(const std::filesystem::path& path, std::int64_t rows, std::int64_t columns);

  void add_column(const std::vector<double>& values);
  void commit() { file_.commit(); }

 private:
  AtomicFile file_;
};

}  // namespace specfrac
