/// Cuts that hold under all commitments of a step, to first order.
///
/// A tangent at (u0, x0) is *lifted* by a slope for each switch: what flipping that switch alone
/// does to the constraint. So g(u0, x0) + a (x - x0) + b (u - u0) <= 0. Units help less together
/// than each does alone, so such a cut is too lax rather than too strict, as a tangent should be.
#pragma once

#include <gridbrace/sampler.hpp>

#include "families.hpp"
#include "state.hpp"

namespace gridbrace::method {

class Lifter {
 public:
  Lifter(const sdk::Setup& setup, State& state);

  /// Adds cuts to these steps, at the values' dispatch under the nearest integer commitment.
  /// Returns, by step, whether that point is clearly infeasible. Other points get cuts only if
  /// `always`.
  std::vector<bool> cut_at(std::span<const double> values, const std::vector<bool>& steps,
                           bool always, const sdk::Evaluator& evaluator);
  /// Activates the cuts that a solution breaks, and retires those that it has long left slack.
  /// Returns whether it breaks any.
  bool update_active_cuts(std::span<const double> values);

 private:
  struct BasePoint {
    size_t step;
    Commitment commitment;
    std::vector<double> columns;  ///< of the block
  };

  /// Moves the columns into their bounds. Returns false if the block's rows rule it out.
  [[nodiscard]] bool clamp_to_bounds(BasePoint& base) const;
  void add_to(Batch& batch, const BasePoint& base) const;
  /// Switches on half of the units that run in the incumbent and not here or, if there are none,
  /// moves the dispatch halfway to the incumbent's. Returns false once it can come no nearer.
  [[nodiscard]] bool move_towards_incumbent(BasePoint& base) const;
  [[nodiscard]] std::vector<int32_t> constraints_to_cut(const BasePoint& base,
                                                        std::span<const BasePoint> flips,
                                                        sdk::Samples samples) const;
  void lift(const BasePoint& base, const sdk::Evaluator& evaluator);

  State& state_;
  Families families_;
  uint32_t last_id_ = 0;
};

}  // namespace gridbrace::method
