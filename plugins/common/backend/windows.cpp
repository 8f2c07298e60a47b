#include "windows.hpp"

#include <gridbrace/time_windows.hpp>

#include "backend.hpp"

namespace gridbrace::backend {
namespace {

constexpr int64_t nodes_per_window = 30;
/// How often relax-and-fix may undo earlier windows before it gives up.
constexpr int max_backtracks = 4;

Solution solve_restricted(const Task& task, const Restriction& restriction,
                          std::vector<double> start,
                          const std::function<Solution(const Task&)>& solve) {
  if (task.interrupted()) {
    return {};
  }
  const gb_model& model = task.model;
  std::vector<double> lower(model.column_lower, model.column_lower + model.column_count);
  std::vector<double> upper(model.column_upper, model.column_upper + model.column_count);
  std::vector<uint8_t> is_integer(lower.size());
  for (size_t j = 0; j < lower.size(); ++j) {
    if (!std::isnan(restriction.fixed[j])) {
      lower[j] = upper[j] = restriction.fixed[j];
    } else if (model.column_is_integer[j] != 0 && restriction.relaxed[j] == 0) {
      is_integer[j] = 1;
    }
  }
  Task part = task;
  part.model.column_lower = lower.data();
  part.model.column_upper = upper.data();
  part.model.column_is_integer = is_integer.data();
  part.has_integers = std::find(is_integer.begin(), is_integer.end(), 1) != is_integer.end();
  part.max_nodes = nodes_per_window;
  part.start = std::move(start);
  return solve(part);
}

}  // namespace

Solution search_windows(const Task& task, const Windows& windows,
                        const std::function<Solution(const Task&)>& solve) {
  const gb_model& model = task.model;
  const int32_t last_step =
      *std::max_element(model.column_steps, model.column_steps + model.column_count);
  if (last_step < windows.steps) {
    return {};
  }
  Solution best = relax_and_fix(
      model, last_step + 1,
      {.width_steps = windows.steps, .max_backtracks = max_backtracks, .default_step = last_step},
      [&](const Restriction& part, TimeWindow) { return solve_restricted(task, part, {}, solve); });
  if (!task.start.empty() && objective_of(model, task.start) < best.objective) {
    best = {.outcome = GB_MILP_FEASIBLE,
            .objective = objective_of(model, task.start),
            .values = task.start};
  }
  if (!best.found()) {
    return best;
  }
  fix_and_optimise(
      last_step + 1, {2 * windows.steps, windows.passes, true}, [&](TimeWindow window) {
        const Restriction others_fixed = restrict_to(model, window, best.values, false, last_step);
        Solution part = solve_restricted(task, others_fixed, best.values, solve);
        if (part.found() && part.objective < best.objective) {
          best.objective = part.objective;
          best.values = std::move(part.values);
        }
        return !task.interrupted();
      });
  return best;
}

}  // namespace gridbrace::backend
