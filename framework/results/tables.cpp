#include "results/tables.hpp"

#include <fmt/core.h>

#include <cmath>

#include "audit/unit_list.hpp"
#include "model/module.hpp"
#include "support/output_files.hpp"

namespace gridbrace {
namespace {

/// For a value that follows from others, and whose last digits are rounding errors.
double tidy(double value) { return std::round(value * 1e10) / 1e10 + 0.0; }

/// Appends a cell for each number. A flow without solution has nan, whatever sign its NaN has.
void append_cells(std::string& csv, std::initializer_list<double> numbers) {
  for (const double number : numbers) {
    csv += fmt::format(",{}", std::isnan(number) ? NAN : tidy(number));
  }
}

/// Empty for a bus that the network file does not have, such as a transformer's star point.
std::string bus_cell(const Case& grid_case, int bus) {
  const Bus& listed = grid_case.network.buses[bus];
  return listed.auxiliary ? "" : std::to_string(listed.id);
}

/// Empty for a case that was built in code without times.
std::string time_cell(const Case& grid_case, size_t step) {
  return step < grid_case.step_times.size() ? grid_case.step_times[step] : "";
}

/// A table with rows for each step and scenario, which the option `flag` asked for. It calls
/// append(csv, state, cells that start a row), which returns false if the state lacks `subject`.
std::string state_table(const Case& grid_case, const OracleSet& oracles,
                        std::span<const double> schedule, const char* flag, const char* subject,
                        const char* columns, auto&& append) {
  const auto refuse = [&] {
    throw InputError({flag}, fmt::format("no oracle of the pipeline tells {}.", subject),
                     "Leave the option out, or use a pipeline with a power flow.");
  };
  std::string csv = fmt::format("step,deviation,outage,{}\n", columns);
  const auto visit = [&](const ScenarioState& state) {
    const std::string prefix =
        fmt::format("{},{},{},", state.step, csv_text(state.deviation), csv_text(state.outage));
    if (!append(csv, state, prefix)) {
      refuse();
    }
  };
  if (!visit_grid_states(grid_case, oracles, schedule, visit)) {
    refuse();
  }
  return csv;
}

}  // namespace

std::string schedule_csv(const Case& grid_case, std::span<const double> schedule) {
  const Layout layout(grid_case);
  const std::vector<ScheduleColumn> columns = schedule_columns(grid_case);
  std::vector<double> step_costs(layout.steps);
  std::ignore = schedule_cost(grid_case, schedule, step_costs);
  std::string csv = "step";
  for (const ScheduleColumn& column : columns) {
    csv += "," + csv_text(column.name);
  }
  csv += ",cost,time\n";
  for (size_t step = 0; step < layout.steps; ++step) {
    csv += std::to_string(step);
    for (const ScheduleColumn& column : columns) {
      const double value = layout.step(schedule, step)[column.column];
      csv += fmt::format(",{}",
                         column.use == ScheduleColumn::Use::derived ? tidy(value) : value + 0.0);
    }
    csv += fmt::format(",{},{}\n", tidy(step_costs[step]), time_cell(grid_case, step));
  }
  return csv;
}

std::string grid_state_csv(const Case& grid_case, const OracleSet& oracles,
                           std::span<const double> schedule) {
  const auto append = [&](std::string& csv, const ScenarioState& state, const std::string& prefix) {
    for (const BusLabel& label : grid_case.network.labels) {
      if (label.bus >= 0) {
        csv += fmt::format("{}{},{:.10f},{:.10f}\n", prefix, label.id, state.vm_pu[label.bus],
                           tidy(state.df_hz[label.bus]));
      }
    }
    return true;
  };
  return state_table(grid_case, oracles, schedule, "--state", "the grid's state", "bus,vm_pu,df_hz",
                     append);
}

std::string units_csv(const Case& grid_case, const OracleSet& oracles,
                      std::span<const double> schedule) {
  const std::vector<ListedUnit> units = units_of(grid_case);
  const std::vector<Connection> connections = connections_of(grid_case);
  const auto append = [&](std::string& csv, const ScenarioState& state, const std::string& prefix) {
    const auto append_row = [&](const auto& source, const char* kind, double mw, double mvar) {
      csv += fmt::format("{}{},{},{},", prefix, csv_text(source.name), kind,
                         bus_cell(grid_case, source.bus));
      csv += state.island.empty() ? "" : fmt::format("{}", state.island[source.bus]);
      append_cells(csv, {mw, mvar});
      source.rating_mva > 0 ? append_cells(csv, {std::hypot(mw, mvar) / source.rating_mva})
                            : csv.push_back(',');
      csv += '\n';
    };
    for (size_t i = 0; i < state.units.mw.size(); ++i) {
      append_row(units[i], units[i].noun.c_str(), state.units.mw[i], state.units.mvar[i]);
    }
    for (size_t i = 0; i < state.connections.mw.size(); ++i) {
      append_row(connections[i], "grid", state.connections.mw[i], state.connections.mvar[i]);
    }
    return state.units.mw.size() == units.size();
  };
  return state_table(grid_case, oracles, schedule, "--units", "the power of units",
                     "unit,kind,bus,island,p_mw,q_mvar,loading", append);
}

std::string branches_csv(const Case& grid_case, const OracleSet& oracles,
                         std::span<const double> schedule) {
  const std::vector<Branch>& branches = grid_case.network.branches;
  std::vector<std::string> names;
  for (const Branch& branch : branches) {
    names.push_back(fmt::format("{},{},{}", csv_text(branch.name), bus_cell(grid_case, branch.from),
                                bus_cell(grid_case, branch.to)));
  }
  const auto append = [&](std::string& csv, const ScenarioState& state, const std::string& prefix) {
    const Powers& from = state.into_from;
    const Powers& to = state.into_to;
    if (from.mw.size() != branches.size() || to.mw.size() != branches.size()) {
      return false;
    }
    for (size_t i = 0; i < branches.size(); ++i) {
      csv.append(prefix).append(names[i]);
      append_cells(csv, {from.mw[i], from.mvar[i], to.mw[i], to.mvar[i], from.mw[i] + to.mw[i],
                         from.mvar[i] + to.mvar[i]});
      branches[i].rating_mva > 0 && !state.loading.empty() ? append_cells(csv, {state.loading[i]})
                                                           : csv.push_back(',');
      csv += '\n';
    }
    return true;
  };
  return state_table(grid_case, oracles, schedule, "--branches", "the power in branches",
                     "branch,from_bus,to_bus,from_p_mw,from_q_mvar,to_p_mw,to_q_mvar,loss_mw,"
                     "loss_mvar,loading",
                     append);
}

std::string shedding_csv(const Case& grid_case, std::span<const ShedLoad> loads) {
  std::string csv = "step,deviation,outage,group,bus,mw,time\n";
  for (const ShedLoad& load : loads) {
    csv += fmt::format("{},{},{},{},{},{},{}\n", load.step, csv_text(load.deviation),
                       csv_text(load.outage), csv_text(load.group), load.bus_id, tidy(load.mw),
                       time_cell(grid_case, load.step));
  }
  return csv;
}

std::string marginal_costs_csv(const Case& grid_case, const MarginalCosts& costs) {
  // The last digits of a difference are noise.
  const auto rounded = [](double cost) { return std::round(cost * 1e6) / 1e6 + 0.0; };
  std::string csv = "step,cost_per_mwh,oracles_per_mwh,time\n";
  for (size_t step = 0; step < costs.per_mwh.size(); ++step) {
    csv += fmt::format("{},{:.8g},{:.8g},{}\n", step, rounded(costs.per_mwh[step]),
                       rounded(costs.oracles_per_mwh[step]), time_cell(grid_case, step));
  }
  return csv;
}

std::string binding_limits_csv(const Case& grid_case, const MarginalCosts& costs) {
  std::string csv = "step,limit,element,scenario,side,saving,unit,time\n";
  for (const auto& [limit, element, scenario, step, saving, unit, side] : costs.limits) {
    const bool has_step = step != GB_NO_STEP;
    csv += fmt::format("{},{},{},{},{},{:.8g},{},{}\n", has_step ? std::to_string(step) : "",
                       csv_text(limit), csv_text(element), csv_text(scenario), side, saving,
                       csv_text(unit), has_step ? time_cell(grid_case, step) : "");
  }
  return csv;
}

}  // namespace gridbrace
