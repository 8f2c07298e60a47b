/// The units of a case: generators, storages, renewables and injections.
///
/// `bus` is an index into Network::buses, and money is in the case's currency. Each `fields` list
/// names the struct's entries in a gb_table.
///
/// droop_pu (ascending) and droop_share are the points of a unit's Q(U) curve. It gives the share
/// of full reactive power that the unit feeds in at each voltage, and is linear between the points
/// and flat outside them. Full reactive power is max_mvar for a generator, and else rating_mva.
#pragma once

#include <string>
#include <vector>

namespace gridbrace {

/// One value per step.
using Series = std::vector<double>;

/// Stands for an absent max_starts.
inline constexpr int unlimited_starts = -1;
/// Stands for an optional quantity that the case leaves out. Those that use it are never negative.
inline constexpr double not_given = -1;

/// A dispatchable generator. It is off with 0 MW, or runs between min_mw and max_mw.
struct Generator {
  std::string name;
  int bus = 0;
  double min_mw = 0;
  double max_mw = 0;
  double cost_per_mwh = 0;  ///< up to the first bend; like all its costs, it includes the fuel
  double rating_mva = 0;
  double max_mvar = 0;
  double droop_mw_per_hz = 0;  ///< extra output per Hz that an island's frequency falls
  std::vector<double> droop_pu;
  std::vector<double> droop_share;
  bool initially_on = false;  ///< in the step before the horizon
  Series min_output_mw;       ///< above 0 it forces the unit on; 0 by default
  Series max_output_mw;       ///< max_mw by default; 0 in steps where it is not available
  int min_starts = 0;         ///< over the horizon
  int max_starts = unlimited_starts;
  double start_cost = 0;
  double no_load_cost_per_hour = 0;
  double min_up_minutes = 0;
  double min_down_minutes = 0;
  double ramp_mw_per_hour = not_given;  ///< between two running steps
  double initial_mw = not_given;        ///< in the step before the horizon, if it was on
  /// How long it has been on or off before the horizon; if not given, long enough to switch.
  double initial_state_minutes = not_given;
  /// Ramp limits from 0 to the first running step, and from the last running step to 0. However
  /// low they are, the unit may start to min_mw and stop from it.
  double start_ramp_mw_per_hour = not_given;
  double stop_ramp_mw_per_hour = not_given;
  /// The breakpoints of its convex, piecewise linear cost and fuel curves. Above bend_mw[i], the
  /// slopes rise by bend_cost_per_mwh[i] and bend_fuel_per_mwh[i]. Empty for straight lines.
  std::vector<double> bend_mw = {};
  std::vector<double> bend_cost_per_mwh = {};
  std::vector<double> bend_fuel_per_mwh = {};
  int fuel = -1;            ///< its index among the case's fuels, or -1
  double fuel_per_mwh = 0;  ///< all amounts of fuel are in Fuel::unit
  double no_load_fuel_per_hour = 0;
  double start_fuel = 0;

