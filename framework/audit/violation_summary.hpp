/// Violations summed and put into words.
#pragma once

#include "audit/audit.hpp"
#include "audit/step_spans.hpp"

namespace gridbrace {

struct ViolationSum {
  std::string label;
  int count = 0;
  double sum = 0;
};

/// The three partitions of the paper's Figure 6. What has no scenario or step is labelled "none".
struct ViolationSums {
  std::vector<ViolationSum> by_kind;
  std::vector<ViolationSum> by_scenario;
  std::vector<ViolationSum> by_step;
};

[[nodiscard]] ViolationSums sum_violations(std::span<const Violation> violations);

/// A noun phrase for each kind and scenario, the worst first: its worst violation, and where and
/// when else it occurs. The violations must be in an audit's order.
[[nodiscard]] std::vector<std::string> explain_violations(const Case& grid_case,
                                                          std::span<const Violation> violations);

/// A sentence for each outage and group that it sheds, the largest first.
[[nodiscard]] std::vector<std::string> explain_shedding(const Case& grid_case,
                                                        std::span<const ShedLoad> loads);

}  // namespace gridbrace
