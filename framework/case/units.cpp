/// The sections `generators`, `storages` and `renewables`.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case/sections.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

/// Shares over a rising voltage or frequency.
struct DroopCurve {
  std::vector<double> at;
  std::vector<double> share;
};

DroopCurve generator_droop() { return {{0.92, 1.08}, {1, -1}}; }
DroopCurve inverter_droop() { return {{0.92, 0.96, 1.05, 1.08}, {1, 0, 0, -1}}; }

/// `quantities` names what the curve runs over, in the plural.
DroopCurve read_curve(const Node& points, std::string_view quantities, Range range, Range shares,
                      std::string_view remedy) {
  const std::string key = in_quotes(points.key);
  DroopCurve curve;
  for (const Node& point : points.as_list()) {
    if (!point.is_list() || point.children.size() != 2) {
      throw InputError(point.where, fmt::format("a point of {} is not a pair.", key), remedy);
    }
    const double at = point.children[0].as_number(range);
    if (!curve.at.empty() && at <= curve.at.back()) {
      throw InputError(point.where, fmt::format("the {} of {} do not rise.", quantities, key),
                       remedy);
    }
    curve.at.push_back(at);
    curve.share.push_back(point.children[1].as_number(shares));
  }
  if (curve.at.empty()) {
    throw InputError(points.where, fmt::format("{} has no points.", key), remedy);
  }
  return curve;
}

DroopCurve read_droop(const Node& unit, DroopCurve fallback) {
  const Node* points = unit.find("voltage_droop");
  if (points == nullptr) {
    return fallback;
  }
  return read_curve(
      *points, "voltages", {0, 10}, {-1, 1},
      "Write [voltage in pu, share] pairs with rising voltages, like [[0.92, 1], [1.08, -1]].");
}

void read_frequency_droop(const Node& node, auto& unit) {
  const Node* points = node.find("frequency_droop");
  if (points == nullptr) {
    return;
  }
  constexpr std::string_view remedy =
      "Write [deviation in Hz, share of output] pairs that start at a share of 1 and fall, like "
      "[[0.2, 1], [2.7, 0]].";
  // A wider range would let 50.2 Hz pass for a deviation.
  constexpr Range deviations_hz{-25, 25};
  DroopCurve curve = read_curve(*points, "frequencies", deviations_hz, {0, 1}, remedy);
  if (!std::ranges::is_sorted(curve.share, std::greater())) {
    throw InputError(points->where,
                     "the shares of \"frequency_droop\" rise with the frequency, which would "
                     "drive an island further from it.",
                     remedy);
  }
  const auto up_to_nominal = std::ranges::lower_bound(curve.at, 0.0) - curve.at.begin();
  if (curve.share[std::min(up_to_nominal, std::ssize(curve.at) - 1)] != 1) {
    throw InputError(points->where,
                     "\"frequency_droop\" cuts the output already at the nominal frequency.",
                     remedy);
  }
  unit.frequency_droop_hz = std::move(curve.at);
  unit.frequency_droop_share = std::move(curve.share);
}

/// Empty if the unit is always available.
Series read_availability(const Node& unit, CaseContext& context) {
  const Node* node = unit.find("available");
  if (node == nullptr) {
    return {};
  }
  constexpr std::string_view remedy =
      "Write 1 for each step in which it can run, and 0 for each that maintenance touches.";
  if (node->is_scalar() && (node->scalar == "true" || node->scalar == "false")) {
    throw InputError(node->where, "\"available\" is a series, not a switch.", remedy);
  }
  Series available = context.series.read(*node);
  for (size_t step = 0; step < available.size(); ++step) {
    const double whole = available[step] > 0.5 ? 1 : 0;
    // The mean of several rows of a file may be off by rounding.
    if (std::abs(available[step] - whole) > 1e-9) {
      throw InputError(node->where,
                       fmt::format("\"available\" of {} is {:g} in step {}, but must be 0 or 1.",
                                   unit.key, available[step], step),
                       remedy);
    }
    available[step] = whole;
  }
  return available;
}

void zero_where_unavailable(const Series& available, Series& power_mw) {
  for (size_t step = 0; step < available.size(); ++step) {
    power_mw[step] = available[step] != 0 ? power_mw[step] : 0;
  }
}