  static void fields(auto&& field) {
    field("name", &Generator::name);
    field("bus", &Generator::bus);
    field("min_mw", &Generator::min_mw);
    field("max_mw", &Generator::max_mw);
    field("cost_per_mwh", &Generator::cost_per_mwh);
    field("rating_mva", &Generator::rating_mva);
    field("max_mvar", &Generator::max_mvar);
    field("droop_mw_per_hz", &Generator::droop_mw_per_hz);
    field("droop_pu", &Generator::droop_pu);
    field("droop_share", &Generator::droop_share);
    field("initially_on", &Generator::initially_on);
    field("min_output_mw", &Generator::min_output_mw);
    field("max_output_mw", &Generator::max_output_mw);
    field("min_starts", &Generator::min_starts);
    field("max_starts", &Generator::max_starts);
    field("start_cost", &Generator::start_cost);
    field("no_load_cost_per_hour", &Generator::no_load_cost_per_hour);
    field("min_up_minutes", &Generator::min_up_minutes);
    field("min_down_minutes", &Generator::min_down_minutes);
    field("ramp_mw_per_hour", &Generator::ramp_mw_per_hour);
    field("initial_mw", &Generator::initial_mw);
    field("initial_state_minutes", &Generator::initial_state_minutes);
    field("start_ramp_mw_per_hour", &Generator::start_ramp_mw_per_hour);
    field("stop_ramp_mw_per_hour", &Generator::stop_ramp_mw_per_hour);
    field("bend_mw", &Generator::bend_mw);
    field("bend_cost_per_mwh", &Generator::bend_cost_per_mwh);
    field("bend_fuel_per_mwh", &Generator::bend_fuel_per_mwh);
    field("fuel", &Generator::fuel);
    field("fuel_per_mwh", &Generator::fuel_per_mwh);
    field("no_load_fuel_per_hour", &Generator::no_load_fuel_per_hour);
    field("start_fuel", &Generator::start_fuel);
  }
};

/// An energy storage. Its power is positive when it discharges, and its level is its state of
/// charge in MWh.
struct Storage {
  std::string name;
  int bus = 0;
  double max_charge_mw = 0;
  double max_discharge_mw = 0;
  double rating_mva = 0;
  double capacity_mwh = 0;  ///< usable energy
  double efficiency = 1;    ///< applies on charging
  double initial_mwh = 0;   ///< the level before the first step
  double final_mwh = 0;     ///< the level after the last step
  std::vector<double> droop_pu;
  std::vector<double> droop_share;
  bool initially_charging = false;
  int min_starts = 0;  ///< of charging
  int max_starts = unlimited_starts;
  double wear_cost_per_mwh = 0;        ///< of energy discharged
  double self_discharge_per_hour = 0;  ///< the share of the level that one hour loses
  bool grid_forming = false;   ///< it takes part in frequency droop, and can hold an island alone
  double droop_mw_per_hz = 0;  ///< 0 unless it is grid-forming
  /// If it is grid-forming: how long its level must sustain the power that it gives to an island,
  /// and how long its free capacity must take the power that it gets from one.
  double backup_minutes = 0;
  double absorb_minutes = not_given;
  Series available = {};  ///< 0 in steps of maintenance, else 1; empty for always
  std::vector<double> frequency_droop_hz = {};  ///< as for renewables, unless it is grid-forming
  std::vector<double> frequency_droop_share = {};
  Series q_mvar = {};      ///< as for renewables
  double mvar_per_mw = 0;  ///< of discharge, so charging reverses the sign
  /// If true, it may end at any level, and final_mwh does not apply. The host sets this when it
  /// schedules a single step; a case file cannot.
  bool has_free_end = false;
  double max_final_mwh = not_given;  ///< if given, it may end anywhere from final_mwh up to this
  /// The schedule chooses the level before the first step, and ends at it. initial_mwh and
  /// final_mwh then do not apply: see initial_level_mwh in balance.hpp.
  bool cyclic = false;

