#include "marginal/dispatch_lp.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "support/log.hpp"

namespace gridbrace {
namespace {

constexpr int max_tangent_rounds = 12;
/// At the schedule, a constraint with a value above this may bind.
constexpr double nearly_binding = -1e-3;
/// At a later dispatch, a smaller violation changes no dual that matters.
constexpr double notable_violation = 1e-4;
/// In each round, only so many of a step's worst constraints get a tangent.
constexpr size_t max_tangents_per_step = 40;
/// A dispatch that saves less than this share of the cost confirms the schedule.
constexpr double negligible_saving = 1e-4;
/// Each limit is loosened by this, which is more than the audit lets a schedule miss it by. A limit
/// that merely repeats a unit's own bound is then slack, and gets no dual.
constexpr double limit_slack = 2 * GB_TOLERANCE;

class DispatchSearch {
 public:
  DispatchSearch(const Host& host, OracleSet& oracles, Solver& solver, const Schedule& schedule)
      : host_(host),
        layout_(host.layout()),
        oracles_(oracles),
        solver_(solver),
        lp_{SchedulingModel(host.features(), Formulation::plain, solver.naming()), {schedule}},
        milp_(lp_.model.milp) {}

  DispatchLp run() && {
    loosen_requirements();
    if (!fix_integers()) {
      return std::move(lp_);
    }
    const double cost = schedule_cost(host_.grid_case(), lp_.dispatches.front());
    add_tangents(nearly_binding);
    for (int round = 1; solve() && round < max_tangent_rounds; ++round) {
      if (lp_.solution.objective >= cost - negligible_saving * std::abs(cost)) {
        break;
      }
      const bool had_overlaps = forbid_overlaps();
      lp_.dispatches.push_back(lp_.model.decode(lp_.solution.values));
      if (!add_tangents(notable_violation) && !had_overlaps) {
        break;
      }
    }
    return std::move(lp_);
  }

 private:
  void loosen_requirements() {
    for (const Requirement& requirement : lp_.model.requirements) {
      milp_.row_lower[requirement.row] -= limit_slack;
      milp_.row_upper[requirement.row] += limit_slack;
    }
  }

  void fix(int32_t column, double value) {
    milp_.column_lower[column] = milp_.column_upper[column] = value;
  }

  /// The schedule states the commitments. The other integers, such as counts of starts and the
  /// choice between buying and selling, come from a solution that keeps close to it.
  bool fix_integers() {
    constexpr double closeness = 10 * GB_TOLERANCE;
    const Schedule& schedule = lp_.dispatches.front();
    std::vector<double> values = lp_.model.decisions_of(schedule);
    bool is_complete = true;
    for (int32_t j = 0; j < milp_.column_count(); ++j) {
      is_complete = is_complete && (milp_.column_is_integer[j] == 0 || !std::isnan(values[j]));
    }
    if (!is_complete) {
      SchedulingModel near = lp_.model;
      for (size_t entry = 0; entry < schedule.size(); ++entry) {
        near.add_row({"schedule", "closeness"}, static_cast<int32_t>(entry / layout_.width),
                     schedule[entry] - closeness, columns_of(entry), schedule[entry] + closeness);
      }
      const Solution found =
          solver_.solve_part({near.milp, near.names}, values, {.relative_gap = 1});
      if (!found.found()) {
        return false;
      }
      values = found.values;
    }
    for (int32_t j = 0; j < milp_.column_count(); ++j) {
      if (std::exchange(milp_.column_is_integer[j], 0) != 0) {
        fix(j, std::round(values[j]));
      }
    }
    return true;
  }

  [[nodiscard]] const Terms& columns_of(size_t entry) const {
    return lp_.model
        .expressions[host_.features().index(entry / layout_.width, entry % layout_.width)]
        .terms;
  }

  bool solve() {
    if (host_.cancelled()) {
      throw Stop{};
    }
    basis_.columns.resize(milp_.costs.size(), GB_AT_LOWER);
    basis_.rows.resize(milp_.row_lower.size(), GB_BASIC);
    lp_.solution = solver_.solve(milp_.raw(), {}, basis_.raw(), &lp_.model.names);
    log(LogLevel::debug, fmt::format("dispatch LP with {} tangents: {:.4f}", lp_.tangents.size(),
                                     lp_.solution.objective));
    return lp_.solution.outcome == GB_MILP_OPTIMAL;
  }

