/// Which constraint keeps a generator running: it is switched off for one step, to see what breaks.
#include <fmt/core.h>

#include <map>
#include <numeric>
#include <optional>

#include "model/linear_audit.hpp"
#include "report/postprocessing.hpp"

namespace gridbrace::report {
namespace {

/// Each trial audits the whole schedule. This many of its values may be read in all.
constexpr double max_audited_values = 2e8;

/// Whether a linear constraint ties one step to others. A pause of one step breaks these even where
/// they are not why the unit runs.
bool couples_steps(std::string_view kind) {
  return kind.ends_with("_minutes") || kind.ends_with("_starts") ||
         kind.ends_with("ramp_mw_per_hour");
}

struct Explanation {
  std::string cause;
  Finding finding = {};
};

class SwitchOffTrials {
 public:
  SwitchOffTrials(const Case& grid_case, const Schedule& schedule, OracleQueries& queries)
      : case_(grid_case),
        layout_(grid_case),
        parts_(parts_of(grid_case)),
        schedule_(schedule),
        trial_(schedule),
        queries_(queries),
        outages_(outages_by_scenario(grid_case)),
        by_price_(layout_.generators) {
    find_linear_violations(case_, schedule, linear_);
    for (const auto& [kind, element, step, value] : linear_) {
      missed_before_[{kind, element, step}] = value;
    }
    std::iota(by_price_.begin(), by_price_.end(), 0);
    std::ranges::stable_sort(by_price_, {},
                             [&](int g) { return case_.generators[g].cost_per_mwh; });
  }

  [[nodiscard]] bool runs(int generator, int step) const {
    return layout_.step(schedule_, step)[Layout::generator_on(generator)] > 0.5;
  }

  Explanation explain(int generator, int step) {
    audited_values_ += static_cast<double>(schedule_.size());
    if (audited_values_ > max_audited_values) {
      return {cause_unexamined};
    }
    switch_off(generator, step);
    Explanation explanation = judge_trial(generator, step);
    std::ranges::copy(layout_.step(schedule_, step), layout_.step(trial_, step).begin());
    return explanation;
  }

 private:
  /// The grid makes up for the unit as far as it may, then curtailed and running units do.
  /// Only those of its own part of the network can.
  void switch_off(int generator, int step) {
    const auto point = layout_.step(trial_, step);
    point[Layout::generator_on(generator)] = point[layout_.generator_mw(generator)] = 0;
    size_t part = 0;
    while (part + 1 < parts_.size() && !case_.is_in_part(case_.generators[generator].bus, part)) {
      ++part;
    }
    double lack_mw = part_import_mw(case_, part, step, point) - parts_[part].max_buy_mw;
    const auto take = [&lack_mw](double spare_mw) {
      const double taken_mw = std::max(0.0, std::min(lack_mw, spare_mw));
      lack_mw -= taken_mw;
      return taken_mw;
    };
    layout_.each_curtailment(case_, [&](const Renewable& unit, size_t column) {
      point[column] -= take(case_.is_in_part(unit.bus, part) ? point[column] : 0);
    });
    for (const int other : by_price_) {
      const Generator& unit = case_.generators[other];
      if (double& mw = point[layout_.generator_mw(other)];
          other != generator && runs(other, step) && case_.is_in_part(unit.bus, part)) {
        mw += take(std::min(unit.max_mw, unit.max_output_mw[step]) - mw);
      }
    }
    complete_point(case_, step, point);
  }

  Explanation judge_trial(int generator, int step) {
    find_linear_violations(case_, trial_, linear_);
    if (const auto broken = broken_linear(generator, step, false)) {
      return *broken;
    }
    Explanation explanation{cause_unexamined};
    queries_.guard([&] { explanation = ask_oracles(step); });
    if (!explanation.cause.empty()) {
      return explanation;
    }
    if (point_cost(case_, step, layout_.step(trial_, step)) >
        point_cost(case_, step, layout_.step(schedule_, step)) + GB_TOLERANCE) {
      return {cause_economic};
    }
    if (const auto broken = broken_linear(generator, step, true)) {
      return *broken;
    }
    // A pause may cost more for the start that follows it.
    Values step_costs(layout_.steps);
    const double saving =
        schedule_cost(case_, schedule_, step_costs) - schedule_cost(case_, trial_, step_costs);
    return {saving > GB_TOLERANCE ? cause_unneeded : cause_economic};
  }

