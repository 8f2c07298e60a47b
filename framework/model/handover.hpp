/// Stretches of a horizon, and what one window of a rolling horizon hands over to the next.
#pragma once

#include <functional>
#include <gridbrace/layout.hpp>

namespace gridbrace {

/// The steps from `first` up to the one before `end`.
struct StepRange {
  int first = 0;
  int end = 0;

  [[nodiscard]] int size() const { return end - first; }
  bool operator==(const StepRange&) const = default;

  /// Reduces each series to these steps. An empty series stays empty.
  void cut(std::initializer_list<Series*> all) const {
    for (Series* series : all) {
      if (!series->empty()) {
        *series = Series(series->begin() + first, series->begin() + end);
      }
    }
  }
};

/// A window's part in a limit on the whole horizon, such as a number of starts or a stock of fuel.
enum class Allowance {
  /// It may use, and must, in proportion to the part of the horizon that lies before its end.
  pro_rata,
  /// It may use all that is left, and must use only what later steps cannot make up for.
  all
};

/// What a module needs to make a window follow the steps that are already decided.
struct Handover {
  const Case& whole;
  std::span<const double> past;  ///< a completed schedule of at least the steps before the range
  StepRange range;               ///< of the window
  Allowance allowance;
  Layout layout{whole};

  [[nodiscard]] double value(size_t step, size_t column) const {
    return past[step * layout.width + column];
  }
  [[nodiscard]] bool is_last() const { return range.end == whole.steps; }
};

/// A requirement that a window has only because the horizon goes on, such as a storage's level at
/// its end. It is relaxed if the window cannot meet it.
struct EndCondition {
  std::string requirement;  ///< Requirement::name of its row
  double min;               ///< from any value between these, the later steps can do the rest
  double max;
  std::function<void(Case& window, double value)> move_to;
};

}  // namespace gridbrace
