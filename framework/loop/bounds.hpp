/// The bounds on the cost that a run may claim.
#pragma once

#include <gridbrace/plugin.h>

#include "loop/run_result.hpp"

namespace gridbrace {

/// A learned bound is claimed only if it includes no penalties, and only beside the assumption that
/// it rests on. It lapses with the lessons that it came from, or when a feasible schedule costs
/// less.
class Bounds {
 public:
  /// Of the model without lessons.
  void prove(double bound);
  /// Of the model with the lessons noted so far. An infinite one says nothing.
  void learn(double bound);
  void note_lesson(const gb_lesson& lesson);
  /// Forgets the lessons, and their bound.
  void revoke();

  /// The greatest bound that a feasible schedule of this cost does not refute, or minus infinity.
  [[nodiscard]] double greatest_below(double feasible_cost) const;
  /// Fills in the bounds of a result that has its status and its audit.
  void write_to(RunResult& result) const;

 private:
  [[nodiscard]] std::optional<double> learned_below(double feasible_cost) const;

  std::optional<double> proved_;
  std::optional<double> learned_;
  std::string learned_assumption_;
  std::vector<std::string> assumptions_;  ///< of the lessons in force
  /// Some lesson in force has penalties, or rows that rest on no stated assumption.
  bool lessons_spoil_bounds_ = false;
};

}  // namespace gridbrace