/// For a value that something is divided by.
double positive(const Node& node, double maximum = input_limits::magnitude) {
  if (node.as_number({0, maximum}) == 0) {
    throw InputError(node.where, fmt::format("{} must be above 0.", in_quotes(node.key)),
                     "Raise it, or remove the unit by setting it to null.");
  }
  return node.as_number({1 / input_limits::magnitude, maximum});
}

void read_shared_keys(const Node& node, DroopCurve fallback, auto& unit) {
  DroopCurve curve = read_droop(node, std::move(fallback));
  unit.name = node.key;
  unit.droop_pu = std::move(curve.at);
  unit.droop_share = std::move(curve.share);
}

/// A fixed reactive power or power factor takes the place of the Q(U) curve. A grid-forming storage
/// keeps its curve, which holds an island's voltage.
void read_fixed_mvar(const Node& node, CaseContext& context, auto& unit) {
  refuse_together(node, {"q_mvar", "power_factor"});
  const Node* power_factor = node.find("power_factor");
  if (power_factor == nullptr && node.find("q_mvar") == nullptr) {
    return;
  }
  if (!node.bool_or("grid_forming", false)) {
    refuse_together(node, {"voltage_droop", "q_mvar", "power_factor"});
    unit.droop_pu = {1};
    unit.droop_share = {0};
  }
  unit.q_mvar = context.series.read_or(node, "q_mvar", 0);
  unit.mvar_per_mw = power_factor != nullptr ? read_mvar_per_mw(*power_factor) : 0;
}

/// The profile that the network file embeds for a unit, unless the case sets the key `own`.
const Series* embedded_profile(const Node& node, std::string_view own, const CaseContext& context) {
  const auto found = context.unit_profiles.find(node.key);
  return found != context.unit_profiles.end() && node.find(own) == nullptr ? &found->second
                                                                           : nullptr;
}

void read_start_limits(const Node& node, auto& unit) {
  constexpr Range count{0, input_limits::steps};
  unit.min_starts = static_cast<int>(node.integer_or("min_starts", 0, count));
  unit.max_starts = static_cast<int>(node.integer_or("max_starts", unlimited_starts, count));
  if (unit.max_starts != unlimited_starts) {
    check_order(node, "min_starts", unit.min_starts, "max_starts", unit.max_starts);
  }
}

/// Reads a key that means nothing unless the switch `needed` is true, and so refuses it otherwise.
double number_if(const Node& unit, std::string_view needed, std::string_view key, double fallback,
                 Range range) {
  if (unit.bool_or(needed, false)) {
    return unit.number_or(key, fallback, range);
  }
  if (unit.number_or(key, 0, range) != 0) {
    throw InputError(
        unit.at(key).where,
        fmt::format("{} has {}, but {} is not true.", unit.key, in_quotes(key), in_quotes(needed)),
        fmt::format("Add \"{}: true\", or remove {}.", needed, in_quotes(key)));
  }
  return 0;
}

void read_operation(const Node& node, Generator& unit) {
  unit.start_cost = node.number_or("start_cost", 0, non_negative);
  unit.no_load_cost_per_hour = node.number_or("no_load_cost_per_hour", 0, non_negative);
  unit.min_up_minutes = node.number_or("min_up_minutes", 0, non_negative);
  unit.min_down_minutes = node.number_or("min_down_minutes", 0, non_negative);
  unit.ramp_mw_per_hour = node.number_or("ramp_mw_per_hour", not_given, non_negative);
  unit.initially_on = node.bool_or("initially_on", false);
  unit.initial_state_minutes = node.number_or("initial_state_minutes", not_given, non_negative);
  const double initial_mw = number_if(node, "initially_on", "initial_mw", not_given, non_negative);
  if (unit.initially_on && initial_mw != not_given) {
    check_order(node, "min_mw", unit.min_mw, "initial_mw", initial_mw);
    check_order(node, "initial_mw", initial_mw, "max_mw", unit.max_mw);
    unit.initial_mw = initial_mw;
  }
}

