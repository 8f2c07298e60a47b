#include "results/tables.hpp"

#include <fmt/core.h>

#include <cmath>

#include "support/output_files.hpp"

namespace gridbrace {
namespace {

/// For a value that follows from others, and whose last digits are rounding errors.
double tidy(double value) { return std::round(value * 1e10) / 1e10 + 0.0; }

void append_states(std::string& csv, const Network& network, size_t step, const TableView& state) {
  const auto deviations = state.texts("deviation");
  const auto outages = state.texts("outage");
  const auto vm_pu = state.numbers("vm_pu");
  const auto df_hz = state.numbers("df_hz");
  const size_t size = outages.size() * network.buses.size();
  if (deviations.size() != outages.size() || vm_pu.size() != size || df_hz.size() != size) {
    throw std::out_of_range("its entries do not have one value per scenario and bus");
  }
  for (size_t scenario = 0; scenario < outages.size(); ++scenario) {
    const std::string prefix =
        fmt::format("{},{},{}", step, csv_text(deviations[scenario]), csv_text(outages[scenario]));
    for (const BusLabel& label : network.labels) {
      if (label.bus >= 0) {
        const size_t at = scenario * network.buses.size() + label.bus;
        csv += fmt::format("{},{},{:.10f},{:.10f}\n", prefix, label.id, vm_pu[at], tidy(df_hz[at]));
      }
    }
  }
}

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
    csv += fmt::format(",{},{}\n", tidy(point[layout.grid_mw()]),
                       tidy(point_cost(grid_case, step, point)));
  }
  return csv;
}

std::string grid_state_csv(const Case& grid_case, const OracleSet& oracles,
                           std::span<const double> schedule) {
  const Layout layout(grid_case);
  for (const auto& oracle : oracles.oracles()) {
    const Instance& instance = oracle->instance();
    const auto* extension =
        instance.library().extension<gb_grid_state_extension>(GB_EXTENSION_GRID_STATE);
    if (extension == nullptr) {
      continue;
    }
    std::string csv = "step,deviation,outage,bus,vm_pu,df_hz\n";
    for (size_t step = 0; step < layout.steps; ++step) {
      const gb_table* state = nullptr;
      instance.call(extension->grid_state, static_cast<int32_t>(step),
                    layout.step(schedule, step).data(), &state);
      try {
        append_states(csv, grid_case.network, step, TableView(state));
      } catch (const std::out_of_range& fault) {
        instance.reject(fmt::format("gave an unfit grid state: {}", fault.what()));
      }
    }
    return csv;
  }
  throw InputError({"--state"}, "no oracle of the pipeline tells the grid's state.",
                   "Leave the option out, or use a pipeline with a power flow.");
}

}  // namespace gridbrace
