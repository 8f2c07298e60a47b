/// The rows and mode binaries that master problems leave out until a solution breaks them.
#pragma once

#include "problem.hpp"

namespace gridbrace::method {

class LazyRows {
 public:
  explicit LazyRows(const Problem& problem);

  /// By place among the problem's coupling rows, and among its mode binaries.
  [[nodiscard]] bool row_is_active(size_t place) const { return active_rows_[place]; }
  [[nodiscard]] bool mode_is_active(size_t place) const { return active_modes_[place]; }
  /// Whether a solution has broken it since clear_recent_conflicts.
  [[nodiscard]] bool has_recent_conflict(size_t place) const { return recent_conflicts_[place]; }
  void clear_recent_conflicts() { recent_conflicts_.assign(recent_conflicts_.size(), false); }

  /// Returns whether the values break any row that was not active.
  bool activate_broken_rows(std::span<const double> values);
  /// Gives each mode binary the integer value that suits the other columns best. Activates and
  /// returns the places of those that no value suits.
  std::vector<size_t> round_modes(std::span<double> values);
  /// Whether the other columns leave a mode binary only one value.
  [[nodiscard]] bool is_forced(size_t place, std::span<const double> values) const;

 private:
  /// The range that a mode binary's rows leave it.
  [[nodiscard]] std::pair<double, double> range_of(const ModeBinary& mode,
                                                   std::span<const double> values) const;

  const Problem& problem_;
  std::vector<bool> active_rows_;
  std::vector<bool> active_modes_;
  std::vector<bool> recent_conflicts_;
};

}  // namespace gridbrace::method
