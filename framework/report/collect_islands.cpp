#include "report/collect_islands.hpp"

#include "report/postprocessing.hpp"

namespace gridbrace::report {
namespace {

constexpr size_t max_island_outputs = 24;

}  // namespace

IslandCollector::IslandCollector(const Case& grid_case, RunData& data)
    : case_(grid_case), data_(data), units_(units_of(grid_case)), ranges_mw_(units_.size()) {}

void IslandCollector::examine(const ScenarioState& state, const Outage* outage,
                              std::span<const double> point) {
  for (size_t i = 0; i < state.units.mw.size(); ++i) {
    if (units_[i].kind != ListedUnit::Kind::injection && state.is_in_live_island(units_[i].bus) &&
        runs(units_[i], state.step, outage, point)) {
      ranges_mw_[i].resize((data_.steps - 1) / data_.scenario_stride + 1);
      ranges_mw_[i][state.step / data_.scenario_stride].add(state.units.mw[i]);
    }
  }
}

bool IslandCollector::runs(const ListedUnit& unit, int step, const Outage* outage,
                           std::span<const double> point) const {
  const auto is_lost = [&](std::vector<int> Outage::*lost) {
    return outage != nullptr && std::ranges::count(outage->*lost, static_cast<int>(unit.index)) > 0;
  };
  if (unit.kind == ListedUnit::Kind::generator) {
    return point[Layout::generator_on(unit.index)] > 0.5 &&
           is_available(case_.generators[unit.index], step) && !is_lost(&Outage::generators);
  }
  return unit.kind == ListedUnit::Kind::storage
             ? is_available(case_.storages[unit.index], step) && !is_lost(&Outage::storages)
             : is_available(case_.renewables[unit.index], step);
}

bool IslandCollector::forms_island(const ListedUnit& unit) const {
  return unit.kind == ListedUnit::Kind::generator ||
         (unit.kind == ListedUnit::Kind::storage && case_.storages[unit.index].grid_forming);
}

bool IslandCollector::has_frequency_droop(const ListedUnit& unit) const {
  return unit.kind == ListedUnit::Kind::storage
             ? !case_.storages[unit.index].frequency_droop_hz.empty()
             : unit.kind == ListedUnit::Kind::renewable &&
                   !case_.renewables[unit.index].frequency_droop_hz.empty();
}

IslandOutput IslandCollector::output_of(size_t unit) const {
  const ListedUnit& listed = units_[unit];
  IslandOutput output{listed.name, listed.rating_mva, 0, listed.rating_mva};
  if (listed.kind == ListedUnit::Kind::generator) {
    const Generator& generator = case_.generators[listed.index];
    output.min_mw = case_.island_min_output ? generator.min_mw : std::min(0.0, generator.min_mw);
    output.max_mw = generator.max_mw;
  } else if (listed.kind == ListedUnit::Kind::storage) {
    output.min_mw = -case_.storages[listed.index].max_charge_mw;
    output.max_mw = case_.storages[listed.index].max_discharge_mw;
  }
  for (const Range& range : ranges_mw_[unit]) {
    output.low_mw.push_back(range.low);
    output.high_mw.push_back(range.high);
  }
  return output;
}

void IslandCollector::add_outputs() {
  std::vector<IslandOutput> outputs;
  Values importance;
  for (size_t unit = 0; unit < units_.size(); ++unit) {
    if (ranges_mw_[unit].empty()) {
      continue;
    }
    IslandOutput& output = outputs.emplace_back(output_of(unit));
    const Range mw = Range().add(output.low_mw).add(output.high_mw);
    const double excess = std::max(output.min_mw - mw.low, mw.high - output.max_mw) /
                          std::max(output.rating_mva, GB_TOLERANCE);
    const bool forms = forms_island(units_[unit]);
    output.keeps_setpoint = excess <= GB_TOLERANCE && !forms && !has_frequency_droop(units_[unit]);
    // A unit that holds has an excess of -1 to 0, so these terms rank the groups.
    importance.push_back(excess + (excess > GB_TOLERANCE || forms ? 4
                                   : output.keeps_setpoint        ? 0
                                                                  : 2));
  }
  Indices chosen = greatest(importance, max_island_outputs);
  std::ranges::sort(chosen);
  for (const int index : chosen) {
    data_.island_outputs.push_back(std::move(outputs[index]));
  }
  data_.island_unit_count = static_cast<int>(outputs.size());
}

}  // namespace gridbrace::report
