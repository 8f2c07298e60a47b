/// The sections `generators`, `storages`, `renewables` and `loads`.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "case/sections.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

struct DroopCurve {
  std::vector<double> pu;
  std::vector<double> share;
};

DroopCurve generator_droop() { return {{0.92, 1.08}, {1, -1}}; }
DroopCurve inverter_droop() { return {{0.92, 0.96, 1.05, 1.08}, {1, 0, 0, -1}}; }

DroopCurve read_droop(const Node& unit, DroopCurve fallback) {
  const Node* points = unit.find("voltage_droop");
  if (points == nullptr) {
    return fallback;
  }
  constexpr std::string_view remedy =
      "Write [voltage in pu, share] pairs with rising voltages, like [[0.92, 1], [1.08, -1]].";
  DroopCurve curve;
  for (const Node& point : points->as_list()) {
    if (!point.is_list() || point.children.size() != 2) {
      throw InputError(point.where, "a point of \"voltage_droop\" is not a pair.", remedy);
    }
    const double voltage_pu = point.children[0].as_number({0, 10});
    if (!curve.pu.empty() && voltage_pu <= curve.pu.back()) {
      throw InputError(point.where, "the voltages of \"voltage_droop\" do not rise.", remedy);
    }
    curve.pu.push_back(voltage_pu);
    curve.share.push_back(point.children[1].as_number({-1, 1}));
  }
  if (curve.pu.empty()) {
    throw InputError(points->where, "\"voltage_droop\" has no points.", remedy);
  }
  return curve;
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
  unit.droop_pu = std::move(curve.pu);
  unit.droop_share = std::move(curve.share);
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
  unit.grid_forming = node.bool_or("grid_forming", false);
  // As for a generator: 2 Hz span its whole range.
  const double usual_droop = (unit.max_charge_mw + unit.max_discharge_mw) / 2;
  unit.droop_mw_per_hz =
      number_if(node, "grid_forming", "droop_mw_per_hz", usual_droop, non_negative);
  unit.backup_minutes = number_if(node, "grid_forming", "backup_minutes", 0, non_negative);
  if (unit.grid_forming && unit.droop_mw_per_hz == 0) {
    throw InputError(node.at("grid_forming").where,
                     fmt::format("{} is grid-forming, but its \"droop_mw_per_hz\" is 0.", node.key),
                     "Give it a droop above 0, with which it can hold an island's frequency.");
  }
}

/// Hands out each bus to at most one load group.
class BusClaims {
 public:
  explicit BusClaims(const NetworkIndex& network)
      : network_(network), claims_(network.network().buses.size()) {}

  std::vector<int> listed(const Node& group) {
    std::vector<int> buses;
    for (const Node& number : group.at("buses").children) {
      const int bus = network_.bus(number, "load group " + group.key);
      Claim& claim = claims_[bus];
      if (claim.group == nullptr) {
        claim = {&group, number.as_integer()};
        buses.push_back(bus);
      } else if (claim.group != &group || claim.id == number.as_integer()) {
        const std::string joined =
            claim.id == number.as_integer()
                ? ""
                : fmt::format(", which a closed switch joins to bus {},", claim.id);
        throw InputError(number.where,
                         fmt::format("bus {}{} is already in load group {}.", number.scalar, joined,
                                     claim.group->key),
                         "List each bus once.");
      }
    }
    return buses;
  }

  [[nodiscard]] std::vector<int> rest() const {
    std::vector<int> buses;
    for (size_t bus = 0; bus < claims_.size(); ++bus) {
      if (claims_[bus].group == nullptr) {
        buses.push_back(static_cast<int>(bus));
      }
    }
    return buses;
  }

 private:
  struct Claim {
    const Node* group = nullptr;
    int64_t id = 0;
  };

  const NetworkIndex& network_;
  std::vector<Claim> claims_;
};

}  // namespace

Generator read_generator(const Node& node, CaseContext& context) {
  node.allow_keys({"bus",
                   "min_mw",
                   "max_mw",
                   "cost_per_mwh",
                   "rating_mva",
                   "max_mvar",
                   "droop_mw_per_hz",
                   "voltage_droop",
                   "initially_on",
                   "min_output_mw",
                   "max_output_mw",
                   "min_starts",
                   "max_starts",
                   "start_cost",
                   "no_load_cost_per_hour",
                   "min_up_minutes",
                   "min_down_minutes",
                   "ramp_mw_per_hour",
                   "initial_mw",
                   "initial_state_minutes"});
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
  unit.max_output_mw = context.series.read_or(node, "max_output_mw", unit.max_mw, non_negative);
  check_order(node, "min_output_mw", unit.min_output_mw, "max_mw",
              Series(unit.min_output_mw.size(), unit.max_mw));
  check_order(node, "min_output_mw", unit.min_output_mw, "max_output_mw", unit.max_output_mw);
  read_start_limits(node, unit);
  return unit;
}

Storage read_storage(const Node& node, CaseContext& context) {
  node.allow_keys({"bus", "max_charge_mw", "max_discharge_mw", "rating_mva", "capacity_mwh",
                   "efficiency", "initial_mwh", "final_mwh", "voltage_droop", "initially_charging",
                   "min_starts", "max_starts", "wear_cost_per_mwh", "self_discharge_per_hour",
                   "grid_forming", "droop_mw_per_hz", "backup_minutes"});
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
  return unit;
}

Renewable read_renewable(const Node& node, CaseContext& context) {
  node.allow_keys({"bus", "peak_mw", "rating_mva", "profile", "voltage_droop", "curtailable",
                   "curtailment_cost_per_mwh"});
  Renewable unit;
  read_shared_keys(node, inverter_droop(), unit);
  unit.bus = context.network.bus(node.at("bus"), "renewable " + node.key);
  unit.rating_mva = positive(node.at("rating_mva"));
  const double peak_mw = node.at("peak_mw").as_number(non_negative);
  unit.output_mw = context.series.read(node.at("profile"));
  for (double& output_mw : unit.output_mw) {
    output_mw *= peak_mw;
  }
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

std::vector<LoadGroup> read_loads(const Node& root, CaseContext& context) {
  BusClaims claims(context.network);
  std::vector<LoadGroup> groups;
  std::optional<size_t> takes_rest;
  std::set<int> priorities;
  for (const Node& node : named_entries(root, "loads")) {
    node.allow_keys({"buses", "profile", "sheddable", "priority"});
    const Node& buses = node.at("buses");
    if (!buses.is_list()) {
      if (buses.scalar != "rest") {
        throw InputError(buses.where, "\"buses\" must be a list or the word rest.",
                         "Write it like [7, 8], or rest for all buses of no other group.");
      }
      if (takes_rest) {
        throw InputError(buses.where,
                         fmt::format("load group {} already takes the rest of the buses.",
                                     groups[*takes_rest].name),
                         "List the buses of one of the two groups.");
      }
      takes_rest = groups.size();
    }
    groups.push_back({.name = node.key,
                      .buses = claims.listed(node),
                      .profile = context.series.read(node.at("profile")),
                      .sheddable = node.bool_or("sheddable", false),
                      .priority = static_cast<int>(node.integer_or("priority", 0, {-1e9, 1e9}))});
    if (groups.back().sheddable && priorities.insert(groups.back().priority).second &&
        priorities.size() > input_limits::priorities) {
      throw InputError(node.where,
                       fmt::format("the sheddable load groups have more than {} priorities.",
                                   input_limits::priorities),
                       "Give groups of similar importance the same priority.");
    }
  }
  if (takes_rest) {
    groups[*takes_rest].buses = claims.rest();
  }
  return groups;
}

}  // namespace gridbrace
