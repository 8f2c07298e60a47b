#include "horizon_probes.hpp"

namespace gridbrace::cells {

void probe_horizon(const sdk::Setup& setup, const Case& grid_case, const gb_sample& answer,
                   const sdk::Evaluator& evaluator) {
  const Layout layout = setup.layout();
  const std::vector<double> base(answer.point, answer.point + layout.steps * layout.width);
  Batch sloped;
  sloped.add_schedule(base);
  for (size_t k = 0; k < setup.horizon_constraints().size(); ++k) {
    if (answer.horizon_values[k] > GB_TOLERANCE) {
      sloped.select(static_cast<int32_t>(k));
    }
  }
  if (sloped.selection().starts[1] == 0) {
    return;
  }
  evaluator.differentiate(sloped);
  for (size_t step = 0; step < layout.steps; ++step) {
    Batch switched;
    for (size_t g = 0; g < layout.generators; ++g) {
      std::vector<double> schedule = base;
      const auto point = layout.step(schedule, step);
      const Generator& unit = grid_case.generators[g];
      const bool was_on = point[Layout::generator_on(g)] > 0.5;
      point[Layout::generator_on(g)] = was_on ? 0 : 1;
      point[layout.generator_mw(g)] = was_on ? 0 : unit.min_mw;
      switched.add_schedule(schedule);
      if (!was_on && unit.max_mw > unit.min_mw) {
        point[layout.generator_mw(g)] += 1e-3 * (unit.max_mw - unit.min_mw);
        switched.add_schedule(schedule);
      }
    }
    evaluator.evaluate(switched, GB_ASK_ALL_ORACLES);
  }
}

}  // namespace gridbrace::cells
