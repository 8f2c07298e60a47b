/// The constraints of a step, grouped by scenario and kind.
#pragma once

#include <algorithm>
#include <gridbrace/sampler.hpp>
#include <map>

namespace gridbrace::method {

/// The members of a family, such as the voltages of one scenario, have similar gradients.
struct Families {
  explicit Families(const sdk::Setup& setup) : of_constraint(setup.step_constraints().size()) {
    std::map<std::pair<std::string_view, std::string_view>, std::vector<int32_t>> by_name;
    for (int32_t k = 0; const gb_constraint& constraint : setup.step_constraints()) {
      const bool is_indicator = (constraint.flags & GB_CONSTRAINT_INDICATOR) != 0;
      (is_indicator ? indicators : by_name[{constraint.scenario, constraint.kind}]).push_back(k++);
    }
    for (auto& [name, family] : by_name) {
      for (const int32_t k : family) {
        of_constraint[k] = members.size();
      }
      members.push_back(std::move(family));
    }
  }

  [[nodiscard]] bool is_solved(const double* values) const {
    return std::ranges::none_of(indicators, [=](int32_t k) { return values[k] > GB_TOLERANCE; });
  }

  std::vector<std::vector<int32_t>> members;
  std::vector<size_t> of_constraint;
  /// These belong to no family. They only say yes or no, such as whether a flow converged.
  std::vector<int32_t> indicators;
};

}  // namespace gridbrace::method
