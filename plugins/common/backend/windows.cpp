#include "windows.hpp"

#include <cmath>
#include <utility>

#include "backend.hpp"

namespace gridbrace::backend {
namespace {

constexpr int64_t nodes_per_window = 30;
/// How often relax and fix may undo earlier windows before it gives up.
constexpr int most_retreats = 4;

class WindowSearch {
 public:
  WindowSearch(const Task& task, const std::function<Solution(const Task&)>& solve)
      : task_(task),
        model_(task.model),
        solve_(solve),
        steps_(1 +
               *std::max_element(model_.column_steps, model_.column_steps + model_.column_count)) {}

  [[nodiscard]] int32_t steps() const { return steps_; }

  [[nodiscard]] Solution relax_and_fix(int32_t width) const {
    Solution decided;
    int retreats = 0;
    for (int32_t first = 0, end = width; first < steps_ && !task_.interrupted();) {
      Solution part = solve_window(decided.values, first, end, true);
      if (part.found() && end >= steps_) {
        return {.outcome = GB_MILP_FEASIBLE, .objective = part.objective, .values = part.values};
      }
      if (part.found()) {
        decided = std::move(part);
        first = std::exchange(end, end + width);
      } else if (first == 0 && part.outcome == GB_MILP_INFEASIBLE) {
        return part;
      } else if (first == 0 || ++retreats > most_retreats) {
        break;
      } else {
        first = std::max(0, first - (end - first));
      }
    }
    return {};
  }

  void fix_and_optimise(int32_t width, int passes, Solution& best) const {
    for (int pass = 0; pass < passes; ++pass) {
      for (int32_t first = pass % 2 == 0 ? -width / 2 : 0; first < steps_ && !task_.interrupted();
           first += width) {
        Solution part = solve_window(best.values, first, first + width, false);
        if (part.found() && part.objective < best.objective) {
          best.objective = part.objective;
          best.values = std::move(part.values);
        }
      }
    }
  }

 private:
  /// Integers before the window keep their `values`; those after it do too, or are relaxed. Those
  /// of no step count as the last step's.
  [[nodiscard]] Solution solve_window(const std::vector<double>& values, int32_t first, int32_t end,
                                      bool relax_later) const {
    const int32_t count = model_.column_count;
    std::vector<double> lower(model_.column_lower, model_.column_lower + count);
    std::vector<double> upper(model_.column_upper, model_.column_upper + count);
    std::vector<uint8_t> is_integer(static_cast<size_t>(count));
    for (int32_t j = 0; j < count; ++j) {
      const int32_t step =
          model_.column_steps[j] == GB_NO_STEP ? steps_ - 1 : model_.column_steps[j];
      if (model_.column_is_integer[j] == 0 || (relax_later && step >= end)) {
        continue;
      }
      if (step < first || step >= end) {
        lower[j] = upper[j] = std::round(values[j]);
      } else {
        is_integer[j] = 1;
      }
    }
    Task part = task_;
    part.model.column_lower = lower.data();
    part.model.column_upper = upper.data();
    part.model.column_is_integer = is_integer.data();
    part.has_integers = std::find(is_integer.begin(), is_integer.end(), 1) != is_integer.end();
    part.max_nodes = nodes_per_window;
    part.start = relax_later ? std::vector<double>{} : values;
    return solve_(part);
  }

  const Task& task_;
  const gb_model& model_;
  const std::function<Solution(const Task&)>& solve_;
  int32_t steps_;
};

}  // namespace

Solution search_windows(const Task& task, const Windows& windows,
                        const std::function<Solution(const Task&)>& solve) {
  const WindowSearch search(task, solve);
  if (search.steps() <= windows.steps) {
    return {};
  }
  Solution best = search.relax_and_fix(windows.steps);
  if (!task.start.empty() && objective_of(task.model, task.start) < best.objective) {
    best = {.outcome = GB_MILP_FEASIBLE,
            .objective = objective_of(task.model, task.start),
            .values = task.start};
  }
  if (best.found()) {
    search.fix_and_optimise(2 * windows.steps, windows.passes, best);
  }
  return best;
}

}  // namespace gridbrace::backend
