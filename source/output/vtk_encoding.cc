// Compresses only where that pays, by libdeflate if the build has it, and encodes by a table.

#include "output/vtk_encoding.h"

#include <zlib.h>
#ifdef SPECFRAC_WITH_LIBDEFLATE
#include <libdeflate.h>
#endif

#include <array>
#include <cstring>
#include <memory>
#include <utility>
#include <vector>

#include "base/threads.h"

namespace specfrac {
namespace {

constexpr std::size_t block_bytes = std::size_t{1} << 16U;
constexpr std::size_t groups_at_a_time = std::size_t{1} << 16U;  // of three bytes, for each thread

/// Replaces `packed`. A block that is not squeezed is only wrapped, at next to no cost.
void pack(std::string_view block, bool squeezes, std::string& packed) {
#ifdef SPECFRAC_WITH_LIBDEFLATE
  using Compressor = std::unique_ptr<libdeflate_compressor, decltype(&libdeflate_free_compressor)>;
  static thread_local const std::array<Compressor, 2> compressors{
      Compressor(libdeflate_alloc_compressor(0), libdeflate_free_compressor),
      Compressor(libdeflate_alloc_compressor(1), libdeflate_free_compressor)};
  if (libdeflate_compressor* compressor = compressors[squeezes ? 1 : 0].get()) {
    packed.resize(libdeflate_zlib_compress_bound(compressor, block.size()));
    return packed.resize(
        libdeflate_zlib_compress(compressor, block.data(), block.size(), packed.data(), packed.size()));
  }
#endif
  uLongf length = compressBound(block.size());
  packed.resize(length);
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &length, reinterpret_cast<const Bytef*>(block.data()),
                block.size(), squeezes ? Z_BEST_SPEED : Z_NO_COMPRESSION) != Z_OK)
    throw std::bad_alloc();
  packed.resize(length);
}

/// Two letters at a time. Boost's iterators take ten times as long.
void write_base64(AtomicFile& file, std::string_view bytes) {
  static const auto pairs = [] {
    constexpr std::string_view letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::array<std::array<char, 2>, 4096> table{};
    for (std::size_t i = 0; i < table.size(); ++i) table[i] = {letters[i / 64], letters[i % 64]};
    return table;
  }();
  const auto encode = [](const char* three, char* four) {
    const auto byte = [&](int i) -> unsigned { return static_cast<unsigned char>(three[i]); };
    const unsigned bits = byte(0) << 16U | byte(1) << 8U | byte(2);
    std::memcpy(four, pairs[bits >> 12U].data(), 2);
    std::memcpy(four + 2, pairs[bits & 4095U].data(), 2);
  };
  std::string text;
  while (bytes.size() >= 3) {
    const std::size_t groups = std::min(bytes.size() / 3, groups_at_a_time * thread_count());
    text.resize(4 * groups);
    for_each_index(groups, groups_at_a_time / 2,
                   [&, from = bytes.data(), to = text.data()](long g) { encode(from + 3 * g, to + 4 * g); });
    file.write(text);
    bytes.remove_prefix(3 * groups);
  }
  if (bytes.empty()) return;
  text.resize(4);
  encode((std::string(bytes) + '\0').c_str(), text.data());
  file.write(text.replace(bytes.size() + 1, 3, 3 - bytes.size(), '='));
}

}  // namespace

void write_encoded(AtomicFile& file, std::string_view bytes) {
  std::vector<std::uint32_t> header{
      static_cast<std::uint32_t>((bytes.size() + block_bytes - 1) / block_bytes),
      static_cast<std::uint32_t>(std::min(bytes.size(), block_bytes)),
      static_cast<std::uint32_t>(bytes.empty() ? 0 : (bytes.size() - 1) % block_bytes + 1)};
  // The blocks of a run are packed one after the other. Runs have a fixed length, so that no file depends on threads.
  constexpr std::size_t blocks_per_run = 16;
  header.resize(3 + header[0]);
  const Ranges runs((header[0] + blocks_per_run - 1) / blocks_per_run, 1);
  std::vector<std::string> parts = runs.map([&](long first_run, long end_run) {
    std::string all;
    all.reserve(bytes.size() / 2 / (first_run == 0 ? 1 : runs.count()));
    std::string packed;
    std::string_view last;
    bool squeezes = true;
    for (std::size_t b = first_run * blocks_per_run; b < std::min<std::size_t>(end_run * blocks_per_run, header[0]);
         ++b) {
      const std::string_view block = bytes.substr(b * block_bytes, block_bytes);
      const bool starts_run = b % blocks_per_run == 0;
      if (block != std::exchange(last, block) || starts_run) {  // materials and ranks repeat
        pack(block, squeezes || starts_run, packed);
        squeezes = 5 * packed.size() <= 4 * block.size();  // computed numbers hardly shrink
      }
      all += packed;
      header[3 + b] = static_cast<std::uint32_t>(packed.size());
    }
    return all;
  });
  for (std::size_t part = 1; part < parts.size(); ++part) parts[0] += std::exchange(parts[part], {});
  write_base64(file, {reinterpret_cast<const char*>(header.data()), sizeof(header[0]) * header.size()});
  write_base64(file, parts[0]);
}

}  // namespace specfrac
