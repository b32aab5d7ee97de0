// Finds the node or element of each tag, and stores its values there.

#include "mesh_readers/gmsh_data.h"

#include <algorithm>

namespace specfrac {

void GmshData::start_element(Id tag, const std::vector<Id>& nodes, int corners) {
  builder_.start_array_item(static_cast<int>(tags_.size()));
  tags_.push_back(tag);
  for (int c = 0; keeps_corners && c < 8; ++c) corners_.push_back(c < corners ? builder_.find_node(nodes[c]) : -1);
}

void GmshData::start_section(const std::string& name, ArrayPlace place, int components) {
  const auto is_same = [&](const MeshArray& array) {
    return array.name == name && array.place == place && array.components == components;
  };
  current_ = std::find_if(arrays_.begin(), arrays_.end(), is_same) - arrays_.begin();
  if (current_ == arrays_.size()) arrays_.push_back({name, place, components, {}});
  if (place == ArrayPlace::nodes || !element_of_tag_.empty()) return;
  element_of_tag_.reserve(tags_.size());
  for (std::size_t element = 0; element < tags_.size(); ++element) element_of_tag_.emplace(tags_[element], element);
}

void GmshData::set(Id tag, const std::vector<double>& values) {
  MeshArray& array = arrays_[current_];
  const auto element = element_of_tag_.find(tag);
  const int item = array.place == ArrayPlace::nodes   ? builder_.find_node(tag)
                   : element == element_of_tag_.end() ? -1
                                                      : element->second;
  if (item < 0) return;
  const std::size_t width = array.components * (array.place == ArrayPlace::corners ? std::size_t{8} : 1);
  if (array.values.size() < (item + 1) * width) array.values.resize((item + 1) * width, NAN);
  std::copy_n(values.begin(), std::min(values.size(), width), &array.values[item * width]);
}

void GmshData::finish() {
  for (MeshArray& array : arrays_) {
    if (array.place == ArrayPlace::corners) array.corner_nodes = corners_;
    const std::size_t items = array.place == ArrayPlace::nodes   ? builder_.n_nodes()
                              : array.place == ArrayPlace::cells ? tags_.size()
                                                                 : 8 * tags_.size();
    array.values.resize(items * array.components, NAN);
    builder_.add_array(std::move(array));
  }
}

}  // namespace specfrac
