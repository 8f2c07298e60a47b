#include "search/conflicts.hpp"

#include <fmt/core.h>

#include <gridbrace/internal/model_rows.hpp>
#include <gridbrace/step_times.hpp>
#include <set>

#include "audit/step_spans.hpp"
#include "model/scheduling_model.hpp"

namespace gridbrace {
namespace {

using Names = std::set<std::string>;

/// The model without costs, and with only the requirements of these names.
Model with_requirements(const SchedulingModel& whole, const Names& names) {
  Model model = whole.milp;
  std::fill(model.costs.begin(), model.costs.end(), 0);
  for (const Requirement& requirement : whole.requirements) {
    if (!names.contains(requirement.name)) {
      model.row_lower[requirement.row] = -infinity;
      model.row_upper[requirement.row] = infinity;
    }
  }
  return model;
}

/// The elastic model: each requirement may be missed, at a cost of 1 per unit. Requirement r gets
/// two columns for that, at 2 r and 2 r + 1 after the model's own.
SchedulingModel elastic(const SchedulingModel& whole) {
  SchedulingModel model = whole;
  model.milp = with_requirements(whole, {});
  for (const auto& [name, step, row, unit, scale] : whole.requirements) {
    Terms terms = internal::terms_of(whole.milp, row);
    for (const auto& [rule, sign] : {std::pair("shortfall", 1.0), {"excess", -1.0}}) {
      const int32_t miss = model.milp.add_column({.cost = 1});
      model.names.name_column(miss, {name, rule}, step);
      terms.push_back({miss, sign});
    }
    model.add_row({name}, step, whole.milp.row_lower[row], terms, whole.milp.row_upper[row]);
  }
  return model;
}

struct Miss {
  std::string requirement;
  double largest = 0;
  int worst_step = GB_NO_STEP;
  std::vector<int> steps;
  std::string amount;  ///< the largest, in the user's units
};

/// A sentence for each requirement that a solution of the elastic model misses, the largest first.
std::vector<std::string> describe_misses(const Case& grid_case, const SchedulingModel& whole,
                                         const Solution& solution) {
  std::vector<Miss> misses;
  auto column = static_cast<size_t>(whole.milp.column_count());
  for (const Requirement& requirement : whole.requirements) {
    const double amount = solution.values[column] + solution.values[column + 1];
    column += 2;
    if (amount > GB_TOLERANCE) {
      const auto known = std::ranges::find(misses, requirement.name, &Miss::requirement);
      Miss& miss = known != misses.end() ? *known : misses.emplace_back();
      miss.requirement = requirement.name;
      miss.steps.push_back(requirement.step);
      if (amount > miss.largest) {
        const std::string unit = unit_of(requirement);
        miss.amount =
            fmt::format("{:.4g}{}{}", amount * requirement.scale, unit.empty() ? "" : " ", unit);
        miss.largest = amount;
        miss.worst_step = requirement.step;
      }
    }
  }
  std::ranges::stable_sort(misses, std::greater(), &Miss::largest);
  std::vector<std::string> sentences;
  for (const auto& [requirement, largest, worst_step, steps, amount] : misses) {
    std::string text = fmt::format("The closest schedule misses {} by {}", requirement, amount);
    if (worst_step != GB_NO_STEP) {
      text += " at " + step_in_words(grid_case, worst_step);
      text += steps.size() > 1 ? "; it is missed " + describe_times(grid_case, steps) : "";
    }
    sentences.push_back(text + ".");
  }
  return sentences;
}

}  // namespace

Conflict find_conflict(Solver& solver, const Features& features) {
  SchedulingModel whole(features, Formulation::plain, solver.naming());
  whole.make_charging_modes_binary();
  Names all;
  for (const Requirement& requirement : whole.requirements) {
    all.insert(requirement.name);
  }
  Names needed = all;
  for (const std::string& name : all) {
    needed.erase(name);
    if (solver.solve_part({with_requirements(whole, needed), whole.names}, {}, elastic_limits)
            .outcome != GB_MILP_INFEASIBLE) {
      needed.insert(name);
    }
  }
  std::string list;
  for (const std::string& name : needed) {
    list += (list.empty() ? "" : ", ") + name;
  }
  Conflict conflict;
  conflict.sentences.push_back(
      needed.size() > 1 ? fmt::format("These requirements cannot hold together: {}.", list)
      : needed.empty()  ? "The units' own limits allow no schedule."
                        : fmt::format("The units cannot meet {}.", list));
  const SchedulingModel softened = elastic(whole);
  if (const Solution closest =
          solver.solve_part({softened.milp, softened.names}, {}, elastic_limits);
      closest.found()) {
    conflict.closest = whole.decode(closest.values);
    for (std::string& sentence : describe_misses(features.grid_case(), whole, closest)) {
      conflict.sentences.push_back(std::move(sentence));
    }
  }
  return conflict;
}

}  // namespace gridbrace
