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
inline void copy_into(std::span<double> destination, nb::handle array) {
  const auto given = nb::cast<GivenArray<double>>(array);
  if (given.size() != destination.size()) {
    throw std::logic_error("an array has the wrong size");
  }
  std::copy_n(given.data(), given.size(), destination.begin());
}

}  // namespace gridbrace::python
