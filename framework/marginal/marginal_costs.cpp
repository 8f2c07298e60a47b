/// By the envelope theorem, the slope of the least cost by any parameter is that of the Lagrangian
///   c . x + sum over rows of y (bound - a . x) + sum over columns of z bound
/// at the optimal x, duals y and reduced costs z. For a limit that is its dual. For the load it is
/// taken as a difference between the case and one with a little more load: in the rows and bounds
/// of their MILPs, and in the values of their oracles.
#include "marginal/marginal_costs.hpp"

#include <fmt/core.h>

#include <cmath>
#include <gridbrace/internal/model_rows.hpp>

#include "audit/wording.hpp"
#include "marginal/dispatch_lp.hpp"
#include "marginal/load_growth.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

/// The share by which the loads grow in the finite difference. It is small for oracles with exact
/// gradients, and otherwise above a simulator's noise.
constexpr double exact_growth = 1e-5;
constexpr double noisy_growth = 1e-3;
/// A smaller dual, as a share of the largest cost of a column, is a rounding error.
constexpr double min_dual_share = 1e-8;
/// A dispatch that saves more than this share of the schedule's cost is reported as cheaper.
constexpr double notable_saving = 1e-3;

/// Marginal costs may take this share of a run's own time, or this many seconds if that is more.
constexpr double run_time_share = 0.25;
constexpr double min_run_seconds = 3;

/// The unit of g for the kinds of docs/power-flow.md.
std::string unit_of_kind(std::string_view kind) {
  return kind.ends_with("voltage")                             ? "pu"
         : kind.ends_with("frequency")                         ? "Hz"
         : kind == "backup energy" || kind == "room to charge" ? "capacity"
                                                               : "rating";
}

class MarginalCostFinder {
 public:
  MarginalCostFinder(const Pipeline& pipeline, const Case& grid_case, double max_seconds)
      : pipeline_(pipeline),
        case_(grid_case),
        max_seconds_(max_seconds),
        host_(grid_case, pipeline.seed),
        oracles_(host_, pipeline.oracles, pipeline.cache_directory),
        backend_(host_, pipeline.milp),
        solver_(backend_),
        growth_(host_.setup().gradients_are_cheap != 0 ? exact_growth : noisy_growth) {
    host_.allow_cancelling(seconds_left());
  }

  MarginalCosts of(const Schedule& schedule) {
    const DispatchLp lp = solve_dispatch_lp(host_, oracles_, solver_, schedule);
    if (host_.cancelled()) {
      throw Stop{};
    }
    if (lp.solution.outcome != GB_MILP_OPTIMAL || !has_duals(lp)) {
      throw PluginError(pipeline_.milp.where,
                        fmt::format("the backend {} gave no duals for this commitment's dispatch.",
                                    backend_.library().name()),
                        "Choose another backend, such as glpk.");
    }
    std::vector<Tangent> binding = lp.tangents;
    std::erase_if(binding, [&](const Tangent& tangent) { return !binds(lp, tangent.row); });
    const Case grown = with_more_load(case_, growth_, 0, case_.steps);
    MarginalCosts costs{.per_mwh = cost_changes_in_milp(lp, grown),
                        .oracles_per_mwh = cost_changes_in_oracles(lp, binding, grown),
                        .dispatch_cost = lp.solution.objective};
    for (size_t step = 0; step < costs.per_mwh.size(); ++step) {
      const double more_mwh = (grown.load_mw[step] - case_.load_mw[step]) * case_.step_hours;
      costs.oracles_per_mwh[step] /= more_mwh;
      costs.per_mwh[step] = costs.per_mwh[step] / more_mwh + costs.oracles_per_mwh[step];
    }
    const double cost = schedule_cost(case_, schedule);
    costs.is_of_cheaper_dispatch =
        cost - costs.dispatch_cost > notable_saving * std::abs(cost) + GB_TOLERANCE;
    add_requirements(lp, costs.limits);
    add_constraints(lp, binding, costs.limits);
    std::ranges::stable_sort(costs.limits, {}, &BindingLimit::step);
    return costs;
  }

 private:
  [[nodiscard]] double seconds_left() const { return max_seconds_ - watch_.seconds(); }

  [[nodiscard]] bool binds(const DispatchLp& lp, int32_t row) const {
    return std::abs(lp.solution.row_duals[row]) > min_dual_;
  }

