#include "audit/wording.hpp"

#include <fmt/core.h>

#include <cmath>
#include <gridbrace/naming.hpp>
#include <gridbrace/step_times.hpp>

#include "model/limit_words.hpp"
#include "model/module.hpp"

namespace gridbrace {
namespace {

/// "at 327% of its rating", from g = loading - 1.
std::string loading_in_words(double value) {
  const double percent = 100 * (1 + value);
  return fmt::format("at {}% of its rating", std::abs(value) < 0.005 && value > GB_TOLERANCE
                                                 ? distinct_from(100, percent)
                                                 : fmt::format("{:.0f}", percent));
}

/// Of an oracle that may scale its values as it likes.
std::string general_finding(const gb_constraint& constraint, double value) {
  const std::string place =
      *constraint.element == '\0' ? "" : std::string(" at ") + constraint.element;
  const bool holds = value <= GB_TOLERANCE;
  if ((constraint.flags & GB_CONSTRAINT_INDICATOR) != 0) {
    return fmt::format("the check \"{}\"{} {}", constraint.kind, place,
                       holds ? "passed" : "failed");
  }
  return fmt::format("the limit \"{}\"{} {} by {:.4g}", constraint.kind, place,
                     holds ? "kept" : "exceeded", std::abs(value));
}

// The next two give what follows the unit's name, or "" for a kind that they do not know.

std::string island_generator(const Case& grid_case, const Generator& unit, std::string_view kind,
                             double value) {
  const double excess_mw = value * unit.rating_mva;
  if (kind == "minimum output") {
    return "at " + value_with_limit("its minimum output",
                                    grid_case.island_min_output ? unit.min_mw : 0, -excess_mw,
                                    "MW");
  }
  return kind == "maximum output" ? "at " + value_with_limit("max_mw", unit.max_mw, excess_mw, "MW")
                                  : "";
}

std::string island_storage(const Storage& unit, std::string_view kind, double value) {
  const double excess_mw = value * unit.rating_mva;
  const double excess_mwh = value * (unit.capacity_mwh > 0 ? unit.capacity_mwh : 1);
  const char* side = value > GB_TOLERANCE ? "less" : "more";
  if (kind == "storage discharge") {
    return "discharging " +
           value_with_limit("max_discharge_mw", unit.max_discharge_mw, excess_mw, "MW");
  }
  if (kind == "storage charge") {
    return "charging " + value_with_limit("max_charge_mw", unit.max_charge_mw, excess_mw, "MW");
  }
  if (kind == "backup energy") {
    return fmt::format("with {:.4g} MWh {} than it needs to hold its island for {:g} minutes",
                       std::abs(excess_mwh), side, unit.backup_minutes);
  }
  if (kind == "room to charge") {
    return fmt::format("with {:.4g} MWh {} room than its island's surplus fills in {:g} minutes",
                       std::abs(excess_mwh), side, unit.absorb_minutes);
  }
  return "";
}

}  // namespace

std::vector<int> buses_of(const Case& grid_case, Element element) {
  using enum Element::Kind;
  const auto [kind, index] = element;
  if (kind == branch) {
    return {grid_case.network.branches[index].from, grid_case.network.branches[index].to};
  }
  return {kind == bus         ? static_cast<int>(index)
          : kind == generator ? grid_case.generators[index].bus
          : kind == storage   ? grid_case.storages[index].bus
          : kind == renewable ? grid_case.renewables[index].bus
          : kind == injection ? grid_case.injections[index].bus
                              : connections_of(grid_case)[index].bus};
}

bool is_rating_kind(std::string_view kind) {
  return kind == "line" || kind == "generator" || kind == "inverter" || kind == "grid connection";
}

Wording::Wording(const Case& grid_case, const OracleSet& oracles)
    : case_(grid_case), connections_(connections_of(grid_case)) {
  using enum Element::Kind;
  const Network& network = grid_case.network;
  for (size_t index = 0; index < network.buses.size(); ++index) {
    if (!network.buses[index].auxiliary) {
      network_elements_.emplace(fmt::format("bus {}", network.buses[index].id),
                                Element{bus, index});
    }
  }
  for (size_t index = 0; index < network.branches.size(); ++index) {
    const std::string& name = network.branches[index].name;
    network_elements_.emplace(name.starts_with("switch ") ? name : "line " + name,
                              Element{branch, index});
  }
  const auto add = [this](Element::Kind kind, const auto& of_kind) {
    for (size_t index = 0; const auto& unit : of_kind) {
      units_.emplace(unit.name, Element{kind, index++});
    }
  };
  add(generator, grid_case.generators);
  add(storage, grid_case.storages);
  add(renewable, grid_case.renewables);
  add(injection, grid_case.injections);
  add(connection, connections_);
  for (const auto& oracle : oracles.oracles()) {
    const PluginLibrary& library = oracle->instance().library();
    if (library.extension<gb_grid_state_extension>(GB_EXTENSION_GRID_STATE) == nullptr) {
      for (const gb_constraint& constraint : oracle->constraints()) {
        of_other_oracles_.emplace(constraint.kind, constraint.element);
      }
    }
  }
}

std::optional<Element> Wording::locate(std::string_view kind, std::string_view element) const {
  const auto& known = kind == "line" || kind.ends_with("voltage") ? network_elements_ : units_;
  const auto found = known.find(element);
  return found != known.end() ? std::optional(found->second) : std::nullopt;
}

const std::string& Wording::in_words(Element element) const {
  using enum Element::Kind;
  const auto [kind, index] = element;
  std::string& words = words_[{kind, index}];
  if (words.empty()) {
    words = kind == bus         ? bus_in_words(case_.network, index)
            : kind == branch    ? branch_in_words(case_.network, index)
            : kind == generator ? "generator " + case_.generators[index].name
            : kind == storage   ? "storage " + case_.storages[index].name
            : kind == renewable ? "plant " + case_.renewables[index].name
            : kind == injection ? case_.injections[index].kind + " " + case_.injections[index].name
            : connections_.size() == 1 ? "the grid connection"
                                       : "grid connection " + connections_[index].name;
  }
  return words;
}

std::string Wording::part_in_words(std::string_view part) const {
  const size_t at = part.find("bus ");
  const auto bus = at != std::string_view::npos ? locate("voltage", part.substr(at)) : std::nullopt;
  return bus ? fmt::format("the {}{}", part.substr(0, at), in_words(*bus))
             : fmt::format("the {}", part);
}

bool Wording::is_loss_of_supply(const gb_constraint& constraint, double value) const {
  const std::string_view kind = constraint.kind;
  if (value <= GB_TOLERANCE || (kind != "undervoltage" && kind != "supply") ||
      !knows_scale(constraint)) {
    return false;
  }
  const std::optional<Element> element = locate(kind, constraint.element);
  return element && (element->kind == Element::Kind::bus
                         ? case_.min_voltage_pu_at(element->index) - value < GB_TOLERANCE
                         : element->kind == Element::Kind::injection);
}

std::string Wording::voltage_finding(std::string_view kind, size_t bus, double value) const {
  const bool is_low = kind == "undervoltage";
  if (!is_low && kind != "overvoltage") {
    return "";
  }
  const double limit_pu = is_low ? case_.min_voltage_pu_at(bus) : case_.max_voltage_pu_at(bus);
  const double voltage_pu = is_low ? limit_pu - value : limit_pu + value;
  const std::string& place = in_words({Element::Kind::bus, bus});
  return fmt::format("{} of {} pu (limit {:.6g} pu) at {}",
                     value > GB_TOLERANCE ? kind : "a voltage", distinct_from(limit_pu, voltage_pu),
                     limit_pu, place);
}

std::string Wording::element_finding(std::string_view kind, Element element, double value) const {
  using enum Element::Kind;
  if (element.kind == bus) {
    return voltage_finding(kind, element.index, value);
  }
  if (element.kind == injection && kind == "supply") {
    return in_words(element) + " supplied, or idle";
  }
  const std::string state =
      is_rating_kind(kind) ? loading_in_words(value)
      : element.kind == generator
          ? island_generator(case_, case_.generators[element.index], kind, value)
      : element.kind == storage ? island_storage(case_.storages[element.index], kind, value)
                                : "";
  return state.empty() ? "" : in_words(element) + " " + state;
}

std::string Wording::part_finding(std::string_view kind, std::string_view part,
                                  double value) const {
  if (kind == "no solution") {
    return fmt::format("{} power flow solution for {}", value > GB_TOLERANCE ? "no" : "a",
                       part_in_words(part));
  }
  if (kind != "overfrequency" && kind != "underfrequency") {
    return "";
  }
  constexpr double standstill_df_hz = 50;  // the limit of a case without one
  const double limit_hz = case_.max_df_hz != not_given ? case_.max_df_hz : standstill_df_hz;
  const double beyond_hz = limit_hz + value;
  return fmt::format("a frequency {} Hz {} nominal (limit {:.6g} Hz) in {}",
                     distinct_from(limit_hz, std::abs(beyond_hz), 3),
                     (kind == "overfrequency") == (beyond_hz >= 0) ? "above" : "below", limit_hz,
                     part_in_words(part));
}

std::string Wording::finding(const gb_constraint& constraint, double value) const {
  std::string found;
  if (knows_scale(constraint)) {
    const std::optional<Element> element = locate(constraint.kind, constraint.element);
    found = element && is_loss_of_supply(constraint, value) ? "no supply at " + in_words(*element)
            : element ? element_finding(constraint.kind, *element, value)
                      : part_finding(constraint.kind, constraint.element, value);
  }
  return found.empty() ? general_finding(constraint, value) : found;
}

std::string Wording::balance_finding(const LinearViolation& violation) const {
  const auto& [kind, element, step, value] = violation;
  const auto part = std::ranges::find(case_.parts, element, &NetworkPart::name);
  const bool is_whole = part == case_.parts.end();
  const std::string place = is_whole ? "" : " in " + part_in_words(element);
  if (kind == "max_buy_mw") {
    const double limit_mw = is_whole ? case_.grid.max_buy_mw : part->max_buy_mw;
    return "an import of " + value_with_limit(kind, limit_mw, value, "MW") + place;
  }
  if (kind == "max_sell_mw") {
    const double limit_mw = is_whole ? case_.grid.max_sell_mw : part->max_sell_mw;
    return "an export of " + value_with_limit(kind, limit_mw, value, "MW") + place;
  }
  if (kind == "min_reserve_mw") {
    const double limit_mw = case_.min_reserve_mw[step];
    return "a reserve of " +
           value_with_limit("the minimum", is_whole ? limit_mw : std::min(0.0, limit_mw), -value,
                            "MW") +
           place;
  }
  if (kind == "max_reserve_mw") {
    return "a reserve of " +
           value_with_limit("the maximum", case_.max_reserve_mw[step], value, "MW");
  }
  return kind.starts_with("power s") ? fmt::format("a {} of {:.4g} MW{}", kind, value, place) : "";
}

std::string Wording::finding(const LinearViolation& violation) const {
  std::string found = balance_finding(violation);
  for (const Module* module : modules()) {
    found = found.empty() ? module->explain(case_, violation) : found;
  }
  return !found.empty() ? found
                        : fmt::format("{} of {} missed by {:.4g}", violation.kind,
                                      violation.element, violation.value);
}

std::string Wording::text(std::string finding, int step, std::string_view scenario) const {
  if (step != GB_NO_STEP) {
    finding += ", at " + step_in_words(case_, step);
  }
  if (!scenario.empty()) {
    finding += fmt::format("{} in scenario {}", step == GB_NO_STEP ? "," : "", scenario);
  }
  return finding;
}

}  // namespace gridbrace
