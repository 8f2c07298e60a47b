#include "proof/explanation.hpp"

#include <fmt/format.h>

#include "audit/step_spans.hpp"
#include "proof/tuning.hpp"

namespace gridbrace::proof {
namespace {

/// "a, b and 3 more".
std::string list_names(const std::set<std::string>& names) {
  std::vector<std::string> shown(names.begin(), names.end());
  shown.resize(std::min(names.size(), max_listed_names));
  const size_t others = names.size() - shown.size();
  return fmt::format("{}{}", fmt::join(shown, ", "),
                     others > 0 ? fmt::format(" and {} more", others) : "");
}

std::string name_scenarios(const std::set<std::string>& scenarios) {
  return scenarios.empty() ? "the oracles' constraints"
                           : fmt::format("the scenario{} {}", scenarios.size() > 1 ? "s" : "",
                                         list_names(scenarios));
}

}  // namespace

std::string explain_infeasibility(const Case& grid_case, std::deque<StepTree>& trees,
                                  const std::set<std::string>& requirements) {
  const auto is_empty = [](const StepTree& tree) { return tree.leaf_count() == 0; };
  const bool has_empty_step = std::ranges::any_of(trees, is_empty);
  std::vector<int> steps;
  std::set<std::string> scenarios;
  for (StepTree& tree : trees) {
    std::set<std::string> own = tree.binding_scenarios();
    if (has_empty_step ? is_empty(tree) : !own.empty()) {
      steps.push_back(tree.block().step);
      scenarios.merge(own);
    }
  }
  const std::string times = describe_times(grid_case, steps);
  if (has_empty_step) {
    return fmt::format(
        "It is proved that no commitment and dispatch holds {}. The proof rests on {}.", times,
        scenarios.empty() ? "the case's requirements" : name_scenarios(scenarios));
  }
  const std::string ties =
      requirements.empty() ? "the requirements that tie the steps" : list_names(requirements);
  return fmt::format(
      "It is proved that the steps cannot hold together. The proof rests mainly on {}{}.", ties,
      steps.empty() ? "" : fmt::format(", and on {} {}", name_scenarios(scenarios), times));
}

std::vector<std::string> explain_gap(const Case& grid_case, std::deque<StepTree>& trees,
                                     SearchEnd end) {
  std::vector<std::string> sentences;
  std::vector<int> unresolved_steps;
  std::set<std::string> unresolved;
  std::vector<std::pair<double, int>> excesses;
  double total = 0;
  for (StepTree& tree : trees) {
    if (!tree.unresolved_scenarios().empty()) {
      unresolved_steps.push_back(tree.block().step);
      unresolved.insert(tree.unresolved_scenarios().begin(), tree.unresolved_scenarios().end());
    }
    total += excesses.emplace_back(std::max(0.0, tree.feasible_excess()), tree.block().step).first;
  }
  if (!unresolved_steps.empty()) {
    unresolved.erase("");
    sentences.push_back(fmt::format("Points that fail {} could not be excluded {}.",
                                    name_scenarios(unresolved),
                                    describe_times(grid_case, unresolved_steps)));
  }
  if (end.is_stuck) {
    sentences.emplace_back(
        "The relaxation admits a schedule at the bound, which could be neither excluded nor made "
        "feasible.");
  } else if (end.branchings > 0) {
    sentences.push_back(
        fmt::format("The search over the decisions that tie the steps, such as starts and "
                    "charging, was unfinished after {} branching{}.",
                    end.branchings, end.branchings > 1 ? "s" : ""));
  } else if (total > 0 && std::isfinite(total)) {
    std::ranges::sort(excesses, std::greater());
    std::vector<int> steps;
    for (double sum = 0; 2 * sum < total;) {
      sum += excesses[steps.size()].first;
      steps.push_back(excesses[steps.size()].second);
    }
    sentences.push_back(
        fmt::format("The steps' own bounds had not settled. Half of what they lack lies {}.",
                    describe_times(grid_case, steps)));
  }
  return sentences;
}

}  // namespace gridbrace::proof
