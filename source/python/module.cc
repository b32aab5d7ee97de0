// The extension specfrac._core: its errors, its buffers and its end.

#include "python/bindings.h"
#include "python/computation.h"
#include "python/mpi_start.h"

namespace specfrac::python {

void warn(const std::string& note) {
  call_python([&] { py::module_::import("specfrac._errors").attr("warn")(to_text(note)); });
}

namespace {

void set_error(const char* kind, const char* message) {
  PyErr_SetObject(py::module_::import("specfrac").attr(kind).ptr(), to_text(message).ptr());
}

/// As the program sorts errors into its exit statuses.
void translate(std::exception_ptr failure) {
  try {
    std::rethrow_exception(std::move(failure));
  } catch (const py::error_already_set&) {
    throw;
  } catch (const py::builtin_exception&) {
    throw;
  } catch (const InputError& error) {
    set_error("InputError", error.what());
  } catch (const std::bad_alloc&) {
    set_error("ComputationError", "out of memory");
  } catch (const std::exception& error) {
    set_error("ComputationError", error.what());
  }
}

}  // namespace
}  // namespace specfrac::python

PYBIND11_MODULE(_core, module) {  // NOLINT(bugprone-reserved-identifier)
  using namespace specfrac::python;
  module.doc() = "The compiled part of specfrac. It is not public.";
  module.attr("version") = SPECFRAC_VERSION;
  py::register_local_exception_translator(translate);
  py::class_<Buffer>(module, "Buffer", py::buffer_protocol(), py::module_local()).def_buffer([](const Buffer& buffer) {
    return py::buffer_info(const_cast<void*>(buffer.data), buffer.item_size, buffer.format, buffer.size);
  });
  bind_operators(module);
  bind_runs(module);
  py::module_::import("atexit").attr("register")(py::cpp_function(stop_other_threads));
  py::module_::import("os").attr("register_at_fork")(
      py::arg("before") = py::cpp_function(before_fork),
      py::arg("after_in_parent") = py::cpp_function(after_fork_in_parent),
      py::arg("after_in_child") = py::cpp_function(after_fork_in_child));
  Py_AtExit(end_mpi);  // after all that a script may still do with mpi4py
}
