/// The arguments of an oracle's `separate` in C++. relaxation.h says what they promise.
#pragma once

#include <gridbrace/relaxation.h>

#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace gridbrace::sdk {

/// See gb_region. It borrows its arrays.
struct Region {
  int step = 0;
  std::span<const double> lower = {};
  std::span<const double> upper = {};
  std::span<const double> rows = {};
  std::span<const double> row_upper = {};

  [[nodiscard]] size_t width() const { return lower.size(); }
  [[nodiscard]] std::span<const double> row(size_t index) const {
    return rows.subspan(index * width(), width());
  }

  [[nodiscard]] static Region from(const gb_region& raw, size_t width) {
    return {raw.step,
            {raw.lower, width},
            {raw.upper, width},
            {raw.rows, raw.row_count * width},
            {raw.row_upper, raw.row_count}};
  }
  [[nodiscard]] gb_region raw() const {
    return {sizeof(gb_region), step,        lower.data(),    upper.data(),
            row_upper.size(),  rows.data(), row_upper.data()};
  }
};

/// See gb_trial. It borrows its point.
struct Trial {
  std::span<const double> point;
  double tolerance_mw = 0;
  double effort = 1;

  [[nodiscard]] gb_trial raw() const {
    return {sizeof(gb_trial), point.data(), tolerance_mw, effort};
  }
};

/// Every point of the region that the oracle accepts has coefficients . point <= upper.
struct Cut {
  std::vector<double> coefficients;
  double upper = 0;
  std::string scenario = {};
};

/// See gb_cut_sink::advise_split.
struct SplitAdvice {
  std::vector<double> obstacle;
  std::string scenario = {};
};

/// What `separate` returns.
struct Separation {
  std::vector<Cut> cuts = {};
  std::vector<SplitAdvice> advice = {};

  /// Passes the cuts and the advice to the host. `width` is that of a point.
  void write(const gb_cut_sink& sink, size_t width) const {
    const auto checked = [&](const std::vector<double>& values) {
      if (values.size() != width) {
        throw std::logic_error("a cut or an obstacle does not have a value per column of a point");
      }
      return values.data();
    };
    for (const Cut& cut : cuts) {
      sink.add_cut(sink.context, checked(cut.coefficients), cut.upper, cut.scenario.c_str());
    }
    for (const SplitAdvice& split : advice) {
      sink.advise_split(sink.context, checked(split.obstacle), split.scenario.c_str());
    }
  }
};

}  // namespace gridbrace::sdk
