// Walks the members of a mesh alike on all ranks, and broadcasts each.

#include "domain/mesh_sharing.h"

namespace specfrac {
namespace {

class Broadcaster {
 public:
  explicit Broadcaster(const Communicator& comm) : comm_(comm) {}

  template <typename... Items>
  void operator()(Items&... items) const {
    (share(items), ...);
  }

 private:
  template <typename T>
  void share_plain(T* items, std::size_t count) const {
    static_assert(std::is_trivially_copyable_v<T>);
    MPI_Bcast(items, static_cast<int>(count), ByteBlock(sizeof(T)).type(), 0, comm_.handle());
  }

  template <typename T>
  void share(T& item) const {
    share_plain(&item, 1);
  }
  void share(std::string& text) const { comm_.broadcast(text); }
  template <typename A, typename B>
  void share(std::pair<A, B>& pair) const {
    (*this)(pair.first, pair.second);
  }
  template <typename T>
  void share(std::vector<T>& items) const {
    std::size_t count = items.size();
    share(count);
    items.resize(count);
    if constexpr (std::is_trivially_copyable_v<T>)
      share_plain(items.data(), count);
    else
      for (T& item : items) share(item);
  }
  void share(std::map<int, std::string>& names) const {
    std::vector<std::pair<int, std::string>> list(names.begin(), names.end());
    share(list);
    names.insert(list.begin(), list.end());
  }
  void share(Middles& middles) const {
    struct Entry {
      int first;
      int second;
      Point middle;
    };
    std::vector<Entry> list;
    for (const auto& [ends, middle] : middles) list.push_back({ends.first, ends.second, middle});
    share(list);
    for (const Entry& entry : list)
      middles.emplace_hint(middles.end(), std::pair{entry.first, entry.second}, entry.middle);
  }

  // The bindings stop compiling when a member is added, so none can be forgotten.
  void share(Regions& regions) const {
    auto& [groups_of_tag, names, has_untagged, n_inner_tags] = regions;
    (*this)(groups_of_tag, names, has_untagged, n_inner_tags);
  }
  void share(InnerParts& parts) const {
    auto& [nodes, elements, middles] = parts;
    (*this)(nodes, elements, middles);
  }
  void share(ArrayHeading& heading) const {
    auto& [name, place, components, holds_labels] = heading;
    (*this)(name, place, components, holds_labels);
  }
  void share(MeshArray& array) const {
    auto& [name, place, components, values, corner_nodes, fault] = array;
    (*this)(name, place, components, values, corner_nodes, fault);
  }
  void share(PeriodicLink& link) const {
    auto& [offset, rows, faces, misfit, misplaced_node] = link;
    (*this)(offset, rows, faces, misfit, misplaced_node);
  }
  void share(MeshTraits& traits) const {
    auto& [dimension, space_dimension, has_simplices, has_cubes, is_one_sided, has_joined_seams, boundaries, materials,
           inner_parts, arrays, links, digest, notes] = traits;
    (*this)(dimension, space_dimension, has_simplices, has_cubes, is_one_sided, has_joined_seams, boundaries, materials,
            inner_parts, arrays, links, digest, notes);
  }

  const Communicator& comm_;
};

}  // namespace

void broadcast(const Communicator& comm, MeshTraits& traits) {
  if (comm.size() > 1) Broadcaster{comm}(traits);
}

void broadcast(const Communicator& comm, MeshData& mesh) {
  if (comm.size() > 1) Broadcaster{comm}(mesh.traits, mesh.nodes, mesh.cells, mesh.faces, mesh.middles);
}

void broadcast(const Communicator& comm, MeshArrays& arrays) {
  broadcast(comm, arrays.mesh);
  if (comm.size() > 1) Broadcaster{comm}(arrays.element_of_cell, arrays.centred_cells, arrays.arrays);
}

}  // namespace specfrac
