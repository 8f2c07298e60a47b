#include <set>

#include "report/postprocessing.hpp"

namespace gridbrace::report {

std::vector<TotalView> collect_totals(const Audit& audit) {
  std::vector<TotalView> views;
  for (const auto& [name, text, value, unit, min, max] : audit.totals) {
    views.push_back({name, text, unit, value, min, max});
  }
  return views;
}

MarginalView collect_marginal_costs(const MarginalCosts& costs, const RunData& data) {
  constexpr size_t max_limits = 20;
  struct Sum {
    std::string unit;
    std::map<std::string, double> savings;  ///< by scenario
    std::set<int> columns;
  };
  std::map<std::pair<std::string, std::string>, Sum> sums;
  for (const BindingLimit& binding : costs.limits) {
    Sum& sum = sums[{binding.limit, binding.element}];
    sum.unit = binding.unit;
    sum.savings[binding.scenario] += binding.saving;
    if (binding.step != GB_NO_STEP) {
      sum.columns.insert(binding.step / data.stride);
    }
  }
  MarginalView view{
      .per_mwh = column_means(data, [&](int step) { return costs.per_mwh[step]; }),
      .oracles_per_mwh = column_means(data, [&](int step) { return costs.oracles_per_mwh[step]; }),
      .limit_count = static_cast<int>(sums.size()),
      .dispatch_cost = costs.is_of_cheaper_dispatch ? costs.dispatch_cost : unknown};
  for (const auto& [key, sum] : sums) {
    LimitView& limit = view.limits.emplace_back(LimitView{key.first, key.second, "", sum.unit});
    limit.columns.assign(sum.columns.begin(), sum.columns.end());
    for (double largest = 0; const auto& [scenario, saving] : sum.savings) {
      limit.saving += saving;
      limit.scenario = saving > largest ? scenario : limit.scenario;
      largest = std::max(largest, saving);
    }
  }
  // Savings in different units cannot be ranked.
  std::ranges::stable_sort(view.limits, std::greater(), [](const LimitView& limit) {
    return limit.columns.empty() ? SIZE_MAX : limit.columns.size();
  });
  view.limits.resize(std::min(view.limits.size(), max_limits));
  return view;
}

}  // namespace gridbrace::report
