#include "audit/warnings.hpp"

#include <fmt/core.h>

#include <cmath>
#include <gridbrace/step_times.hpp>

#include "audit/step_spans.hpp"

namespace gridbrace {
namespace {

/// Protection relays commonly begin to trip load and generation about this far from nominal.
constexpr double usual_max_df_hz = 1;
/// A storage counts as full if it could not take an island's power for this long.
constexpr double usual_absorb_minutes = 15;

}  // namespace

WarningFinder::WarningFinder(const Case& grid_case, std::span<const double> schedule)
    : case_(grid_case),
      layout_(grid_case),
      schedule_(schedule),
      connections_(connections_of(grid_case)) {}

void WarningFinder::examine(const ScenarioState& state) {
  if (case_.max_df_hz == not_given) {
    examine_frequency(state);
  }
  examine_connections(state);
  if (!state.units.mw.empty()) {
    examine_units(state);
  }
}

void WarningFinder::examine_frequency(const ScenarioState& state) {
  double widest_hz = 0;
  for (const double df_hz : state.df_hz) {
    widest_hz = std::abs(df_hz) > std::abs(widest_hz) ? df_hz : widest_hz;
  }
  if (std::abs(widest_hz) > usual_max_df_hz + GB_TOLERANCE) {
    note(Kind::frequency, 0, state, widest_hz);
  }
}

void WarningFinder::examine_connections(const ScenarioState& state) {
  for (size_t index = 0; index < state.connections.mw.size(); ++index) {
    const double import_mw = state.connections.mw[index];
    if (import_mw > connections_[index].max_buy_mw + GB_TOLERANCE) {
      note(Kind::purchase, index, state, import_mw);
    } else if (-import_mw > connections_[index].max_sell_mw + GB_TOLERANCE) {
      note(Kind::sale, index, state, -import_mw);
    }
  }
}

void WarningFinder::examine_units(const ScenarioState& state) {
  for (size_t g = 0; g < layout_.generators; ++g) {
    const Generator& unit = case_.generators[g];
    const double limit_mw =
        unit.max_output_mw.empty() ? unit.max_mw : unit.max_output_mw[state.step];
    if (limit_mw < unit.max_mw && state.is_in_live_island(unit.bus) &&
        state.units.mw[g] > limit_mw + GB_TOLERANCE) {
      note(Kind::generator_output, g, state, state.units.mw[g]);
    }
  }
  for (size_t b = 0; b < layout_.storages; ++b) {
    const Storage& unit = case_.storages[b];
    if (!unit.grid_forming || unit.absorb_minutes != not_given ||
        !state.is_in_live_island(unit.bus)) {
      continue;
    }
    const auto level_after = [&](int step) {
      return step < 0 ? initial_level_mwh(case_, b, schedule_)
                      : layout_.step(schedule_, step)[layout_.storage_mwh(b)];
    };
    const double room_mwh =
        unit.capacity_mwh - std::max(level_after(state.step - 1), level_after(state.step));
    const double charge_mw = -state.units.mw[layout_.generators + b];
    if (charge_mw > GB_TOLERANCE &&
        charge_mw * unit.efficiency * usual_absorb_minutes / 60 > room_mwh) {
      note(Kind::full_storage, b, state, charge_mw);
    }
  }
}

void WarningFinder::note(Kind kind, size_t element, const ScenarioState& state, double value) {
  Warning& warning = found_[{kind, element}];
  if (warning.steps.empty() || warning.steps.back() != state.step) {
    warning.steps.push_back(state.step);
  }
  if (std::abs(value) > std::abs(warning.value)) {
    warning.scenario = state.name();
    warning.step = state.step;
    warning.value = value;
  }
}

void WarningFinder::describe(Kind kind, size_t element, Warning& warning) const {
  const std::string worst_step = step_in_words(case_, warning.step);
  const std::string when =
      warning.steps.size() == 1
          ? fmt::format("at {} in scenario {}", worst_step, warning.scenario)
          : fmt::format("{}, most at {} in scenario {}", describe_times(case_, warning.steps),
                        worst_step, warning.scenario);
  if (kind == Kind::frequency) {
    warning.kind = "frequency";
    warning.element = "island";
    warning.message = fmt::format(
        "An island's frequency deviates by more than {} Hz {}: it reaches {:.3g} Hz {} nominal. "
        "Protection may trip there. Set limits.max_df_hz to bound it.",
        usual_max_df_hz, when, std::abs(warning.value), warning.value < 0 ? "below" : "above");
  } else if (kind == Kind::generator_output) {
    warning.kind = "max_output_mw";
    warning.element = case_.generators[element].name;
    warning.message = fmt::format(
        "In an island, droop takes {} above its max_output_mw {}: to {:.4g} MW. That key limits "
        "only the schedule. Lower max_mw if the unit cannot give so much.",
        warning.element, when, warning.value);
  } else if (kind == Kind::full_storage) {
    warning.kind = "full storage";
    warning.element = case_.storages[element].name;
    warning.message = fmt::format(
        "An island would charge {} while it is full, or within {} minutes of it, {}: with up to "
        "{:.4g} MW. Set its absorb_minutes to keep room.",
        warning.element, usual_absorb_minutes, when, warning.value);
  } else {
    const Connection& connection = connections_[element];
    const bool buys = kind == Kind::purchase;
    warning.kind = buys ? "max_buy_mw" : "max_sell_mw";
    warning.element = connection.name;
    warning.message = fmt::format(
        "The {}{} exceeds {} of {:g} MW {}: it reaches {:.4g} MW. That key limits only the "
        "schedule, without losses, deviations and outages; rating_mva limits every scenario.",
        buys ? "import" : "export", connections_.size() > 1 ? " at " + connection.name : "",
        warning.kind, buys ? connection.max_buy_mw : connection.max_sell_mw, when, warning.value);
  }
}

std::vector<Warning> WarningFinder::warnings() const {
  std::vector<Warning> list;
  for (const auto& [key, warning] : found_) {
    describe(key.first, key.second, list.emplace_back(warning));
  }
  return list;
}

}  // namespace gridbrace