  /// A backend may leave them all 0, which would read as free energy.
  bool has_duals(const DispatchLp& lp) {
    const Model& milp = lp.model.milp;
    bool needs_duals = false;
    for (int32_t j = 0; j < milp.column_count(); ++j) {
      const double value = lp.solution.values[j];
      min_dual_ = std::max(min_dual_, min_dual_share * std::abs(milp.costs[j]));
      needs_duals = needs_duals ||
                    (milp.costs[j] != 0 && std::min(value - milp.column_lower[j],
                                                    milp.column_upper[j] - value) > GB_TOLERANCE);
    }
    return !needs_duals ||
           std::ranges::any_of(lp.solution.row_duals, [](double dual) { return dual != 0; });
  }

  /// By step, what the greater load costs through the linear rows and bounds.
  [[nodiscard]] Series cost_changes_in_milp(const DispatchLp& lp, const Case& grown) const {
    const Features features(grown);
    const Model before = SchedulingModel(host_.features(), Formulation::plain).milp;
    const Model after = SchedulingModel(features, Formulation::plain).milp;
    if (before.row_columns != after.row_columns) {
      // One of them has a row that the other lacks, since a bound is exactly 0 in it.
      return Series(case_.steps, std::nan(""));
    }
    const Model& solved = lp.model.milp;
    const std::vector<double>& values = lp.solution.values;
    const std::vector<double>& duals = lp.solution.row_duals;
    Series changes(case_.steps);
    const auto book = [&](int32_t step, double factor, double from, double to) {
      if (step != GB_NO_STEP && from != to && factor != 0) {
        changes[step] += factor * (to - from);
      }
    };
    std::vector<double> reduced_costs = solved.costs;
    for (int32_t i = 0; i < solved.row_count(); ++i) {
      int32_t step = GB_NO_STEP;
      internal::each_term(solved, i, [&](int32_t column, double coefficient) {
        reduced_costs[column] -= duals[i] * coefficient;
        step = std::max(step, solved.column_steps[column]);
      });
      if (i >= before.row_count() || !binds(lp, i)) {
        continue;
      }
      const auto side = duals[i] > 0 ? &Model::row_lower : &Model::row_upper;
      book(step, duals[i], (before.*side)[i], (after.*side)[i]);
      for (int32_t k = before.row_starts[i]; k < before.row_starts[i + 1]; ++k) {
        book(step, -duals[i] * values[before.row_columns[k]], before.row_coefficients[k],
             after.row_coefficients[k]);
      }
    }
    for (int32_t j = 0; j < before.column_count(); ++j) {
      const auto side = reduced_costs[j] > 0 ? &Model::column_lower : &Model::column_upper;
      book(before.column_steps[j], reduced_costs[j], (before.*side)[j], (after.*side)[j]);
    }
    return changes;
  }

  /// What it costs that the tangents' constraints have other values in a variant of the case. A
  /// tangent of the whole horizon is booked in `step`.
  void add_cost_changes(const DispatchLp& lp, std::span<const Tangent> tangents,
                        const Case& variant, int step, Series& changes) const {
    Host host(variant, pipeline_.seed);
    OracleSet oracles(host, pipeline_.oracles, pipeline_.cache_directory);
    host.allow_cancelling(seconds_left());
    std::vector<Schedule> dispatches = lp.dispatches;
    for (Schedule& dispatch : dispatches) {
      complete_schedule(variant, dispatch);
    }
    std::vector<Question> questions;
    for (const Tangent& tangent : tangents) {
      const size_t first = std::max(0, tangent.step) * host.layout().width;
      questions.push_back({tangent.step, dispatches[tangent.dispatch].data() + first});
    }
    const Verdicts verdicts = oracles.judge(questions, Asking::all);
    for (size_t n = 0; const Tangent& tangent : tangents) {
      const bool is_whole = tangent.step == GB_NO_STEP;
      const Answer& answer = *(is_whole ? verdicts.horizons : verdicts.steps)[n++];
      changes[is_whole ? step : tangent.step] -=
          lp.solution.row_duals[tangent.row] / tangent.scale *
          (answer.values[tangent.constraint] - tangent.value);
    }
  }