  static void fields(auto&& field) {
    field("name", &Storage::name);
    field("bus", &Storage::bus);
    field("max_charge_mw", &Storage::max_charge_mw);
    field("max_discharge_mw", &Storage::max_discharge_mw);
    field("rating_mva", &Storage::rating_mva);
    field("capacity_mwh", &Storage::capacity_mwh);
    field("efficiency", &Storage::efficiency);
    field("initial_mwh", &Storage::initial_mwh);
    field("final_mwh", &Storage::final_mwh);
    field("droop_pu", &Storage::droop_pu);
    field("droop_share", &Storage::droop_share);
    field("initially_charging", &Storage::initially_charging);
    field("min_starts", &Storage::min_starts);
    field("max_starts", &Storage::max_starts);
    field("wear_cost_per_mwh", &Storage::wear_cost_per_mwh);
    field("self_discharge_per_hour", &Storage::self_discharge_per_hour);
    field("grid_forming", &Storage::grid_forming);
    field("droop_mw_per_hz", &Storage::droop_mw_per_hz);
    field("backup_minutes", &Storage::backup_minutes);
    field("absorb_minutes", &Storage::absorb_minutes);
    field("available", &Storage::available);
    field("frequency_droop_hz", &Storage::frequency_droop_hz);
    field("frequency_droop_share", &Storage::frequency_droop_share);
    field("q_mvar", &Storage::q_mvar);
    field("mvar_per_mw", &Storage::mvar_per_mw);
    field("has_free_end", &Storage::has_free_end);
    field("max_final_mwh", &Storage::max_final_mwh);
    field("cyclic", &Storage::cyclic);
  }
};

/// A plant that feeds in its forecast, or less if it is curtailable.
struct Renewable {
  std::string name;
  int bus = 0;
  double rating_mva = 0;
  Series output_mw;  ///< the forecast: peak power times profile
  std::vector<double> droop_pu;
  std::vector<double> droop_share;
  bool curtailable = false;  ///< then a point has a column for what is curtailed of the forecast
  double curtailment_cost_per_mwh = 0;
  Series available = {};  ///< 0 in steps of maintenance, where output_mw is 0 too; empty for always
  /// The points of its P(f) curve: the share of its output that it keeps at each frequency
  /// deviation of an island. It is linear between the points and flat outside. Empty for none.
  std::vector<double> frequency_droop_hz = {};
  std::vector<double> frequency_droop_share = {};
  /// Fixed reactive power, fed in if positive: q_mvar + mvar_per_mw P, with P the actual output.
  /// A unit with either has no Q(U) curve. Q is not clipped to the rating: an apparent power above
  /// rating_mva is a violation.
  Series q_mvar = {};      ///< empty for none
  double mvar_per_mw = 0;  ///< tan(phi) of a fixed power factor

  static void fields(auto&& field) {
    field("name", &Renewable::name);
    field("bus", &Renewable::bus);
    field("rating_mva", &Renewable::rating_mva);
    field("output_mw", &Renewable::output_mw);
    field("droop_pu", &Renewable::droop_pu);
    field("droop_share", &Renewable::droop_share);
    field("curtailable", &Renewable::curtailable);
    field("curtailment_cost_per_mwh", &Renewable::curtailment_cost_per_mwh);
    field("available", &Renewable::available);
    field("frequency_droop_hz", &Renewable::frequency_droop_hz);
    field("frequency_droop_share", &Renewable::frequency_droop_share);
    field("q_mvar", &Renewable::q_mvar);
    field("mvar_per_mw", &Renewable::mvar_per_mw);
  }
};

/// Power at a bus in proportion to one column of a point. Plugins see every other kind of unit,
/// such as a flexible load, in this form. It depends on neither voltage nor frequency, no deviation
/// scales it, and it cannot hold an island. A plugin must declare that it knows injections: see
/// additions.h.
struct Injection {
  std::string name;
  std::string kind;  ///< in words: "flexible load"
  int bus = 0;
  double mw_per_unit = 1;  ///< fed in per unit of the column, so negative for a load; never 0
  double mvar_per_unit = 0;
  Series upper;                   ///< the column lies between 0 and this
  bool counts_in_reserve = true;  ///< its power, with its sign, is a term of the reserve
  std::string quantity = "mw";    ///< the column is called NAME.QUANTITY

  static void fields(auto&& field) {
    field("name", &Injection::name);
    field("kind", &Injection::kind);
    field("bus", &Injection::bus);
    field("mw_per_unit", &Injection::mw_per_unit);
    field("mvar_per_unit", &Injection::mvar_per_unit);
    field("upper", &Injection::upper);
    field("counts_in_reserve", &Injection::counts_in_reserve);
    field("quantity", &Injection::quantity);
  }
};

/// A unit that is not available gives neither active nor reactive power.
[[nodiscard]] inline bool is_available(const Generator& unit, size_t step) {
  return unit.max_output_mw.empty() || unit.max_output_mw[step] > 0;
}
[[nodiscard]] inline bool is_available(const Storage& unit, size_t step) {
  return unit.available.empty() || unit.available[step] != 0;
}
[[nodiscard]] inline bool is_available(const Renewable& unit, size_t step) {
  return unit.available.empty() || unit.available[step] != 0;
}

}  // namespace gridbrace
