#include "loop/window_case.hpp"

#include <gridbrace/internal/model_rows.hpp>
#include <utility>

#include "model/module.hpp"
#include "search/solver.hpp"

namespace gridbrace {
namespace {

/// Lets a requirement's row take any value of its end condition, at a cost of 1 for each unit by
/// which it misses its present bounds.
void soften(SchedulingModel& model, int32_t row, const EndCondition& condition) {
  Model& rows = model.milp;
  Terms terms = internal::terms_of(rows, row);
  terms.push_back({model.add_column({condition.requirement, "shortfall"}, {.cost = 1}), 1});
  terms.push_back({model.add_column({condition.requirement, "excess"}, {.cost = 1}), -1});
  const double lower = std::exchange(rows.row_lower[row], condition.min);
  const double upper = std::exchange(rows.row_upper[row], condition.max);
  model.add_row({condition.requirement, "elastic"}, GB_NO_STEP, lower, std::move(terms), upper);
}

}  // namespace

Case slice_of(const Case& whole, StepRange range) {
  Case part = whole;
  part.steps = range.size();
  range.cut({&part.load_mw, &part.sheddable_mw});
  for (LoadGroup& group : part.loads) {
    range.cut({&group.profile});
  }
  for (IndividualLoad& load : part.individual_loads) {
    range.cut({&load.p_mw, &load.q_mvar});
  }
  if (!whole.step_times.empty()) {
    part.step_times.assign(whole.step_times.begin() + range.first,
                           whole.step_times.begin() + range.end);
  }
  for (const Module* module : modules()) {
    module->slice(whole, range, part);
  }
  for (NetworkPart& network_part : part.parts) {
    range.cut({&network_part.load_mw, &network_part.sheddable_mw});
  }
  for (Outage& outage : part.outages) {
    for (int* step : {&outage.first_step, &outage.end_step}) {
      *step = std::clamp(*step, range.first, range.end) - range.first;
    }
    std::erase_if(outage.waived_steps,
                  [range](int step) { return step < range.first || step >= range.end; });
    std::ranges::for_each(outage.waived_steps, [range](int& step) { step -= range.first; });
  }
  return part;
}

Case window_of(const Handover& handover) {
  Case window = slice_of(handover.whole, handover.range);
  for (const Module* module : modules()) {
    module->inherit(handover, window);
  }
  return window;
}

bool relax_end_conditions(const Handover& handover, const PluginChoice& milp, double max_seconds,
                          Case& window) {
  if (handover.is_last()) {
    return false;
  }
  std::vector<EndCondition> conditions;
  for (const Module* module : modules()) {
    std::ranges::move(module->end_conditions(handover), std::back_inserter(conditions));
  }
  if (conditions.empty()) {
    return false;
  }
  Host host(window, 0);
  const Instance backend(host, milp);
  Solver solver(backend);
  host.allow_cancelling(max_seconds);
  SchedulingModel model(host.features(), Formulation::plain, solver.naming());
  Model& rows = model.milp;
  std::fill(rows.costs.begin(), rows.costs.end(), 0);
  std::vector<std::pair<int32_t, const EndCondition*>> softened;
  for (const EndCondition& condition : conditions) {
    const auto found =
        std::ranges::find(model.requirements, condition.requirement, &Requirement::name);
    if (found != model.requirements.end()) {
      soften(model, found->row, condition);
      softened.emplace_back(found->row, &condition);
    }
  }
  model.make_charging_modes_binary();
  const Solution nearest = solver.solve_part({rows, model.names}, {}, elastic_limits);
  if (!nearest.found()) {
    return false;
  }
  // Solving again with the integers rounded gives values that the window can meet exactly.
  const Solution exact =
      solver.solve_part({rows, model.names}, integers_of(rows, nearest.values), {});
  const std::vector<double>& values = exact.found() ? exact.values : nearest.values;
  for (const auto& [row, condition] : softened) {
    condition->move_to(window, internal::row_activity(rows, row, values));
  }
  return true;
}

}  // namespace gridbrace
