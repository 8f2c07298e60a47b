#include "audit/grid_state.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

namespace gridbrace {
namespace {

/// Throws std::out_of_range for a table that is unfit.
std::vector<ScenarioState> rows_of(const TableView& state, int step, size_t buses) {
  const auto deviations = state.texts("deviation");
  const auto outages = state.texts("outage");
  std::vector<ScenarioState> rows;
  for (size_t scenario = 0; scenario < std::max(outages.size(), deviations.size()); ++scenario) {
    const auto row = [&](const char* name) {
      const auto numbers = state.numbers(name);
      if (deviations.size() != outages.size() || numbers.size() != outages.size() * buses) {
        throw std::out_of_range("its entries do not have one value per scenario and bus");
      }
      return numbers.subspan(scenario * buses, buses);
    };
    const auto vm_pu = row("vm_pu");
    // A flow without solution has NaN voltages too, but still belongs to an island.
    if (!state.has("island") ||
        !std::ranges::all_of(row("island"), [](double number) { return std::isnan(number); })) {
      rows.push_back({step, deviations[scenario], outages[scenario], vm_pu, row("df_hz"),
                      state.has("shed_mw") ? row("shed_mw") : std::span<const double>()});
    }
  }
  return rows;
}

}  // namespace

bool visit_grid_states(const Case& grid_case, const OracleSet& oracles,
                       std::span<const double> schedule,
                       const std::function<void(const ScenarioState&)>& visit) {
  const Layout layout(grid_case);
  for (const auto& oracle : oracles.oracles()) {
    const Instance& instance = oracle->instance();
    const auto* extension =
        instance.library().extension<gb_grid_state_extension>(GB_EXTENSION_GRID_STATE);
    if (extension == nullptr) {
      continue;
    }
    for (int32_t step = 0; step < grid_case.steps; ++step) {
      const gb_table* state = nullptr;
      instance.call(extension->grid_state, step, layout.step(schedule, step).data(), &state);
      std::vector<ScenarioState> rows;
      try {
        rows = rows_of(TableView(state), step, grid_case.network.buses.size());
      } catch (const std::out_of_range& fault) {
        instance.reject(fmt::format("gave an unfit grid state: {}", fault.what()));
      }
      for (const ScenarioState& row : rows) {
        visit(row);
      }
    }
    return true;
  }
  return false;
}

std::vector<ShedLoad> find_shedding(const Case& grid_case, const OracleSet& oracles,
                                    std::span<const double> schedule) {
  constexpr double least_mw = 1e-9;
  std::vector<ShedLoad> loads;
  if (std::ranges::any_of(grid_case.outages, &Outage::shedding)) {
    visit_grid_states(grid_case, oracles, schedule, [&](const ScenarioState& state) {
      for (const LoadGroup& group : grid_case.loads) {
        for (const int bus : group.buses) {
          if (!state.shed_mw.empty() && std::abs(state.shed_mw[bus]) > least_mw) {
            loads.push_back({state.step, state.deviation, state.outage, group.name,
                             grid_case.network.buses[bus].id, state.shed_mw[bus]});
          }
        }
      }
    });
  }
  return loads;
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
