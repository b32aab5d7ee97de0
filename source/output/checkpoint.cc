// Writes checkpoint.bin and reads it back, on any number of ranks.

#include "output/checkpoint.h"

#include <zlib.h>

#include <boost/endian/arithmetic.hpp>
#include <fstream>
#include <nlohmann/json.hpp>
#include <unordered_map>
#include <utility>

#include "base/hash.h"
#include "output/files.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

constexpr std::string_view magic = "specfrac checkpoint ";
/// Format 1 is the same without a memory.
constexpr int newest_format = 2;

struct Record {
  boost::endian::little_int64_t key;
  boost::endian::little_uint64_t value_bits;
};

template <typename T>
std::string_view bytes_of(const T* items, std::size_t count) {
  return {reinterpret_cast<const char*>(items), count * sizeof(T)};
}

/// Reads a checkpoint in pieces, so that no rank ever holds all of it.
class CheckpointReader {
 public:
  explicit CheckpointReader(const std::filesystem::path& path) : name_(path.string()), file_(path, std::ios::binary) {
    if (!std::filesystem::is_regular_file(path) || !file_) refuse("does not exist, so there is nothing to resume");
    verify(std::filesystem::file_size(path));
    std::string line;
    std::getline(file_, line);
    if (line != cat(magic, 1) && line != cat(magic, newest_format))
      refuse(cat("is a '", excerpt(line), "', which needs a later specfrac"));
    std::getline(file_, line);
    header_ = nlohmann::json::parse(line);
  }

  const nlohmann::json& header() const { return header_; }

  /// The values of the given keys among the next `count` records.
  Vector values(std::int64_t count, const std::vector<std::int64_t>& keys) {
    if (std::exchange(indexed_keys_, &keys) != &keys) {
      positions_.clear();
      for (std::size_t i = 0; i < keys.size(); ++i) positions_[keys[i]] = i;
    }
    Vector result(keys.size(), NAN);
    Record record{};
    for (std::int64_t i = 0; i < count && file_.read(reinterpret_cast<char*>(&record), sizeof record); ++i) {
      const std::uint64_t bits = record.value_bits;
      if (const auto found = positions_.find(record.key); found != positions_.end())
        std::memcpy(&result[found->second], &bits, sizeof bits);
    }
    if (std::any_of(result.begin(), result.end(), [](double value) { return std::isnan(value); }))
      refuse("belongs to another mesh");
    return result;
  }

  [[noreturn]] void refuse(const std::string& reason) const {
    throw InputError(cat("the checkpoint ", name_, " ", reason, ". Run without --resume to start anew"));
  }

 private:
  void verify(std::uintmax_t size) {
    boost::endian::little_uint32_t stored{};
    if (size < magic.size() + sizeof stored) refuse("is damaged: it is cut off");
    std::string buffer;
    std::uint32_t sum = 0;
    for (std::uintmax_t left = size - sizeof stored; left > 0; left -= buffer.size()) {
      buffer.resize(std::min<std::uintmax_t>(left, 1U << 20U));
      file_.read(buffer.data(), static_cast<std::streamsize>(buffer.size()));
      sum = checksum(buffer, sum);
    }
    if (!file_.read(reinterpret_cast<char*>(&stored), sizeof stored) || stored != sum)
      refuse("is damaged: its checksum is wrong");
    file_.seekg(0);
  }

  std::string name_;
  std::ifstream file_;
  nlohmann::json header_;
  const std::vector<std::int64_t>* indexed_keys_ = nullptr;
  std::unordered_map<std::int64_t, std::size_t> positions_;
};

/// The first checkpoints left these out where they had the defaults of their time.
Checkpoint::Problem problem_of(const nlohmann::json& header) {
  Checkpoint::Problem problem = header.at("problem");
  problem.insert({{"Time/Step", "0.01"}, {"Time/Scheme", "sdirk2"}});
  return problem;
}

/// What a mesh's digest is called, which tells the version of the readers, and its number.
std::pair<std::string, std::string> digest_in(const Checkpoint::Problem& problem) {
  const auto mesh = problem.find("Mesh/File");
  if (mesh == problem.end() || mesh->second.rfind("a mesh with ", 0) != 0) return {};
  const std::size_t blank = mesh->second.rfind(' ');
  return {mesh->second.substr(0, blank), mesh->second.substr(blank)};
}

}  // namespace

std::string Checkpoint::difference(Problem stored, Problem current) {
  for (Problem* problem : {&stored, &current}) problem->try_emplace("Mesh/Seams", "keep");
  // Beside a table, the first checkpoints left the source out in both of these cases.
  const std::string source = "Equation/Source";
  if (stored.count(source) == 0 && current.count(source) > 0 && (current[source] == "1" || current[source] == "auto"))
    current.erase(source);
  // Where the formulas agree, a table that is gone was one that none of them used.
  if (stored.count(source) > 0 && current.count("Equation/Source file") == 0) stored.erase("Equation/Source file");
  // Other readers may have made other records of the same file.
  if (const std::string earlier = digest_in(stored).first, present = digest_in(current).first;
      !earlier.empty() && !present.empty() && earlier != present)
    stored["Mesh/File"] = current["Mesh/File"];
  for (const auto& entry : stored) current.try_emplace(entry.first, "the default");
  for (const auto& [path, value] : current)
    if (const std::string& earlier = stored.try_emplace(path, "the default").first->second; earlier != value)
      return cat(path, " was ", excerpt(earlier), " and now is ", excerpt(value));
  return "";
}