void read_losses(const Node& node, Storage& unit) {
  unit.wear_cost_per_mwh = node.number_or("wear_cost_per_mwh", 0, non_negative);
  unit.self_discharge_per_hour = node.number_or("self_discharge_per_hour", 0, non_negative);
  if (unit.self_discharge_per_hour >= 1) {
    throw InputError(node.at("self_discharge_per_hour").where,
                     fmt::format("{} would lose all its energy within an hour.", node.key),
                     "Give \"self_discharge_per_hour\" as a share below 1: 0.01 for 1%.");
  }
}

void read_grid_forming(const Node& node, Storage& unit) {
  constexpr double usual_backup_minutes = 15;
  unit.grid_forming = node.bool_or("grid_forming", false);
  // As for a generator: 2 Hz span its whole range.
  const double usual_droop = (unit.max_charge_mw + unit.max_discharge_mw) / 2;
  unit.droop_mw_per_hz =
      number_if(node, "grid_forming", "droop_mw_per_hz", usual_droop, non_negative);
  unit.backup_minutes =
      number_if(node, "grid_forming", "backup_minutes", usual_backup_minutes, non_negative);
  const double absorb_minutes =
      number_if(node, "grid_forming", "absorb_minutes", not_given, non_negative);
  unit.absorb_minutes = unit.grid_forming ? absorb_minutes : not_given;
  if (const Node* curve = node.find("frequency_droop"); curve != nullptr && unit.grid_forming) {
    throw InputError(
        curve->where,
        fmt::format("{} is grid-forming, so it cannot also have a \"frequency_droop\".", node.key),
        "Remove it: \"droop_mw_per_hz\" sets how a grid-forming storage follows the frequency.");
  }
  if (unit.grid_forming && unit.droop_mw_per_hz == 0) {
    throw InputError(node.at("grid_forming").where,
                     fmt::format("{} is grid-forming, but its \"droop_mw_per_hz\" is 0.", node.key),
                     "Give it a droop above 0, with which it can hold an island's frequency.");
  }
}

}  // namespace

const std::vector<std::string>& unit_keys(const std::string& section) {
  // clang-format off
  static const std::map<std::string, std::vector<std::string>> keys = {
      {"generators", {
        "bus", "min_mw", "max_mw", "cost_per_mwh", "rating_mva", "max_mvar", "droop_mw_per_hz",
        "voltage_droop", "initially_on", "min_output_mw", "max_output_mw", "min_starts",
        "max_starts", "start_cost", "no_load_cost_per_hour", "min_up_minutes",
        "min_down_minutes", "ramp_mw_per_hour", "initial_mw", "initial_state_minutes",
        "available"}},
      {"storages", {
        "bus", "max_charge_mw", "max_discharge_mw", "rating_mva", "capacity_mwh", "efficiency",
        "initial_mwh", "final_mwh", "voltage_droop", "initially_charging", "min_starts",
        "max_starts", "wear_cost_per_mwh", "self_discharge_per_hour", "grid_forming",
        "droop_mw_per_hz", "backup_minutes", "absorb_minutes", "frequency_droop", "available",
        "q_mvar", "power_factor"}},
      {"renewables", {
        "bus", "peak_mw", "rating_mva", "profile", "voltage_droop", "curtailable",
        "curtailment_cost_per_mwh", "frequency_droop", "available", "q_mvar", "power_factor"}}};
  // clang-format on
  return keys.at(section);
}

