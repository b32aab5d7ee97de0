// Arrays, texts and entries on their way between Python and the library. All functions need the GIL.

#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "specfrac/base/error.h"
#include "specfrac/base/parameters.h"

namespace specfrac::python {

namespace py = pybind11;

/// Memory that NumPy may use as its own. pybind11's own arrays are not used, since those of its versions before 2.12
/// misread NumPy 2.
struct Buffer {
  std::shared_ptr<const void> owner;
  const void* data;
  py::ssize_t size;
  py::ssize_t item_size;
  std::string format;
};

/// A flat NumPy array that keeps its owner alive.
template <typename T>
py::object to_array(std::shared_ptr<const void> owner, const T* data, std::size_t size) {
  static const T nothing{};
  return py::module_::import("numpy").attr("asarray")(Buffer{std::move(owner), size > 0 ? data : &nothing,
                                                             static_cast<py::ssize_t>(size), sizeof(T),
                                                             py::format_descriptor<T>::format()});
}

template <typename T>
py::object to_array(std::vector<T> values) {
  const auto owner = std::make_shared<std::vector<T>>(std::move(values));
  return to_array(owner, owner->data(), owner->size());
}

/// A view of a flat array without gaps. It may be read without the GIL.
class FlatArray {
 public:
  explicit FlatArray(const py::buffer& array) : view_(array.request()) {
    if (view_.ndim != 1 || (view_.size > 1 && view_.strides[0] != view_.itemsize))
      throw InputError("the array is not flat and contiguous");
  }

  std::size_t size() const { return view_.size; }
  template <typename T>
  bool holds() const {
    const std::string_view letters = std::is_integral_v<T> ? "ilq" : "d";
    return view_.itemsize == sizeof(T) && view_.format.size() == 1 && letters.find(view_.format[0]) != letters.npos;
  }
  template <typename T>
  const T* data() const {
    if (!holds<T>()) throw InputError("the array has the wrong type of entries");
    return static_cast<const T*>(view_.ptr);
  }

 private:
  py::buffer_info view_;
};

/// A message may quote bytes of a user's file that are no UTF-8.
inline py::object to_text(const std::string& text) { return py::bytes(text).attr("decode")("utf-8", "replace"); }

inline py::list to_texts(const std::vector<std::string>& texts) {
  py::list list;
  for (const std::string& text : texts) list.append(to_text(text));
  return list;
}

/// The path, the value and the origin of each entry.
using Entries = std::vector<std::tuple<std::string, std::string, std::string>>;

inline void set_entries(const Entries& entries, Parameters& parameters) {
  for (const auto& [path, value, origin] : entries) {
    if (const Parameters::Entry& entry = parameters.entry(path, origin); entry.origin == origin)
      throw InputError(origin + ": " + entry.path + " is set twice; keep one");
    parameters.set(path, value, origin);
  }
}

}  // namespace specfrac::python