  /// The first that the trial newly misses: the audit lists a unit's own limits before the rest.
  [[nodiscard]] std::optional<Explanation> broken_linear(int generator, int step,
                                                         bool coupling) const {
    std::optional<Explanation> found;
    for (const auto& [kind, element, at, value] : linear_) {
      const auto before = missed_before_.find({kind, element, at});
      const bool is_new = before == missed_before_.end() || value > before->second + GB_TOLERANCE;
      if (is_new && couples_steps(kind) == coupling) {
        Explanation one{std::string(kind),
                        {std::string(kind), std::string(element), "", step, value}};
        if (element == case_.generators[generator].name) {
          return one;
        }
        found = found ? found : one;
      }
    }
    return found;
  }

  /// The cause is empty if no oracle objects.
  Explanation ask_oracles(int step) {
    OracleSet* oracles = queries_.oracles_for(0);
    const bool whole = oracles != nullptr && !oracles->horizon_constraints().empty();
    if (oracles == nullptr || queries_.oracles_for(2 * (whole ? layout_.steps : 1)) == nullptr) {
      return {cause_unexamined};
    }
    const size_t offset = whole ? 0 : step * layout_.width;
    const int32_t asked = whole ? GB_NO_STEP : step;
    const std::array<Question, 2> questions{
        {{asked, schedule_.data() + offset}, {asked, trial_.data() + offset}}};
    const Verdicts verdicts = oracles->judge(questions, Asking::all);

    Finding worst{.value = GB_TOLERANCE};
    const gb_constraint* broken = nullptr;
    const auto compare = [&](std::span<const gb_constraint> constraints, const Answer& before,
                             const Answer& after) {
      for (size_t k = 0; k < constraints.size(); ++k) {
        const double value = after.values[k];
        if (value > worst.value &&
            (before.values[k] <= GB_TOLERANCE || value > before.values[k] + GB_TOLERANCE)) {
          worst = {constraints[k].kind, constraints[k].element, constraints[k].scenario, step,
                   value};
          broken = &constraints[k];
        }
      }
    };
    compare(oracles->step_constraints(), *verdicts.steps[whole ? step : 0],
            *verdicts.steps[whole ? layout_.steps + step : 1]);
    if (whole) {
      compare(oracles->horizon_constraints(), *verdicts.horizons[0], *verdicts.horizons[1]);
    }
    if (broken == nullptr) {
      return {};
    }
    worst.reading = queries_.wording()->finding(*broken, worst.value);
    worst.kind = kind_of(*broken, worst.value, *queries_.wording());
    const auto outage = outages_.find(worst.scenario);
    const std::string& where =
        outage != outages_.end() ? case_.outages[outage->second].name : worst.scenario;
    const std::string what = failure_in_words(worst.kind);
    return {where.empty() ? what : fmt::format("{} ({})", what, where), worst};
  }

  const Case& case_;
  Layout layout_;
  std::vector<NetworkPart> parts_;
  const Schedule& schedule_;
  Schedule trial_;
  OracleQueries& queries_;
  std::unordered_map<std::string, size_t> outages_;
  Indices by_price_;
  std::vector<LinearViolation> linear_;
  std::map<std::tuple<std::string_view, std::string_view, int>, double> missed_before_;
  double audited_values_ = 0;
};

void note(const Explanation& explanation, int column, UnitTrace& unit, RunData& data) {
  const auto cause =
      static_cast<int>(std::ranges::find(data.causes, explanation.cause) - data.causes.begin());
  if (cause == std::ssize(data.causes)) {
    data.causes.push_back(explanation.cause);
  }
  const auto known = std::ranges::find(unit.reasons, cause, &Reason::cause);
  Reason& reason = known != unit.reasons.end() ? *known : unit.reasons.emplace_back(Reason{cause});
  reason.columns.insert(std::ranges::lower_bound(reason.columns, column), column);
  if (!(explanation.finding.value <= reason.worst.value)) {
    reason.worst = explanation.finding;
  }
}

}  // namespace

void collect_reasons(const Case& grid_case, const Schedule& schedule, const Indices& generators,
                     OracleQueries& queries, RunData& data) {
  SwitchOffTrials trials(grid_case, schedule, queries);
  for (const int column : bisection_order(static_cast<int>(data.dispatch.load_mw.size()))) {
    const int end = std::min((column + 1) * data.stride, data.steps);
    for (size_t i = 0; i < generators.size(); ++i) {
      int step = column * data.stride;
      while (step < end && !trials.runs(generators[i], step)) {
        ++step;
      }
      if (step < end) {
        note(trials.explain(generators[i], step), column, data.generators[i], data);
      }
    }
  }
}

}  // namespace gridbrace::report
