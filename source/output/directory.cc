// Keeps the list of our own files, and moves an earlier run's files aside and back.

#include "output/directory.h"

#include <unistd.h>

#include <fstream>

#include "base/text.h"
#include "output/files.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

namespace fs = std::filesystem;

constexpr const char* list_name = ".specfrac-files";
constexpr const char* earlier_name = ".specfrac-earlier";

/// The names in a directory's list. Only plain names count, so that a damaged list cannot point elsewhere.
std::set<std::string> listed_in(const fs::path& directory) {
  std::set<std::string> names;
  std::ifstream list(directory / list_name);
  for (std::string name; std::getline(list, name);)
    if (!name.empty() && name[0] != '.' && name.find('/') == std::string::npos) names.insert(name);
  return names;
}

bool is_present(const fs::path& path) { return fs::exists(fs::symlink_status(path)); }

void remove_listed(const fs::path& directory) {
  for (const std::string& name : listed_in(directory)) {
    fs::remove(directory / name);
    fs::remove(AtomicFile::temporary_of(directory / name));
  }
  fs::remove(directory / list_name);
}

/// The list is copied first and removed last, so that after a kill every file is in the list beside it.
void move_listed(const fs::path& from, const fs::path& to) {
  fs::copy_file(from / list_name, to / list_name, fs::copy_options::overwrite_existing);
  for (const std::string& name : listed_in(from))
    if (is_present(from / name)) fs::rename(from / name, to / name);
  remove_listed(from);
}

[[noreturn]] void refuse(const fs::path& file) {
  throw InputError(
      cat(file.string(), " is in the way, and specfrac did not write it; move it, or choose another --output"));
}

}  // namespace

OutputDirectory::OutputDirectory(const Communicator& comm, fs::path path) : comm_(comm), path_(std::move(path)) {
  comm_.on_root([&] {
    std::error_code error;
    fs::path existing = fs::absolute(path_, error);
    while (!fs::exists(existing, error) && existing.has_relative_path()) existing = existing.parent_path();
    if (!fs::is_directory(existing, error) || access(existing.c_str(), W_OK) != 0)
      throw InputError(cat("the output directory ", path_.string(), " cannot be used: ", existing.string(),
                           " is no directory that you can write to; choose another --output"));
    const std::set<std::string> own = listed_in(path_);
    for (const char* name : {"summary.json", "parameters.prm", "log.txt"})
      if (is_present(path_ / name) && own.count(name) == 0) refuse(path_ / name);
  });
}

void OutputDirectory::continue_earlier_run() {
  discard_earlier_run();  // what that run had set aside before it was killed
  std::string names;
  if (comm_.is_root())
    for (const std::string& name : listed_in(path_)) names += name + '/';
  comm_.broadcast(names);
  for (const std::string& name : split(names, '/')) claimed_.insert(name);
  is_open_ = true;
}

void OutputDirectory::open() {
  discard_earlier_run();  // of a run that was killed
  comm_.on_root([&] {
    fs::create_directories(path_);
    if (!is_present(path_ / list_name)) return;
    fs::create_directory(path_ / earlier_name);
    move_listed(path_, path_ / earlier_name);
  });
  is_open_ = true;
}

fs::path OutputDirectory::claim(const std::string& name) {
  if (!is_open_) open();
  if (claimed_.insert(name).second) {
    comm_.on_root([&] {
      if (is_present(path_ / name)) refuse(path_ / name);
      append_to_file(path_ / list_name, name + '\n');
    });
  }
  return path_ / name;
}

void OutputDirectory::write(const std::string& name, const std::string& contents) {
  const fs::path file = claim(name);
  comm_.on_root([&] { write_file(file, contents); });
}

void OutputDirectory::discard_earlier_run() {
  comm_.on_root([&] {
    if (!is_present(path_ / earlier_name)) return;
    remove_listed(path_ / earlier_name);
    std::error_code keeps_foreign_files;
    fs::remove(path_ / earlier_name, keeps_foreign_files);
  });
}

void OutputDirectory::restore_earlier_run() {
  if (!is_open_) return;
  comm_.on_root([&] {
    if (!is_present(path_ / earlier_name / list_name)) return;
    remove_listed(path_);
    move_listed(path_ / earlier_name, path_);
  });
  discard_earlier_run();
}

}  // namespace specfrac
