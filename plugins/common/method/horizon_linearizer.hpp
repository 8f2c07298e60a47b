/// Makes cuts of the constraints that couple steps. Such a cut is a row over the whole schedule.
#pragma once

#include <set>

#include "horizon_differences.hpp"

namespace gridbrace::method {

/// Gradients of a whole schedule are expensive, so a cut that nearly foresaw a violation is only
/// shifted to meet it (the chord method).
class HorizonLinearizer {
 public:
  explicit HorizonLinearizer(State& state) : state_(state), differences_(state.problem) {}

  /// `constraint_values` are those of the evaluated schedule. Returns whether a cut was moved back.
  bool linearize(const EvaluatedCandidate& evaluated, std::span<const double> constraint_values,
                 const sdk::Evaluator& evaluator);

 private:
  /// Returns false if the constraint needs a new cut instead.
  bool shift_tightest_cut(int32_t constraint, double value, std::span<const double> values);
  void add_cut(int32_t constraint, std::span<const double> by_entry, double value,
               std::span<const double> values);

  State& state_;
  HorizonDifferences differences_;
  std::set<int32_t> linearized_;  ///< the constraints whose slopes were ever taken
  uint32_t last_id_ = 0;
};

}  // namespace gridbrace::method
