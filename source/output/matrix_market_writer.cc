// Writes the array under a comment by which a later run knows the file as ours.

#include "output/matrix_market_writer.h"

#include <unistd.h>

#include <fstream>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

constexpr std::string_view output_start = "%%MatrixMarket matrix array real general\n% written by specfrac\n";

}  // namespace

void MatrixMarketWriter::check_path(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  const fs::path directory = fs::absolute(path).parent_path();
  if (!fs::is_directory(directory) || access(directory.c_str(), W_OK) != 0)
    throw InputError(
        cat("--output ", path.string(), ": ", directory.string(), " is no directory that you can write to"));
  if (!fs::exists(fs::symlink_status(path))) return;
  std::string start(output_start.size(), '\0');
  if (fs::is_regular_file(path)) std::ifstream(path).read(start.data(), static_cast<std::streamsize>(start.size()));
  if (!fs::is_regular_file(path) || (start != output_start && fs::file_size(path) > 0))
    throw InputError(
        cat("--output ", path.string(), ": it exists, and specfrac did not write it; choose another name"));
}

MatrixMarketWriter::MatrixMarketWriter(const std::filesystem::path& path, std::int64_t rows, std::int64_t columns)
    : file_(path) {
  file_.write(cat(output_start, rows, " ", columns, "\n"));
}

void MatrixMarketWriter::add_column(const std::vector<double>& values) {
  std::string text;
  for (const double value : values) {
    (text += all_digits(value)) += '\n';
    if (text.size() < 1U << 16U) continue;
    file_.write(text);
    text.clear();
  }
  file_.write(text);
}

}  // namespace specfrac
