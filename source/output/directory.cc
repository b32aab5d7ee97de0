// Keeps the list of our own files, and moves an earlier run's files aside and back.

#include "output/directory.h"

#include <unistd.h>

#include <fstream>
#include <nlohmann/json.hpp>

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

bool has_checkpoint(const fs::path& directory) {
  return listed_in(directory).count(OutputDirectory::checkpoint_name) > 0 &&
         is_present(directory / OutputDirectory::checkpoint_name);
}

/// A run in time enters its summary when it reaches its end.
bool has_finished(const fs::path& directory) {
  const nlohmann::json summary = nlohmann::json::parse(std::ifstream(directory / "summary.json"), nullptr, false);
  return summary.contains("runs") && !summary["runs"].empty();
}

fs::path free_folder_in(const fs::path& directory) {
  for (int number = 1;; ++number)
    if (fs::path folder = directory / cat("earlier-run-", number); !is_present(folder)) return folder;
}

void remove_folder(const fs::path& folder) {
  remove_listed(folder);
  std::error_code keeps_foreign_files;
  fs::remove(folder, keeps_foreign_files);
}

/// Decides on the files that a killed run had set aside, as that run would have on any other failure.
void settle_after_kill(const fs::path& directory) {
  const fs::path earlier = directory / earlier_name;
  if (!is_present(earlier / list_name)) return;
  const std::set<std::string> names = listed_in(earlier);
  const auto lies_aside = [&](const std::string& name) { return is_present(earlier / name); };
  if (std::any_of(names.begin(), names.end(), lies_aside) && !is_present(directory / "summary.json")) {
    if (listed_in(directory) != names) remove_listed(directory);  // else it was killed amid moving them
    move_listed(earlier, directory);
  }
  has_checkpoint(earlier) ? fs::rename(earlier, free_folder_in(directory)) : remove_folder(earlier);
}

[[noreturn]] void refuse(const fs::path& file) {
  throw InputError(
      cat(file.string(), " is in the way, and specfrac did not write it; move it, or choose another --output"));
}

}  // namespace

OutputDirectory::OutputDirectory(const Communicator& comm, fs::path path)
    : comm_(comm), path_(std::move(path)), aside_(path_ / earlier_name) {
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

void OutputDirectory::lock() {
  comm_.on_root([&] {
    lock_ = std::make_unique<DirectoryLock>(path_);
    settle_after_kill(path_);
  });
}

bool OutputDirectory::would_replace(const fs::path& file) const {
  std::error_code differs;
  const fs::path target = fs::canonical(file, differs);
  return comm_.any(comm_.is_root() && fs::equivalent(target.parent_path(), path_, differs) &&
                   listed_in(path_).count(target.filename().string()) > 0);
}

bool OutputDirectory::holds_stopped_run() const {
  return comm_.any(comm_.is_root() && has_checkpoint(path_) && !has_finished(path_));
}

bool OutputDirectory::has_earlier_checkpoint() const { return comm_.any(comm_.is_root() && has_checkpoint(aside_)); }

void OutputDirectory::continue_earlier_run() {
  std::string names;
  if (comm_.is_root())
    for (const std::string& name : listed_in(path_)) names += name + '/';
  comm_.broadcast(names);
  for (const std::string& name : split(names, '/')) claimed_.insert(name);
  is_open_ = true;
}

std::string OutputDirectory::open() {
  const bool is_stopped = holds_stopped_run();
  comm_.on_root([&] {
    fs::create_directories(path_);
    if (!is_present(path_ / list_name)) return;
    fs::create_directory(aside_);
    move_listed(path_, aside_);
  });
  is_open_ = true;
  return is_stopped ? keep_earlier_run() : "";
}

fs::path OutputDirectory::claim(const std::string& name) {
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

void OutputDirectory::remove_own(const std::string& start) {
  comm_.on_root([&] {
    for (const std::string& name : claimed_)
      if (name.rfind(start, 0) == 0) fs::remove(path_ / name);
  });
}

void OutputDirectory::discard_earlier_run() {
  comm_.on_root([&] { remove_folder(path_ / earlier_name); });
}

bool OutputDirectory::restore_earlier_run() {
  if (!is_open_ || !comm_.any(comm_.is_root() && is_present(aside_ / list_name))) return false;
  comm_.on_root([&] {
    remove_listed(path_);
    move_listed(aside_, path_);
    remove_folder(aside_);
  });
  return true;
}

std::string OutputDirectory::keep_earlier_run() {
  std::string folder;
  comm_.on_root([&] {
    if (!is_present(path_ / earlier_name / list_name)) return;
    aside_ = free_folder_in(path_);
    fs::rename(path_ / earlier_name, aside_);
    folder = aside_.string();
  });
  comm_.broadcast(folder);
  return folder;
}

}  // namespace specfrac