std::optional<Checkpoint::Problem> Checkpoint::problem_in(const OutputDirectory& directory) {
  std::string text;
  try {
    directory.comm().on_root([&] {
      text = nlohmann::json(problem_of(CheckpointReader(directory.path() / OutputDirectory::checkpoint_name).header()))
                 .dump();
    });
  } catch (const InputError&) {
    return std::nullopt;
  }
  directory.comm().broadcast(text);
  return nlohmann::json::parse(text).get<Problem>();
}

std::uint32_t checksum(std::string_view bytes, std::uint32_t so_far) {
  return bytes.empty() ? so_far : crc32_z(so_far, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

void Checkpoint::write(OutputDirectory& directory) const {
  const Communicator& comm = directory.comm();
  const std::filesystem::path path = directory.claim(OutputDirectory::checkpoint_name);
  nlohmann::json header{{"problem", problem},     {"time", time},     {"steps", steps},
                        {"step_size", step_size}, {"frames", frames}, {"history_bytes", history_bytes}};
  if (!floors.empty()) header["floors"] = floors;
  for (std::size_t m = 0; m < maps.size(); ++m) header["maps"].push_back(comm.total(node_keys.size()));
  if (!divided_cells.empty()) header["divided_cells"] = divided_cells;
  if (!figures.empty()) header["figures"] = figures;
  for (const State& state : states)
    for (const Vector& own : state.values) header["unknowns"].push_back(comm.total(own.size()));
  for (const State& state : states)
    for (const Memory& memory : state.memories) {
      nlohmann::json& kernel = header["memory"].emplace_back();
      for (const auto& [weight, rate] : memory.kernel.terms) kernel.push_back({weight, rate});
    }

  std::optional<AtomicFile> file;
  std::uint32_t sum = 0;
  const auto append = [&](std::string_view bytes) {
    sum = checksum(bytes, sum);
    file->write(bytes);
  };
  comm.on_root([&] {
    file.emplace(path);
    append(
        cat(magic, newest_format, "\n", header.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), "\n"));
  });
  const auto append_block = [&](const std::vector<std::int64_t>& own_keys, const Vector& block) {
    for (int rank = 0; rank < comm.size(); ++rank) {  // one at a time, so that the first rank holds one share only
      std::vector<std::vector<Record>> records(comm.size());
      for (std::size_t i = 0; rank == comm.rank() && i < own_keys.size(); ++i)
        records[0].push_back({own_keys[i], bits_of(block[i])});
      records = comm.exchange(records);
      comm.on_root([&] { append(bytes_of(records[rank].data(), records[rank].size())); });
    }
  };
  for (const auto& [keys, values, memories] : states) {
    for (std::size_t s = 0; s < values.size(); ++s) append_block(*keys[s], values[s]);
    for (std::size_t s = 0; s < memories.size(); ++s)
      for (const Vector& term : memories[s].terms) append_block(*keys[s], term);
  }
  for (const Vector& map : maps) append_block(node_keys, map);
  comm.on_root([&] {
    const boost::endian::little_uint32_t stored = sum;
    file->write(bytes_of(&stored, 1));
    file->commit(true);
  });
}

Checkpoint Checkpoint::read_header(const OutputDirectory& directory, const Problem& problem) {
  Checkpoint result;
  directory.comm().agree([&] {
    const CheckpointReader reader(directory.path() / OutputDirectory::checkpoint_name);
    const nlohmann::json& header = reader.header();
    result.problem = problem_of(header);
    if (const std::string change = difference(result.problem, problem); !change.empty())
      reader.refuse("belongs to another problem: " + change);
    result.time = header.at("time");
    result.steps = header.at("steps");
    result.step_size = header.at("step_size");
    result.frames = header.at("frames");
    result.history_bytes = header.at("history_bytes");
    result.floors = header.value("floors", Vector());
    result.divided_cells = header.value("divided_cells", std::vector<std::uint64_t>());
    result.figures = header.value("figures", Figures());
    result.is_mesh_in_doubt = digest_in(result.problem).second != digest_in(problem).second;
  });
  return result;
}

void Checkpoint::read_values(const OutputDirectory& directory) {
  directory.comm().agree([&] {
    CheckpointReader reader(directory.path() / OutputDirectory::checkpoint_name);
    const nlohmann::json& header = reader.header();
    std::size_t first = 0;  // of a state's species in the header's lists
    for (auto& [keys, values, memories] : states) {
      const auto next_block = [&, &own = keys](std::size_t s) {
        return reader.values(header.at("unknowns").at(first + s), *own[s]);
      };
      values.clear();
      memories.clear();
      for (std::size_t s = 0; s < keys.size(); ++s) values.push_back(next_block(s));
      for (std::size_t s = 0; s < keys.size() && header.contains("memory"); ++s) {
        Memory& memory = memories.emplace_back();
        for (const nlohmann::json& term : header.at("memory").at(first + s)) {
          memory.kernel.terms.push_back({term.at(0), term.at(1)});
          memory.terms.push_back(next_block(s));
        }
      }
      first += keys.size();
    }
    maps.clear();
    for (const std::int64_t count : header.value("maps", std::vector<std::int64_t>()))
      maps.push_back(reader.values(count, node_keys));
  });
}

}  // namespace specfrac
