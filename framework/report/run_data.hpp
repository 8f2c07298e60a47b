/// What a run stores for its report, as report.json. Each `fields` list names a struct's keys.
/// Its size is bounded: long horizons are merged into columns, and long lists are cut.
#pragma once

#include "report/marginal_data.hpp"
#include "report/operator_data.hpp"

namespace gridbrace::report {

using Indices = std::vector<int>;

/// The value at an index that a file gave.
[[nodiscard]] inline double value_at(const Values& values, size_t index) {
  return index < values.size() ? values[index] : unknown;
}

/// Each value plus `factor` times the other's at its index.
[[nodiscard]] inline Values plus(Values values, double factor, const Values& other) {
  for (size_t i = 0; i < values.size(); ++i) {
    values[i] += factor * value_at(other, i);
  }
  return values;
}

inline constexpr double min_power_mw = 1e-6;

[[nodiscard]] inline bool has_any(const Values& powers_mw) {
  return Range().add(powers_mw).high > min_power_mw;
}

/// One constraint at one step.
struct Finding {
  std::string kind;
  std::string element;
  std::string scenario;
  int step = -1;
  double value = unknown;
  Indices buses = {};        ///< where it lies: one bus, a line's two, or none
  std::string reading = {};  ///< in the user's units and names; release 1.0 stored none

  static void fields(auto&& field) {
    field("kind", &Finding::kind);
    field("element", &Finding::element);
    field("scenario", &Finding::scenario);
    field("step", &Finding::step);
    field("value", &Finding::value);
    field("buses", &Finding::buses);
    field("reading", &Finding::reading);
  }
};

/// Why one generator runs in some steps.
struct Reason {
  int cause = 0;  ///< index among the run's causes
  Indices columns = {};
  Finding worst = {};  ///< what would break most without it

  static void fields(auto&& field) {
    field("cause", &Reason::cause);
    field("columns", &Reason::columns);
    field("worst", &Reason::worst);
  }
};

/// A generator or a storage. Series have a mean per column.
struct UnitTrace {
  std::string name;
  double size = 0;  ///< max_mw or capacity_mwh
  Values mw = {};
  Values on = {};   ///< of a generator
  Values mwh = {};  ///< of a storage: at the start, then after each column
  bool grid_forming = false;
  std::vector<Reason> reasons = {};

  static void fields(auto&& field) {
    field("name", &UnitTrace::name);
    field("size", &UnitTrace::size);
    field("mw", &UnitTrace::mw);
    field("on", &UnitTrace::on);
    field("mwh", &UnitTrace::mwh);
    field("grid_forming", &UnitTrace::grid_forming);
    field("reasons", &UnitTrace::reasons);
  }
};

/// The schedule in sums, with a mean per column.
struct Dispatch {
  Values load_mw, renewables_mw, curtailed_mw, generators_mw, charge_mw, discharge_mw, buy_mw,
      sell_mw, buy_price, sell_price;
  Values stored_mwh = {};  ///< in all storages: at the start, then after each column
  double capacity_mwh = unknown;
  Values flexible_mw = {};  ///< drawn by the flexible loads, which load_mw leaves out

  static void fields(auto&& field) {
    field("load_mw", &Dispatch::load_mw);
    field("renewables_mw", &Dispatch::renewables_mw);
    field("curtailed_mw", &Dispatch::curtailed_mw);
    field("generators_mw", &Dispatch::generators_mw);
    field("charge_mw", &Dispatch::charge_mw);
    field("discharge_mw", &Dispatch::discharge_mw);
    field("buy_mw", &Dispatch::buy_mw);
    field("sell_mw", &Dispatch::sell_mw);
    field("buy_price", &Dispatch::buy_price);
    field("sell_price", &Dispatch::sell_price);
    field("stored_mwh", &Dispatch::stored_mwh);
    field("capacity_mwh", &Dispatch::capacity_mwh);
    field("flexible_mw", &Dispatch::flexible_mw);
  }
};

struct CostShare {
  std::string name;
  double schedule = unknown;
  double economic = unknown;

  static void fields(auto&& field) {
    field("name", &CostShare::name);
    field("schedule", &CostShare::schedule);
    field("economic", &CostShare::economic);
  }
};

/// Extremes over the network, per `scenario_stride` steps if it is drawn and else for the horizon.
struct ScenarioTrace {
  std::string name;
  bool drawn = false;
  Values low_pu, high_pu, line_loading, generator_loading, low_hz, high_hz, shed_mw;
  Values worst;  ///< the largest constraint value, but for inverters that hold

