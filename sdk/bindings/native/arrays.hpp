/// NumPy arrays for the host's data.
///
/// An array owns its memory, so that Python may keep it after the call that gave it. That takes
/// one block copy for a whole batch.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <algorithm>
#include <functional>
#include <numeric>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

namespace gridbrace::python {

namespace nb = nanobind;

/// An array of any shape that comes from Python.
template <class Value>
using GivenArray = nb::ndarray<const Value, nb::c_contig, nb::device::cpu>;

/// A new array, whose values `fill(Value*)` writes.
template <class Value>
nb::object new_array(std::initializer_list<size_t> shape, auto&& fill) {
  const size_t size = std::accumulate(shape.begin(), shape.end(), size_t{1}, std::multiplies());
  auto* values = new Value[size];
  const nb::capsule owner(values,
                          [](void* memory) noexcept { delete[] static_cast<Value*>(memory); });
  fill(values);
  return nb::ndarray<nb::numpy, Value>(values, shape, owner).cast();
}

template <class Value>
nb::object copy_of(const Value* first, std::initializer_list<size_t> shape) {
  const size_t size = std::accumulate(shape.begin(), shape.end(), size_t{1}, std::multiplies());
  return new_array<Value>(shape, [&](Value* values) { std::copy_n(first, size, values); });
}

template <class Value>
nb::object copy_of(const std::vector<Value>& values) {
  return copy_of(values.data(), {values.size()});
}

template <class Value>
std::vector<Value> vector_of(nb::handle array) {
  const auto given = nb::cast<GivenArray<Value>>(array);
  return {given.data(), given.data() + given.size()};
}

/// Fills one of the host's arrays. The Python side has checked the shape, with a better message.
/// An oracle's every call ends here, and the buffer protocol is quicker than a cast.
inline void copy_into(std::span<double> destination, nb::handle array) {
  Py_buffer given;
  if (PyObject_GetBuffer(array.ptr(), &given, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) != 0) {
    throw nb::python_error();
  }
  const bool fits = std::string_view(given.format) == "d" &&
                    static_cast<size_t>(given.len) == destination.size_bytes();
  if (fits) {
    std::copy_n(static_cast<const double*>(given.buf), destination.size(), destination.begin());
  }
  PyBuffer_Release(&given);
  if (!fits) {
    throw std::logic_error("an array has the wrong size or type");
  }
}

}  // namespace gridbrace::python
