#include "search/strategies.hpp"

#include <fmt/core.h>

#include <cmath>

#include "search/tuning.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

Basis basis_of_equations(const Model& milp) {
  Basis basis{std::vector<uint8_t>(milp.costs.size(), GB_AT_LOWER),
              std::vector<uint8_t>(milp.row_lower.size(), GB_BASIC)};
  for (int32_t i = 0; i < milp.row_count(); ++i) {
    if (milp.row_lower[i] == milp.row_upper[i] && milp.row_starts[i] < milp.row_starts[i + 1]) {
      basis.rows[i] = GB_AT_LOWER;
      basis.columns[milp.row_columns[milp.row_starts[i + 1] - 1]] = GB_BASIC;
    }
  }
  return basis;
}

/// Per column, whether it is a charging mode that stands in no rows but eq. 4 and 5.
std::vector<bool> uncoupled_modes(const SchedulingModel& model) {
  std::vector<int> row_counts(model.milp.costs.size());
  for (const int32_t column : model.milp.row_columns) {
    ++row_counts[column];
  }
  std::vector<bool> is_uncoupled(row_counts.size());
  for (const auto& modes : model.charging_columns) {
    for (const int32_t mode : modes) {
      is_uncoupled[mode] = row_counts[mode] <= 2;
    }
  }
  return is_uncoupled;
}

SearchState::Progress optimise_window(SearchState& search, TimeWindow window, double nodes) {
  const TimeWindow reach{window.first - tuning::spill_steps, window.end + tuning::spill_steps};
  return search.search_neighbourhood(
      reach, nodes, [&](int32_t j) { return window.holds(search.model().milp.column_steps[j]); });
}

}  // namespace

void WholeModel::run(SearchState& search) const {
  Limits limits;
  if (search.best().found()) {
    limits.start = search.best().values;
  }
  Solution solution = search.solve({}, limits);
  if (solution.outcome != GB_MILP_UNDECIDED || !search.had_failure()) {
    search.settle(std::move(solution));
  }
}

void LinearRelaxation::run(SearchState& search) const {
  const Model& milp = search.model().milp;
  Solution relaxation = search.solve({.relaxed = milp.column_is_integer}, {});
  if (relaxation.found()) {
    log(LogLevel::debug, fmt::format("relaxation of {} rows and {} columns: {:.2f}",
                                     milp.row_count(), milp.column_count(), relaxation.objective));
    search.take_relaxation(std::move(relaxation));
  } else if (relaxation.outcome != GB_MILP_UNDECIDED || !search.had_failure()) {
    search.settle(std::move(relaxation));
  }
}

void CrashBasis::run(SearchState& search) const {
  const SchedulingModel& model = search.model();
  const std::vector<bool> is_uncoupled = uncoupled_modes(model);
  if (std::ranges::find(is_uncoupled, true) == is_uncoupled.end()) {
    search.start_from(basis_of_equations(model.milp));
    return;
  }
  Model loose = model.milp;
  for (int32_t i = 0; i < loose.row_count(); ++i) {
    const auto entries = loose.row_columns.begin();
    if (std::any_of(entries + loose.row_starts[i], entries + loose.row_starts[i + 1],
                    [&](int32_t column) { return is_uncoupled[column]; })) {
      loose.row_lower[i] = -infinity;
      loose.row_upper[i] = infinity;
    }
  }
  search.start_from(basis_of_equations(loose));
  const Solution solution = search.solve(loose, {.relaxed = loose.column_is_integer}, {});
  for (size_t b = 0; solution.found() && b < model.charging_columns.size(); ++b) {
    for (size_t step = 0; step < model.charging_columns[b].size(); ++step) {
      const int32_t mode = model.charging_columns[b][step];
      const double charge_mw = solution.values[model.column_of(step, model.features->charge_mw(b))];
      if (is_uncoupled[mode]) {
        search.basis().columns[mode] = charge_mw > 0 ? GB_AT_UPPER : GB_AT_LOWER;
      }
    }
  }
}

void FixedCommitment::run(SearchState& search) const {
  if (!schedule_.empty()) {
    search.offer(search.solve({.fixed = search.model().decisions_of(schedule_)},
                              {.max_nodes = tuning::fixed_commitment_nodes}));
  }
}

void Rins::run(SearchState& search) const {
  if (!search.relaxation().found()) {
    return;
  }
  const auto differs = [&](int32_t j) {
    const double value = search.relaxation().values[j];
    const double whole = search.best().found() ? search.best().values[j] : std::round(value);
    return std::abs(value - whole) > tuning::integrality_tolerance;
  };
  search.search_neighbourhood({0, search.steps()}, tuning::sub_mip_nodes, differs);
}

void RelaxAndFix::run(SearchState& search) const {
  const auto solve = [&](const Restriction& part, TimeWindow window) {
    Solution solution = search.solve(part, search.limits(tuning::sub_mip_nodes, window));
    if (solution.outcome == GB_MILP_UNDECIDED) {
      solution = search.solve(part, {.relative_gap = 1});  // any will do
    }
    return solution;
  };
  search.offer(relax_and_fix(search.model().milp.raw(), search.steps(),
                             {tuning::window_steps, tuning::overlap_steps}, solve));
}

void FixAndOptimise::run(SearchState& search) const {
  const int32_t steps = search.steps();
  const int32_t count = (steps + tuning::window_steps - 1) / tuning::window_steps;
  // A lone window is twice as wide as the horizon, so that no shift splits it.
  const int32_t width = count > 1 ? (steps + count - 1) / count : 2 * steps;
  fix_and_optimise(steps, {width, tuning::max_passes}, [&](TimeWindow window) {
    if (!search.best().found()) {
      return false;
    }
    const auto [has_gained, is_exhausted] = optimise_window(search, window, tuning::window_nodes);
    const bool have_parts_gained = !is_exhausted && optimise_parts_of(search, window);
    return (has_gained && count > 1) || have_parts_gained;
  });
}

/// For a window that was too hard as a whole. Storage links distant steps, so its parts are tried
/// both as runs of steps and scattered.
bool FixAndOptimise::optimise_parts_of(SearchState& search, TimeWindow window) const {
  constexpr int parts = tuning::parts_per_window;
  std::vector<int> part_of_step(window.size());
  std::ranges::generate(part_of_step, [&] { return static_cast<int>(random_() % parts); });
  bool has_gained = false;
  for (int part = 0; part < parts; ++part) {
    const TimeWindow run{window.first + part * window.size() / parts,
                         window.first + (part + 1) * window.size() / parts};
    has_gained = optimise_window(search, run, tuning::sub_mip_nodes).has_gained || has_gained;
    const auto is_chosen = [&](int32_t j) {
      const int32_t step = search.model().milp.column_steps[j];
      return step == GB_NO_STEP || part_of_step[step - window.first] == part;
    };
    has_gained = search.search_neighbourhood(window, tuning::sub_mip_nodes, is_chosen).has_gained ||
                 has_gained;
  }
  return has_gained;
}

}  // namespace gridbrace