  static void fields(auto&& field) {
    field("name", &ScenarioTrace::name);
    field("drawn", &ScenarioTrace::drawn);
    field("low_pu", &ScenarioTrace::low_pu);
    field("high_pu", &ScenarioTrace::high_pu);
    field("line_loading", &ScenarioTrace::line_loading);
    field("generator_loading", &ScenarioTrace::generator_loading);
    field("low_hz", &ScenarioTrace::low_hz);
    field("high_hz", &ScenarioTrace::high_hz);
    field("shed_mw", &ScenarioTrace::shed_mw);
    field("worst", &ScenarioTrace::worst);
  }
};

/// What a unit gives in islands: the extremes of all scenarios, per `scenario_stride` steps.
struct IslandOutput {
  std::string name;
  double rating_mva = 0;
  double min_mw = 0;  ///< its limits in an island
  double max_mw = 0;
  Values low_mw = {}, high_mw = {};
  bool keeps_setpoint = false;  ///< it takes no part in holding the island, and breaks no limit

  static void fields(auto&& field) {
    field("name", &IslandOutput::name);
    field("rating_mva", &IslandOutput::rating_mva);
    field("min_mw", &IslandOutput::min_mw);
    field("max_mw", &IslandOutput::max_mw);
    field("low_mw", &IslandOutput::low_mw);
    field("high_mw", &IslandOutput::high_mw);
    field("keeps_setpoint", &IslandOutput::keeps_setpoint);
  }
};

struct Site {
  std::string name;
  std::string kind;  ///< "generator", "storage", "grid-forming storage" or "renewable"
  int bus = 0;

  static void fields(auto&& field) {
    field("name", &Site::name);
    field("kind", &Site::kind);
    field("bus", &Site::bus);
  }
};

/// The network's shape. Buses are indices.
struct Feeder {
  Indices bus_ids;       ///< -1 for a bus without one
  Indices listed_buses;  ///< how many of the file's buses each stands for; 1.0 stored none
  Indices from, to;
  Indices ties;  ///< the branches that are out of service
  int grid_bus = 0;
  Indices further_grid_buses;  ///< of the connections after the first
  std::vector<Site> sites;

  static void fields(auto&& field) {
    field("bus_ids", &Feeder::bus_ids);
    field("listed_buses", &Feeder::listed_buses);
    field("from", &Feeder::from);
    field("to", &Feeder::to);
    field("ties", &Feeder::ties);
    field("grid_bus", &Feeder::grid_bus);
    field("further_grid_buses", &Feeder::further_grid_buses);
    field("sites", &Feeder::sites);
  }
};

/// The most that one load group would shed.
struct Shedding {
  std::string group;
  int priority = 0;
  double mw = 0;
  int step = 0;
  Indices bus_ids = {};

  static void fields(auto&& field) {
    field("group", &Shedding::group);
    field("priority", &Shedding::priority);
    field("mw", &Shedding::mw);
    field("step", &Shedding::step);
    field("bus_ids", &Shedding::bus_ids);
  }
};

/// An outage, and what it does at any step and deviation.
struct OutageView {
  std::string name;
  bool grid_lost = false;  ///< at every connection
  int first_step = 0;
  int end_step = 0;
  Indices opened = {}, closed = {}, lost_sites = {}, dead_buses = {}, shed_buses = {};
  Indices lost_connections = {};
  std::vector<Shedding> shedding = {};
  std::vector<Finding> tightest = {};  ///< one of each kind

  static void fields(auto&& field) {
    field("name", &OutageView::name);
    field("grid_lost", &OutageView::grid_lost);
    field("first_step", &OutageView::first_step);
    field("end_step", &OutageView::end_step);
    field("opened", &OutageView::opened);
    field("closed", &OutageView::closed);
    field("lost_sites", &OutageView::lost_sites);
    field("dead_buses", &OutageView::dead_buses);
    field("shed_buses", &OutageView::shed_buses);
    field("lost_connections", &OutageView::lost_connections);
    field("shedding", &OutageView::shedding);
    field("tightest", &OutageView::tightest);
  }
};

struct Tally {
  std::string label;
  double count = 0;
  double sum = 0;

  static void fields(auto&& field) {
    field("label", &Tally::label);
    field("count", &Tally::count);
    field("sum", &Tally::sum);
  }
};

/// A schedule's violations in the partitions of the paper's Figure 6, the largest first.
struct Violations {
  int examined_steps = 0;
  double count = 0;
  std::vector<Tally> by_kind, by_scenario, by_element;
  Values by_column;  ///< the mean of the steps' sums