  /// Independent steps all grow at once. An oracle that couples them needs a case for each.
  [[nodiscard]] Series cost_changes_in_oracles(const DispatchLp& lp, std::vector<Tangent> binding,
                                               const Case& grown) const {
    const auto border =
        std::stable_partition(binding.begin(), binding.end(),
                              [](const Tangent& tangent) { return tangent.step != GB_NO_STEP; });
    const std::span<const Tangent> of_steps(binding.begin(), border);
    const std::span<const Tangent> coupling(border, binding.end());
    Series changes(case_.steps);
    if (!of_steps.empty()) {
      add_cost_changes(lp, of_steps, grown, GB_NO_STEP, changes);
    }
    for (int step = 0; step < case_.steps && !coupling.empty(); ++step) {
      add_cost_changes(lp, coupling, with_more_load(case_, growth_, step, step + 1), step, changes);
    }
    return changes;
  }

  /// A requirement on the commitments alone never binds here, since they are fixed. The balance of
  /// a part without a grid is left out: its dual is the price of energy, and no key could loosen
  /// it.
  void add_requirements(const DispatchLp& lp, std::vector<BindingLimit>& limits) const {
    for (const Requirement& requirement : lp.model.requirements) {
      const double dual = lp.solution.row_duals[requirement.row];
      if (binds(lp, requirement.row) &&
          requirement.name.find(" without a grid") == std::string::npos) {
        limits.push_back({.limit = requirement.name,
                          .step = requirement.step,
                          .saving = std::abs(dual) / requirement.scale,
                          .unit = unit_of(requirement),
                          .side = dual > 0 ? "min" : "max"});
      }
    }
  }

  /// A constraint's multiplier is the sum of those of its tangents.
  void add_constraints(const DispatchLp& lp, std::span<const Tangent> binding,
                       std::vector<BindingLimit>& limits) const {
    std::map<std::pair<int32_t, int32_t>, double> multipliers;
    for (const Tangent& tangent : binding) {
      multipliers[{tangent.step, tangent.constraint}] -=
          lp.solution.row_duals[tangent.row] / tangent.scale;
    }
    const Wording wording(case_, oracles_);
    for (const auto& [place, multiplier] : multipliers) {
      const auto [step, k] = place;
      const gb_constraint& constraint =
          (step != GB_NO_STEP ? oracles_.step_constraints() : oracles_.horizon_constraints())[k];
      limits.push_back({constraint.kind, constraint.element, constraint.scenario,
                        step != GB_NO_STEP ? step : constraint.step, multiplier,
                        wording.knows_scale(constraint) ? unit_of_kind(constraint.kind) : ""});
    }
  }

  const Pipeline& pipeline_;
  const Case& case_;
  Stopwatch watch_;
  double max_seconds_;
  Host host_;
  OracleSet oracles_;
  Instance backend_;
  Solver solver_;
  double growth_;
  double min_dual_ = 0;
};

}  // namespace

MarginalCosts find_marginal_costs(const Pipeline& pipeline, const Case& grid_case,
                                  const Schedule& schedule, double max_seconds) {
  const QuietScope quiet;  // the oracles have given their warnings in the audit
  return MarginalCostFinder(pipeline, grid_case, max_seconds).of(schedule);
}

Pipeline with_generated_scenarios(Pipeline pipeline, const RunResult& result) {
  if (result.survival && !result.survival->oracles.empty()) {
    pipeline.oracles = result.survival->oracles;
  }
  return pipeline;
}

std::optional<MarginalCosts> marginal_costs_of_run(const Pipeline& pipeline, const Case& grid_case,
                                                   const RunResult& result) {
  if (result.status != Status::feasible || !result.failure.empty() || interrupted()) {
    return std::nullopt;
  }
  const double max_seconds = std::max(min_run_seconds, run_time_share * result.seconds.total);
  // A run without oracles counts no evaluations, but its oracle time still covers all steps.
  const int64_t evaluations = std::max<int64_t>(grid_case.steps, result.samples.step_evaluations);
  const double seconds_per_step = result.seconds.oracle / static_cast<double>(evaluations);
  std::string reason = "they would take long beside this run";
  try {
    if (2 * result.seconds.setup + usual_tangent_rounds * grid_case.steps * seconds_per_step <
        max_seconds) {
      return find_marginal_costs(with_generated_scenarios(pipeline, result), grid_case,
                                 result.audit->schedule, max_seconds);
    }
  } catch (const Stop&) {
    reason = interrupted() ? "the run was interrupted" : reason;
  } catch (const std::exception& failure) {
    log(LogLevel::warning, fmt::format("no marginal costs: {}", failure.what()));
    return std::nullopt;
  }
  log(LogLevel::info,
      fmt::format("no marginal costs: {}. \"gridbrace check --marginal-costs\" has no time limit.",
                  reason));
  return std::nullopt;
}

}  // namespace gridbrace
