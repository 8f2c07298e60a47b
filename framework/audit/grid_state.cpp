#include "audit/grid_state.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

namespace gridbrace {
namespace {

/// Throws std::out_of_range for a table that is unfit.
std::vector<ScenarioState> rows_of(const Case& grid_case, const TableView& state, int step) {
  const auto deviations = state.texts("deviation");
  const auto outages = state.texts("outage");
  const size_t buses = grid_case.network.buses.size();
  const size_t branches = grid_case.network.branches.size();
  const size_t units = grid_case.generators.size() + grid_case.storages.size() +
                       grid_case.renewables.size() + grid_case.injections.size();
  const size_t connections = connections_of(grid_case).size();
  std::vector<ScenarioState> rows;
  for (size_t scenario = 0; scenario < std::max(outages.size(), deviations.size()); ++scenario) {
    const auto bus_row = [&](const char* name) {
      const auto numbers = state.numbers(name);
      if (deviations.size() != outages.size() || numbers.size() != outages.size() * buses) {
        throw std::out_of_range("its entries do not have one value per scenario and bus");
      }
      return numbers.subspan(scenario * buses, buses);
    };
    // An optional entry of another size tells nothing.
    const auto optional_row = [&](const std::string& name, size_t width) {
      const auto numbers = state.has(name) ? state.numbers(name) : std::span<const double>();
      return numbers.size() == outages.size() * width ? numbers.subspan(scenario * width, width)
                                                      : numbers.first(0);
    };
    const auto powers = [&](const std::string& name, size_t width) {
      const Powers both{optional_row(name + "_p_mw", width), optional_row(name + "_q_mvar", width)};
      return both.mw.size() == both.mvar.size() ? both : Powers{};
    };
    const auto vm_pu = bus_row("vm_pu");
    const auto island = optional_row("island", buses);
    // A flow without solution has NaN voltages too, but still belongs to an island.
    if (island.empty() || !std::ranges::all_of(island, [](double x) { return std::isnan(x); })) {
      rows.push_back({step, deviations[scenario], outages[scenario], vm_pu, bus_row("df_hz"),
                      state.has("shed_mw") ? bus_row("shed_mw") : std::span<const double>(), island,
                      optional_row("loading", branches), powers("from", branches),
                      powers("to", branches), powers("unit", units),
                      powers("connection", connections),
                      optional_row("shed_share", grid_case.individual_loads.size())});
    }
  }
  return rows;
}

/// By group and bus. If an oracle tells only what each bus sheds, all sheddable loads there lose
/// the same share. A load without a group stands for itself.
std::map<std::pair<std::string, int>, double> individual_shedding_mw(const Case& grid_case,
                                                                     const ScenarioState& state) {
  const std::vector<IndividualLoad>& loads = grid_case.individual_loads;
  const auto deviation = std::ranges::find(grid_case.deviations, state.deviation, &Deviation::name);
  const double factor = deviation != grid_case.deviations.end() ? deviation->load : 1;
  std::vector<double> sheddable_mw(state.shed_mw.size());
  for (const IndividualLoad& load : loads) {
    sheddable_mw[load.bus] += load.sheddable ? load.p_mw[state.step] : 0;
  }
  std::map<std::pair<std::string, int>, double> shed_mw;
  for (size_t index = 0; index < loads.size(); ++index) {
    const IndividualLoad& load = loads[index];
    const double share = !state.shed_share.empty() ? state.shed_share[index] * factor
                         : sheddable_mw[load.bus] != 0
                             ? state.shed_mw[load.bus] / sheddable_mw[load.bus]
                             : 0;
    if (load.sheddable && share != 0) {
      shed_mw[{load.group.empty() ? load.name : load.group, load.bus}] +=
          share * load.p_mw[state.step];
    }
  }
  return shed_mw;
}

}  // namespace

std::optional<std::vector<ScenarioState>> grid_state_at(const Case& grid_case,
                                                        const OracleSet& oracles, int step,
                                                        std::span<const double> point) {
  for (const auto& oracle : oracles.oracles()) {
    const Instance& instance = oracle->instance();
    if (const auto* extension =
            instance.library().extension<gb_grid_state_extension>(GB_EXTENSION_GRID_STATE);
        extension != nullptr && !oracle->is_generated()) {
      const gb_table* state = nullptr;
      instance.call(extension->grid_state, step, point.data(), &state);
      try {
        return rows_of(grid_case, TableView(state), step);
      } catch (const std::out_of_range& fault) {
        instance.reject(fmt::format("gave an unfit grid state: {}", fault.what()));
      }
    }
  }
  return std::nullopt;
}

bool visit_grid_states(const Case& grid_case, const OracleSet& oracles,
                       std::span<const double> schedule,
                       const std::function<void(const ScenarioState&)>& visit) {
  const Layout layout(grid_case);
  for (int step = 0; step < grid_case.steps; ++step) {
    const auto states = grid_state_at(grid_case, oracles, step, layout.step(schedule, step));
    if (!states) {
      return false;
    }
    std::ranges::for_each(*states, std::cref(visit));
  }
  return true;
}

void add_shedding(const Case& grid_case, const ScenarioState& state, std::vector<ShedLoad>& loads) {
  constexpr double min_shed_mw = 1e-9;
  if (state.shed_mw.empty()) {
    return;
  }
  const auto add = [&](const std::string& group, int bus, double mw) {
    if (std::abs(mw) > min_shed_mw) {
      loads.push_back(
          {state.step, state.deviation, state.outage, group, grid_case.network.buses[bus].id, mw});
    }
  };
  if (!grid_case.individual_loads.empty()) {
    for (const auto& [place, mw] : individual_shedding_mw(grid_case, state)) {
      add(place.first, place.second, mw);
    }
    return;
  }
  for (const LoadGroup& group : grid_case.loads) {
    for (const int bus : group.buses) {
      add(group.name, bus, state.shed_mw[bus]);
    }
  }
}

std::vector<GroupShedding> sum_shedding(std::span<const ShedLoad> loads) {
  using Moment = std::pair<int, std::string>;  // step and deviation
  std::map<std::pair<std::string, std::string>, std::map<Moment, double>> sums_mw;
  for (const ShedLoad& load : loads) {
    sums_mw[{load.outage, load.group}][{load.step, load.deviation}] += load.mw;
  }
  std::vector<GroupShedding> groups;
  for (const auto& [names, by_moment] : sums_mw) {
    GroupShedding group{names.first, names.second};
    for (const auto& [moment, mw] : by_moment) {
      if (group.steps.empty() || mw > group.peak_mw) {
        group.peak_mw = mw;
        std::tie(group.peak_step, group.peak_deviation) = moment;
      }
      if (group.steps.empty() || group.steps.back() != moment.first) {
        group.steps.push_back(moment.first);
      }
    }
    groups.push_back(std::move(group));
  }
  std::ranges::stable_sort(groups, std::greater(), &GroupShedding::peak_mw);
  return groups;
}

}  // namespace gridbrace
