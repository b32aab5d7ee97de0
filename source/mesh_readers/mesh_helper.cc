// Unpacks the helper into a directory of its own, and starts Python there, without a shell.

#include "mesh_readers/mesh_helper.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <fstream>

#include "base/text.h"
#include "formats/input_file.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

namespace files = std::filesystem;

/// The name and the text of each module. cmake/mesh_helper.cmake makes the list.
const std::pair<const char*, const char*> modules[] = {
#include "mesh_helper_modules.inc"
};

/// The helper's exit status if it cannot import a module.
constexpr int lacks_module = 3;

class Workplace {
 public:
  Workplace() {
    std::error_code error;
    std::string name = files::absolute(files::temp_directory_path(error) / "specfrac-XXXXXX");
    if (error || mkdtemp(name.data()) == nullptr)
      throw ComputationError(
          "cannot make a temporary directory for reading the mesh; set TMPDIR to one that you may write to");
    path = name;
  }
  ~Workplace() {
    std::error_code ignored;
    files::remove_all(path, ignored);
  }
  Workplace(const Workplace&) = delete;
  Workplace& operator=(const Workplace&) = delete;

  void write(const char* name, std::string_view contents) const {
    if (!(std::ofstream(path / name) << contents << std::flush))
      throw ComputationError(cat("cannot write into ", path.string(), "; set TMPDIR to a directory with room"));
  }

  files::path path;
};

/// The status as waitpid gives it, or nothing if there is no such program. It works in `directory`, so that Python
/// imports nothing from beside the mesh.
std::optional<int> run(std::vector<std::string> words, const files::path& directory) {
  std::vector<char*> arguments(words.size() + 1, nullptr);
  for (std::size_t k = 0; k < words.size(); ++k) arguments[k] = words[k].data();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, directory.c_str());
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "errors", O_WRONLY | O_CREAT | O_TRUNC, 0600);
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) return std::nullopt;
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  return status;
}

/// Debian's packages belong to its own interpreter, which need not be the first on the PATH.
std::vector<std::string> interpreters() {
  const char* chosen = std::getenv("SPECFRAC_PYTHON");
  if (chosen == nullptr || *chosen == 0) return {"/usr/bin/python3", "python3"};
  return {std::strchr(chosen, '/') != nullptr ? files::absolute(chosen).string() : chosen};
}

std::string last_line_of(const files::path& file) {
  const std::string text = trim(read_bytes(file));
  return text.substr(text.rfind('\n') + 1);
}

}  // namespace

std::string convert_mesh(const std::string& path, const std::string& format, const std::optional<std::string>& text) {
  const Workplace place;
  for (const auto& [name, source] : modules) place.write(name, source);
  if (text) place.write("text", *text);
  const files::path input = text ? place.path / "text" : files::absolute(path);
  std::string lack;
  for (const std::string& python : interpreters()) {
    const std::optional<int> status = run({python, "-B", place.path, format, input, "records"}, place.path);
    if (!status) continue;
    if (*status == 0 && files::exists(place.path / "records")) return read_bytes(place.path / "records", UINTMAX_MAX);
    if (WIFSIGNALED(*status))
      throw InputError(cat(path, ": the reader of ", format, " files was stopped (", strsignal(WTERMSIG(*status)),
                           "); is the file damaged?"));
    const std::string cause = last_line_of(place.path / "errors");
    if (WEXITSTATUS(*status) != lacks_module)
      throw InputError(cat(path, ": ", cause.empty() ? cat(python, " gave no answer") : cause));
    if (lack.empty()) lack = cause;
  }
  if (lack.empty())
    lack = cat("reading ", format, " needs Python, and ", join(interpreters(), " or "),
               " was not found. Install it with: sudo apt-get install python3-numpy");
  throw InputError(cat(path, ": ", lack));
}

}  // namespace specfrac
