/// The little dense algebra and randomness that the paper's methods need.
#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>
#include <span>
#include <vector>

namespace gridbrace::paper {

/// The system (ridge I + sum of weight r r') x = b, over the rows r added before factor().
class NormalEquations {
 public:
  NormalEquations(size_t size, double ridge) : size_(size), ridge_(ridge), lower_(size * size) {}

  void add(std::span<const double> row, double weight) {
    for (size_t i = 0; i < size_; ++i) {
      for (size_t j = 0; row[i] != 0 && j <= i; ++j) {
        lower_[i * size_ + j] += weight * row[i] * row[j];
      }
    }
  }

  /// Cholesky's method. No exact pivot is below the ridge, so rounding may not make one so.
  void factor() {
    for (size_t i = 0; i < size_; ++i) {
      for (size_t j = 0; j <= i; ++j) {
        double rest = lower_[i * size_ + j];
        for (size_t k = 0; k < j; ++k) {
          rest -= lower_[i * size_ + k] * lower_[j * size_ + k];
        }
        lower_[i * size_ + j] =
            i == j ? std::sqrt(std::max(rest, 0.0) + ridge_) : rest / lower_[j * size_ + j];
      }
    }
  }

  [[nodiscard]] std::vector<double> solve(std::vector<double> b) const {
    for (size_t i = 0; i < size_; ++i) {
      for (size_t k = 0; k < i; ++k) {
        b[i] -= lower_[i * size_ + k] * b[k];
      }
      b[i] /= lower_[i * size_ + i];
    }
    for (size_t i = size_; i-- > 0;) {
      b[i] /= lower_[i * size_ + i];
      for (size_t k = 0; k < i; ++k) {
        b[k] -= lower_[i * size_ + k] * b[i];
      }
    }
    return b;
  }

 private:
  size_t size_;
  double ridge_;
  std::vector<double> lower_;
};

/// The standard library's distributions differ between vendors; these follow from the seed alone.
class Random {
 public:
  explicit Random(uint64_t seed) : engine_(seed) {}

  /// In [0, 1).
  double uniform() { return static_cast<double>(engine_() >> 11U) * 0x1p-53; }
  size_t below(size_t count) { return static_cast<size_t>(uniform() * static_cast<double>(count)); }
  double normal() {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace gridbrace::paper
