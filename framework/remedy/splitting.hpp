/// Lowering the sum of added generators, by splitting it differently among buses.
#pragma once

#include "remedy/siting.hpp"

namespace gridbrace::remedy {

/// Sizes that are each the least given the others can still be far too large in sum: one generator
/// may hold the voltage of a distant feeder at many times the size of one that stands there. This
/// is a pattern search on the sum. Each trial moves capacity from one generator to other buses and
/// cuts the sum a little, so that one failure rules out the move.
class Splitting {
 public:
  /// All must outlive this. The criterion has steps, and does not need the horizon.
  Splitting(const Siting& siting, const Criterion& criterion);

  /// Takes a plan that passes and whose sizes are each the least. Returns one that is no larger.
  [[nodiscard]] Plan improved(Plan plan) const;

 private:
  /// A plan that passes with a smaller sum, if any move gives one.
  [[nodiscard]] std::optional<Plan> improving_move(const Plan& plan) const;
  [[nodiscard]] std::optional<Plan> moved_to_others(const Plan& plan, size_t donor) const;
  [[nodiscard]] std::optional<Plan> moved_to_new_buses(const Plan& plan, size_t donor) const;
  /// Adds to `sites` where a plan that has just failed is weak, as far as the donor reaches there.
  void note_weak_buses(const Plan& failed, size_t donor, std::vector<int>& sites) const;
  /// With fewer generators and the same sum, where that passes.
  [[nodiscard]] Plan merged(Plan plan) const;
  void tighten(Plan& plan) const;

  const Siting& siting_;
  const Criterion& criterion_;
  const Network& network_;
  std::vector<int> part_of_bus_;
};

}  // namespace gridbrace::remedy
