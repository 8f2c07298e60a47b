/// Finds the gradients of the constraints that couple steps, for switches and idle units too.
#pragma once

#include <gridbrace/sampler.hpp>
#include <map>

#include "state.hpp"

namespace gridbrace::method {

/// For each of some constraints, a slope for each entry of a schedule.
using Gradients = std::map<int32_t, std::vector<double>>;

/// A switch's slope is g(on at 0 MW) - g(off). That leaves out the curvature in the unit's output,
/// so a convex constraint's cut stays valid under other commitments.
class HorizonDifferences {
 public:
  explicit HorizonDifferences(const Problem& problem) : problem_(problem) {}

  /// `constraint_count` counts all constraints that couple steps.
  [[nodiscard]] Gradients gradients_at(const EvaluatedCandidate& evaluated,
                                       const std::vector<int32_t>& constraints,
                                       size_t constraint_count, const sdk::Evaluator& evaluator);

 private:
  static void set_gradients(const EvaluatedCandidate& evaluated, Gradients& gradients,
                            const sdk::Evaluator& evaluator);
  /// Whether the slopes in each step have one size or none, as those of a sum of powers have.
  [[nodiscard]] bool are_of_sums(const Gradients& gradients) const;
  /// The coordinates of a step that the switch in a place holds at 0 while it is off.
  [[nodiscard]] std::vector<size_t> coordinates_behind(size_t step, size_t place) const;
  /// Sets a switch in a schedule, and the entries behind it to 0.
  void set_idle(std::span<double> schedule, size_t step, size_t place, double state) const;
  [[nodiscard]] bool do_switches_matter(const EvaluatedCandidate& evaluated,
                                        size_t constraint_count,
                                        const sdk::Evaluator& evaluator) const;
  void set_differences(const EvaluatedCandidate& evaluated, size_t step, bool switches_matter,
                       Gradients& gradients, const sdk::Evaluator& evaluator) const;

  const Problem& problem_;
  /// The oracles seem to read one sum in each step, such as the grid's power. Finite differences of
  /// one size then replace the host's gradients, since its cache answers all but one in each step.
  bool reads_sums_ = false;
};

}  // namespace gridbrace::method