  static void fields(auto&& field) {
    field("examined_steps", &Violations::examined_steps);
    field("count", &Violations::count);
    field("by_kind", &Violations::by_kind);
    field("by_scenario", &Violations::by_scenario);
    field("by_element", &Violations::by_element);
    field("by_column", &Violations::by_column);
  }
};

struct RunData {
  int steps = 0;
  double step_hours = 1;
  std::string start;        ///< the first step's time stamp, if the case has one
  int stride = 1;           ///< steps per column
  int scenario_stride = 1;  ///< steps per value of a drawn scenario
  std::vector<ClockChange> clock_changes = {};
  int bus_count = 0;  ///< as the network file lists them
  int generator_count = 0;
  int storage_count = 0;
  int plant_count = 0;
  int scenario_count = 0;
  int outage_count = 0;
  bool has_grid = true;
  double min_voltage_pu = unknown;  ///< the widest of any bus
  double max_voltage_pu = unknown;
  bool voltage_limits_vary = false;
  Values usual_voltage_limits_pu = {};  ///< the lower and upper limit that most buses have
  double max_df_hz = unknown;

  std::vector<OutageMargin> margins;  ///< the least first
  int margin_count = 0;               ///< with those that were cut from the list
  OutageCounts outage_counts;
  ForecastRisk risk;
  Losses losses;
  Setpoints setpoints;  ///< empty unless the schedule is feasible
  Dispatch dispatch;    ///< empty without a schedule
  std::vector<CostShare> costs;
  std::vector<TotalView> totals;
  MarginalView marginal;
  std::vector<UnitTrace> generators, storages;
  std::vector<std::string> causes;
  int examined_steps = 0;  ///< for `scenarios` and `outages`
  std::vector<ScenarioTrace> scenarios;
  std::vector<IslandOutput> island_outputs;
  int island_unit_count = 0;  ///< how many units run in islands; only some have an output above
  Feeder feeder;
  std::vector<OutageView> outages;  ///< the tightest first
  Violations economic, closest;
  std::string oracle_failure;   ///< why the oracles told less than they were asked
  double step_evaluations = 0;  ///< that the report took
  double seconds = 0;

  [[nodiscard]] double hours() const { return steps * step_hours; }
  [[nodiscard]] double column_hours() const { return stride * step_hours; }

  static void fields(auto&& field) {
    field("steps", &RunData::steps);
    field("step_hours", &RunData::step_hours);
    field("start", &RunData::start);
    field("stride", &RunData::stride);
    field("scenario_stride", &RunData::scenario_stride);
    field("clock_changes", &RunData::clock_changes);
    field("bus_count", &RunData::bus_count);
    field("generator_count", &RunData::generator_count);
    field("storage_count", &RunData::storage_count);
    field("plant_count", &RunData::plant_count);
    field("scenario_count", &RunData::scenario_count);
    field("outage_count", &RunData::outage_count);
    field("has_grid", &RunData::has_grid);
    field("min_voltage_pu", &RunData::min_voltage_pu);
    field("max_voltage_pu", &RunData::max_voltage_pu);
    field("voltage_limits_vary", &RunData::voltage_limits_vary);
    field("usual_voltage_limits_pu", &RunData::usual_voltage_limits_pu);
    field("max_df_hz", &RunData::max_df_hz);
    field("margins", &RunData::margins);
    field("margin_count", &RunData::margin_count);
    field("outage_counts", &RunData::outage_counts);
    field("risk", &RunData::risk);
    field("losses", &RunData::losses);
    field("setpoints", &RunData::setpoints);
    field("dispatch", &RunData::dispatch);
    field("costs", &RunData::costs);
    field("totals", &RunData::totals);
    field("marginal", &RunData::marginal);
    field("generators", &RunData::generators);
    field("storages", &RunData::storages);
    field("causes", &RunData::causes);
    field("examined_steps", &RunData::examined_steps);
    field("scenarios", &RunData::scenarios);
    field("island_outputs", &RunData::island_outputs);
    field("island_unit_count", &RunData::island_unit_count);
    field("feeder", &RunData::feeder);
    field("outages", &RunData::outages);
    field("economic", &RunData::economic);
    field("closest", &RunData::closest);
    field("oracle_failure", &RunData::oracle_failure);
    field("step_evaluations", &RunData::step_evaluations);
    field("seconds", &RunData::seconds);
  }
};

inline constexpr const char* loss_of_supply = "loss of supply";
// Causes that are no constraint.
inline constexpr const char* cause_economic = "economic";
inline constexpr const char* cause_unneeded = "not needed";
inline constexpr const char* cause_unexamined = "not examined";

}  // namespace gridbrace::report
