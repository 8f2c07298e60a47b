#include "report/collect_margins.hpp"

#include <fmt/core.h>

#include "report/markup.hpp"

namespace gridbrace::report {
namespace {

/// A unit whose loading differs from its setpoint's by less than this merely follows the schedule.
constexpr double min_loading_change = 1e-3;
/// A limit that binds is kept with about this much room, which counts as none.
constexpr double min_room = 5e-5;

bool is_connected_at(const Case& grid_case, size_t bus, const Outage* outage) {
  for (int index = 0; const Connection& connection : connections_of(grid_case)) {
    const bool is_lost =
        outage != nullptr && (outage->grid || std::ranges::count(outage->connections, index) > 0);
    if (!is_lost && std::cmp_equal(connection.bus, bus)) {
      return true;
    }
    ++index;
  }
  return false;
}

}  // namespace

MarginScale::MarginScale(const Case& grid_case, const Wording& wording,
                         const gb_constraint& constraint, const Outage* outage)
    : is_fixed_((constraint.flags & GB_CONSTRAINT_INDICATOR) != 0) {
  using enum Element::Kind;
  const std::string_view kind = constraint.kind;
  if (kind == "line" || !wording.knows_scale(constraint)) {
    return;
  }
  if (kind.ends_with("frequency")) {
    range_ = grid_case.max_df_hz > 0 ? grid_case.max_df_hz : 1;
    return;
  }
  const std::optional<Element> element = wording.locate(kind, constraint.element);
  if (!element) {
    return;
  }
  const size_t index = element->index;
  if (element->kind == bus) {
    const double band_pu = grid_case.max_voltage_pu_at(index) - grid_case.min_voltage_pu_at(index);
    range_ = std::clamp(band_pu / 2, GB_TOLERANCE, 1.0);
    is_fixed_ = is_connected_at(grid_case, index, outage);
  } else if (kind == "generator" && element->kind == generator) {
    setpoint_column_ = Layout(grid_case).generator_mw(index);
    rating_mva_ = grid_case.generators[index].rating_mva;
  } else if (kind == "inverter" && element->kind == storage &&
             grid_case.storages[index].grid_forming) {
    setpoint_column_ = Layout(grid_case).storage_mw(index);
    rating_mva_ = grid_case.storages[index].rating_mva;
  } else if (kind == "inverter" || element->kind == injection) {
    is_fixed_ = true;
  }
}

double MarginScale::closeness(double value, std::span<const double> point) const {
  if (value > GB_TOLERANCE) {
    return value;
  }
  const bool follows_setpoint =
      rating_mva_ > 0 &&
      std::abs(1 + value - std::abs(point[setpoint_column_]) / rating_mva_) < min_loading_change;
  return is_fixed_ || follows_setpoint || value == idle_value ? unknown
                                                              : std::min(value, 0.0) / range_;
}

std::string reading_in_words(const Wording& wording, const Reading& reading) {
  const bool is_at_limit = reading.value > -min_room && reading.value <= GB_TOLERANCE &&
                           wording.knows_scale(*reading.constraint);
  return wording.finding(*reading.constraint, is_at_limit ? 0 : reading.value);
}

std::string room_in_words(const Case& grid_case, const Wording& wording, const Reading& reading) {
  using enum Element::Kind;
  const double room = -reading.value;
  const std::string_view kind = reading.constraint->kind;
  if (!wording.knows_scale(*reading.constraint)) {
    return room > GB_TOLERANCE ? significant(room, 2) : "none";
  }
  if (room < min_room) {
    return "none";
  }
  if (kind.ends_with("voltage") || kind.ends_with("frequency")) {
    return significant(room, 2) + (kind.ends_with("voltage") ? " pu" : " Hz");
  }
  const std::optional<Element> element = wording.locate(kind, reading.constraint->element);
  if (!element || element->kind == renewable || element->kind == injection) {
    return significant(room, 2);
  }
  const size_t index = element->index;
  if (element->kind == branch) {
    return significant(100 * room, 2) + "% of its rating";
  }
  if (element->kind == storage && (kind == "backup energy" || kind == "room to charge")) {
    return from_mega(room * grid_case.storages[index].capacity_mwh, "Wh");
  }
  const double rating_mva = element->kind == generator ? grid_case.generators[index].rating_mva
                            : element->kind == storage
                                ? grid_case.storages[index].rating_mva
                                : connections_of(grid_case)[index].rating_mva;
  return from_mega(room * rating_mva, is_rating_kind(kind) ? "VA" : "W");
}

}  // namespace gridbrace::report