  /// Where the LP charges and discharges at once, the storage keeps the schedule's direction.
  bool forbid_overlaps() {
    const std::vector<int32_t> overlaps = lp_.model.overlaps(lp_.solution.values);
    for (size_t b = 0; b < layout_.storages; ++b) {
      for (size_t step = 0; const int32_t mode : lp_.model.charging_columns[b]) {
        const double power_mw = layout_.step(lp_.dispatches.front(), step++)[layout_.storage_mw(b)];
        if (std::ranges::binary_search(overlaps, mode)) {
          fix(mode, power_mw < 0 ? 1 : 0);
        }
      }
    }
    return !overlaps.empty();
  }

  static std::vector<int32_t> worst_of(std::span<const gb_constraint> constraints,
                                       const Answer& answer, double threshold, size_t max_count) {
    std::vector<int32_t> chosen;
    for (int32_t k = 0; k < std::ssize(constraints); ++k) {
      if (answer.values[k] > threshold && (constraints[k].flags & GB_CONSTRAINT_INDICATOR) == 0) {
        chosen.push_back(k);
      }
    }
    std::ranges::stable_sort(chosen, std::greater(), [&](int32_t k) { return answer.values[k]; });
    chosen.resize(std::min(chosen.size(), max_count));
    return chosen;
  }

  /// At the last dispatch, for the constraints above the threshold. Returns whether it added any.
  bool add_tangents(double threshold) {
    const size_t count_before = lp_.tangents.size();
    const Schedule& dispatch = lp_.dispatches.back();
    const Question whole{GB_NO_STEP, dispatch.data()};
    const Verdicts verdicts = oracles_.judge({&whole, 1}, Asking::all);
    std::vector<Question> steps;
    for (int32_t step = 0; step < std::ssize(verdicts.steps); ++step) {
      steps.push_back({step, layout_.step(dispatch, step).data()});
    }
    add_tangents(steps, verdicts.steps, oracles_.step_constraints(), threshold);
    add_tangents({&whole, 1}, verdicts.horizons, oracles_.horizon_constraints(), threshold);
    return lp_.tangents.size() > count_before;
  }

  void add_tangents(std::span<const Question> questions, std::span<const SharedAnswer> answers,
                    std::span<const gb_constraint> constraints, double threshold) {
    if (constraints.empty()) {
      return;
    }
    const size_t steps_each = questions.front().step == GB_NO_STEP ? layout_.steps : 1;
    std::vector<size_t> starts{0};
    std::vector<int32_t> selected;
    for (const SharedAnswer& answer : answers) {
      const auto own =
          worst_of(constraints, *answer, threshold, steps_each * max_tangents_per_step);
      selected.insert(selected.end(), own.begin(), own.end());
      starts.push_back(selected.size());
    }
    if (selected.empty()) {
      return;
    }
    const std::vector<double> gradients =
        oracles_.differentiate(questions, {starts.data(), selected.data()});
    const size_t width = steps_each * layout_.width;
    for (size_t i = 0; i < questions.size(); ++i) {
      for (size_t n = starts[i]; n < starts[i + 1]; ++n) {
        add_tangent(questions[i].step, selected[n], answers[i]->values[selected[n]],
                    std::span(gradients).subspan(n * width, width));
      }
    }
  }

  void add_tangent(int32_t step, int32_t constraint, double value,
                   std::span<const double> gradient) {
    constexpr double min_gradient_share = 1e-9;
    double scale = 0;
    for (const double derivative : gradient) {
      scale = std::isnan(derivative) ? infinity : std::max(scale, std::abs(derivative));
    }
    if (!std::isnormal(scale)) {
      return;
    }
    const size_t first = step == GB_NO_STEP ? 0 : step * layout_.width;
    Terms terms;
    double limit = -value / scale;
    double at_schedule = 0;
    for (size_t entry = first; const double derivative : gradient) {
      if (const double share = derivative / scale; std::abs(share) > min_gradient_share) {
        limit += share * lp_.dispatches.back()[entry];
        at_schedule += share * lp_.dispatches.front()[entry];
        for (const auto [column, coefficient] : columns_of(entry)) {
          terms.push_back({column, share * coefficient});
        }
      }
      ++entry;
    }
    // The tangent of a constraint that is not convex may exclude the schedule, which holds.
    const int32_t row = lp_.model.add_at_most({"oracles", "tangent"}, step, std::move(terms),
                                              std::max(limit, at_schedule) + limit_slack);
    lp_.tangents.push_back({step, constraint, lp_.dispatches.size() - 1, value, row, scale});
  }

  const Host& host_;
  const Layout& layout_;
  OracleSet& oracles_;
  Solver& solver_;
  DispatchLp lp_;
  Model& milp_;
  Basis basis_;
};

}  // namespace

DispatchLp solve_dispatch_lp(const Host& host, OracleSet& oracles, Solver& solver,
                             const Schedule& schedule) {
  return DispatchSearch(host, oracles, solver, schedule).run();
}

}  // namespace gridbrace
