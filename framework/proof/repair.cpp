#include "proof/repair.hpp"

#include <cmath>
#include <map>

#include "proof/tuning.hpp"

namespace gridbrace::proof {
namespace {

/// The worst violated constraint of each kind in each scenario. The others would add little.
std::vector<int32_t> worst_violated(std::span<const gb_constraint> constraints,
                                    std::span<const double> values) {
  std::map<std::pair<std::string_view, std::string_view>, int32_t> worst;
  for (int32_t index = 0; index < std::ssize(values); ++index) {
    if (values[index] > GB_TOLERANCE) {
      int32_t& own =
          worst.try_emplace({constraints[index].kind, constraints[index].scenario}, index)
              .first->second;
      own = values[index] > values[own] ? index : own;
    }
  }
  std::vector<int32_t> chosen;
  for (const auto& [family, index] : worst) {
    chosen.push_back(index);
  }
  return chosen;
}

/// Returns how many tangents it has added, or nothing if a violation has none.
std::optional<size_t> add_tangents(const SchedulingModel& scheduling, const Schedule& schedule,
                                   OracleSet& oracles, double margin, Model& dispatch,
                                   ModelNames& names) {
  const Features& features = *scheduling.features;
  const size_t width = features.layout().width;
  std::vector<Question> questions;
  for (int32_t step = 0; step < features.grid_case().steps; ++step) {
    questions.push_back({step, schedule.data() + step * width});
  }
  const Verdicts verdicts = oracles.judge(questions, Asking::all);
  std::vector<size_t> starts{0};
  std::vector<int32_t> selected;
  for (const SharedAnswer& answer : verdicts.steps) {
    std::ranges::copy(worst_violated(oracles.step_constraints(), answer->values),
                      std::back_inserter(selected));
    starts.push_back(selected.size());
  }
  if (selected.empty()) {
    return 0;
  }
  const std::vector<double> gradients =
      oracles.differentiate(questions, {starts.data(), selected.data()});
  for (size_t step = 0; step < questions.size(); ++step) {
    for (size_t row = starts[step]; row < starts[step + 1]; ++row) {
      Terms terms;
      double upper = -margin - verdicts.steps[step]->values[selected[row]];
      for (size_t entry = 0; entry < width; ++entry) {
        const double slope = gradients[row * width + entry];
        const Expression& expression = scheduling.expressions[features.index(step, entry)];
        upper += slope * (questions[step].values[entry] - expression.constant);
        for (const auto& [column, factor] : expression.terms) {
          terms.push_back({column, slope * factor});
        }
      }
      if (!std::isfinite(upper)) {
        return std::nullopt;
      }
      names.name_row(dispatch.add_at_most(std::move(terms), upper), {"oracles", "tangent"},
                     questions[step].step);
    }
  }
  return selected.size();
}

}  // namespace

std::optional<Audit> repair(const SchedulingModel& scheduling, const std::deque<StepTree>& trees,
                            std::span<const double> values, OracleSet& oracles, Solver& solver,
                            double cost_to_beat) {
  Model dispatch = scheduling.milp;
  ModelNames names = scheduling.names;
  for (const StepTree& tree : trees) {
    // The leaf's cuts spare most tangents.
    if (const auto leaf = tree.find_leaf(0, Decomposition::restrict_to(tree.block(), values))) {
      tree.region(*leaf).impose_on(dispatch, names);
    }
  }
  const std::vector<double> fixed = integers_of(dispatch, values);
  double margin = first_repair_margin;
  for (int round = 0; round < repair_rounds; ++round, margin *= repair_margin_growth) {
    const Solution solution = solver.solve_part({dispatch, names}, fixed, {});
    if (!solution.found() || solution.objective >= cost_to_beat) {
      break;
    }
    const Schedule schedule = scheduling.decode(solution.values);
    const auto added = add_tangents(scheduling, schedule, oracles, margin, dispatch, names);
    if (!added) {
      break;
    }
    if (*added == 0) {
      Audit audit = audit_schedule(scheduling.features->grid_case(), oracles, schedule);
      return audit.feasible() && audit.cost < cost_to_beat ? std::optional(std::move(audit))
                                                           : std::nullopt;
    }
  }
  return std::nullopt;
}

}  // namespace gridbrace::proof
