#include "results/tables.hpp"

#include <fmt/core.h>

#include <cmath>

#include "support/output_files.hpp"

namespace gridbrace {
namespace {

/// For a value that follows from others, and whose last digits are rounding errors.
double tidy(double value) { return std::round(value * 1e10) / 1e10 + 0.0; }

}  // namespace

std::string schedule_csv(const Case& grid_case, std::span<const double> schedule) {
  const Layout layout(grid_case);
  std::string csv = "step";
  for (const Generator& unit : grid_case.generators) {
    csv += "," + csv_text(unit.name + ".on") + "," + csv_text(unit.name + ".mw");
  }
  for (const Storage& unit : grid_case.storages) {
    csv += "," + csv_text(unit.name + ".mw") + "," + csv_text(unit.name + ".mwh");
  }
  layout.each_curtailment(grid_case, [&](const Renewable& unit, size_t) {
    csv += "," + csv_text(unit.name + ".curtailed_mw");
  });
  csv += ",grid.mw,cost\n";
  for (size_t step = 0; step < layout.steps; ++step) {
    const auto point = layout.step(schedule, step);
    csv += std::to_string(step);
    for (size_t g = 0; g < layout.generators; ++g) {
      csv += fmt::format(",{},{}", point[Layout::generator_on(g)] + 0.0,
                         point[layout.generator_mw(g)] + 0.0);
    }
    for (size_t b = 0; b < layout.storages; ++b) {
      csv += fmt::format(",{},{}", point[layout.storage_mw(b)] + 0.0,
                         tidy(point[layout.storage_mwh(b)]));
    }
    layout.each_curtailment(grid_case, [&](const Renewable&, size_t column) {
      csv += fmt::format(",{}", point[column] + 0.0);
    });
    csv += fmt::format(",{},{}\n", tidy(point[layout.grid_mw()]),
                       tidy(step_cost(grid_case, schedule, step)));
  }
  return csv;
}

std::string grid_state_csv(const Case& grid_case, const OracleSet& oracles,
                           std::span<const double> schedule) {
  std::string csv = "step,deviation,outage,bus,vm_pu,df_hz\n";
  const auto append = [&](const ScenarioState& state) {
    const std::string prefix =
        fmt::format("{},{},{}", state.step, csv_text(state.deviation), csv_text(state.outage));
    for (const BusLabel& label : grid_case.network.labels) {
      if (label.bus >= 0) {
        csv += fmt::format("{},{},{:.10f},{:.10f}\n", prefix, label.id, state.vm_pu[label.bus],
                           tidy(state.df_hz[label.bus]));
      }
    }
  };
  if (!visit_grid_states(grid_case, oracles, schedule, append)) {
    throw InputError({"--state"}, "no oracle of the pipeline tells the grid's state.",
                     "Leave the option out, or use a pipeline with a power flow.");
  }
  return csv;
}

std::string shedding_csv(std::span<const ShedLoad> loads) {
  std::string csv = "step,deviation,outage,group,bus,mw\n";
  for (const ShedLoad& load : loads) {
    csv += fmt::format("{},{},{},{},{},{}\n", load.step, csv_text(load.deviation),
                       csv_text(load.outage), csv_text(load.group), load.bus_id, tidy(load.mw));
  }
  return csv;
}

}  // namespace gridbrace
