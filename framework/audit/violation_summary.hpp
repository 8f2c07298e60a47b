/// Violations summed and put into words.
#pragma once

#include "audit/audit.hpp"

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

/// A sentence for each kind and scenario, the worst first, with its steps and elements.
[[nodiscard]] std::vector<std::string> explain_violations(std::span<const Violation> violations);

/// A sentence for each outage and group that it sheds, the largest first.
[[nodiscard]] std::vector<std::string> explain_shedding(std::span<const ShedLoad> loads);

/// "step 3", or "steps 0 to 5, 7"; "" for none. GB_NO_STEP is ignored.
[[nodiscard]] std::string describe_steps(std::vector<int> steps);

}  // namespace gridbrace
