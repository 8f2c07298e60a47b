/// Sums over dense vectors. This header is no part of the SDK's promises.
#pragma once

#include <cstddef>
#include <span>

namespace gridbrace::internal {

/// The loop is unrolled by hand, since the compiler may not reorder a sum to vectorise it.
inline double dot(const double* a, const double* b, size_t count) {
  double sums[4] = {};
  size_t j = 0;
  for (; j + 4 <= count; j += 4) {
    sums[0] += a[j] * b[j];
    sums[1] += a[j + 1] * b[j + 1];
    sums[2] += a[j + 2] * b[j + 2];
    sums[3] += a[j + 3] * b[j + 3];
  }
  for (; j < count; ++j) {
    sums[0] += a[j] * b[j];
  }
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}
inline double dot(std::span<const double> a, std::span<const double> b) {
  return dot(a.data(), b.data(), a.size());
}

/// sum += factor * terms.
inline void add_scaled(double* sum, double factor, const double* terms, size_t count) {
  size_t j = 0;
  for (; j + 4 <= count; j += 4) {
    const double next[4] = {sum[j] + factor * terms[j], sum[j + 1] + factor * terms[j + 1],
                            sum[j + 2] + factor * terms[j + 2], sum[j + 3] + factor * terms[j + 3]};
    sum[j] = next[0];
    sum[j + 1] = next[1];
    sum[j + 2] = next[2];
    sum[j + 3] = next[3];
  }
  for (; j < count; ++j) {
    sum[j] += factor * terms[j];
  }
}

}  // namespace gridbrace::internal