Generator read_generator(const Node& node, CaseContext& context) {
  node.allow_keys(unit_keys("generators"));
  Generator unit;
  read_shared_keys(node, generator_droop(), unit);
  unit.bus = context.network.bus(node.at("bus"), "generator " + node.key);
  unit.min_mw = node.at("min_mw").as_number(non_negative);
  unit.max_mw = node.at("max_mw").as_number(non_negative);
  check_order(node, "min_mw", unit.min_mw, "max_mw", unit.max_mw);
  unit.cost_per_mwh = node.at("cost_per_mwh").as_number(any_amount);
  unit.rating_mva = positive(node.at(node.find("rating_mva") != nullptr ? "rating_mva" : "max_mw"));
  unit.max_mvar = node.number_or("max_mvar", unit.rating_mva, non_negative);
  unit.droop_mw_per_hz =
      node.number_or("droop_mw_per_hz", (unit.max_mw - unit.min_mw) / 2, non_negative);
  read_operation(node, unit);
  unit.min_output_mw = context.series.read_or(node, "min_output_mw", 0, non_negative);
  // A limit of 0 would keep a synchronous condenser off, though it runs to give reactive power.
  const double no_limit_mw = unit.max_mw > 0 ? unit.max_mw : unit.rating_mva;
  unit.max_output_mw = context.series.read_or(node, "max_output_mw", no_limit_mw, non_negative);
  if (const Series* shares = embedded_profile(node, "max_output_mw", context)) {
    std::ranges::transform(*shares, unit.max_output_mw.begin(),
                           [&](double share) { return std::clamp(share, 0.0, 1.0) * no_limit_mw; });
  }
  const Series available = read_availability(node, context);
  zero_where_unavailable(available, unit.min_output_mw);
  zero_where_unavailable(available, unit.max_output_mw);
  check_order(node, "min_output_mw", unit.min_output_mw, "max_mw",
              Series(unit.min_output_mw.size(), unit.max_mw));
  check_order(node, "min_output_mw", unit.min_output_mw, "max_output_mw", unit.max_output_mw);
  read_start_limits(node, unit);
  return unit;
}

Storage read_storage(const Node& node, CaseContext& context) {
  node.allow_keys(unit_keys("storages"));
  Storage unit;
  // Alone in an island, an inverter's dead band would let the voltage sag to its edge.
  read_shared_keys(node, node.bool_or("grid_forming", false) ? generator_droop() : inverter_droop(),
                   unit);
  unit.bus = context.network.bus(node.at("bus"), "storage " + node.key);
  unit.max_charge_mw = node.at("max_charge_mw").as_number(non_negative);
  unit.max_discharge_mw = node.at("max_discharge_mw").as_number(non_negative);
  unit.rating_mva = positive(node.at("rating_mva"));
  unit.capacity_mwh = node.at("capacity_mwh").as_number(non_negative);
  unit.efficiency = positive(node.at("efficiency"), 1);
  unit.initial_mwh = node.at("initial_mwh").as_number(non_negative);
  unit.final_mwh = node.number_or("final_mwh", unit.initial_mwh, non_negative);
  check_order(node, "initial_mwh", unit.initial_mwh, "capacity_mwh", unit.capacity_mwh);
  check_order(node, "final_mwh", unit.final_mwh, "capacity_mwh", unit.capacity_mwh);
  unit.initially_charging = node.bool_or("initially_charging", false);
  read_start_limits(node, unit);
  read_losses(node, unit);
  read_grid_forming(node, unit);
  read_fixed_mvar(node, context, unit);
  read_frequency_droop(node, unit);
  unit.available = read_availability(node, context);
  return unit;
}

Renewable read_renewable(const Node& node, CaseContext& context) {
  node.allow_keys(unit_keys("renewables"));
  Renewable unit;
  read_shared_keys(node, inverter_droop(), unit);
  unit.bus = context.network.bus(node.at("bus"), "renewable " + node.key);
  unit.rating_mva = positive(node.at("rating_mva"));
  const double peak_mw = node.at("peak_mw").as_number(non_negative);
  const Series* embedded = embedded_profile(node, "profile", context);
  unit.output_mw = embedded != nullptr ? *embedded : context.series.read(node.at("profile"));
  for (double& output_mw : unit.output_mw) {
    output_mw *= peak_mw;
  }
  unit.available = read_availability(node, context);
  zero_where_unavailable(unit.available, unit.output_mw);
  read_frequency_droop(node, unit);
  read_fixed_mvar(node, context, unit);
  constexpr double most_oversizing = 10;
  if (const double most_mw = std::ranges::max(unit.output_mw);
      most_mw > most_oversizing * unit.rating_mva) {
    log(LogLevel::warning,
        fmt::format("{}: renewable {} gives up to {:g} MW through an inverter of {:g} MVA. Check "
                    "the units: the profile is a share of peak_mw, and \"scale\" converts one.",
                    node.where.text(), node.key, most_mw, unit.rating_mva));
  }
  unit.curtailable = node.bool_or("curtailable", false);
  unit.curtailment_cost_per_mwh =
      number_if(node, "curtailable", "curtailment_cost_per_mwh", 0, any_amount);
  return unit;
}

}  // namespace gridbrace
