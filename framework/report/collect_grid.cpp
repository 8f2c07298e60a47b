/// What the oracles tell of the grid under a schedule, reduced to extremes as it comes in.
#include <map>
#include <numeric>

#include "report/collect_islands.hpp"
#include "report/collect_losses.hpp"
#include "report/collect_outages.hpp"
#include "report/postprocessing.hpp"

namespace gridbrace::report {
namespace {

constexpr size_t max_drawn_scenarios = 12;
constexpr size_t max_listed_scenarios = 200;
constexpr size_t max_drawn_branches = 20'000;

struct Extremes {
  Range pu, line_loading, generator_loading, hz, shed_mw, value;
};

Feeder feeder_of(const Case& grid_case) {
  const Network& network = grid_case.network;
  Feeder feeder;
  if (std::max(network.branches.size(), network.buses.size()) > max_drawn_branches) {
    return feeder;
  }
  feeder.grid_bus = grid_case.grid.bus;
  for (size_t index = 0; const Connection& connection : connections_of(grid_case)) {
    if (index++ > 0) {
      feeder.further_grid_buses.push_back(connection.bus);
    }
  }
  for (const Bus& bus : network.buses) {
    feeder.bus_ids.push_back(bus.auxiliary ? -1 : bus.id);
  }
  feeder.listed_buses.resize(network.labels.empty() ? 0 : network.buses.size());
  for (const BusLabel& label : network.labels) {
    if (label.bus >= 0) {
      ++feeder.listed_buses[label.bus];
    }
  }
  for (const Branch& branch : network.branches) {
    if (!branch.in_service) {
      feeder.ties.push_back(static_cast<int>(feeder.from.size()));
    }
    feeder.from.push_back(branch.from);
    feeder.to.push_back(branch.to);
  }
  for (const ListedUnit& unit : units_of(grid_case)) {
    const bool forms_grid =
        unit.kind == ListedUnit::Kind::storage && grid_case.storages[unit.index].grid_forming;
    feeder.sites.push_back({unit.name, forms_grid ? "grid-forming storage" : unit.noun, unit.bus});
  }
  return feeder;
}

class GridCollector {
 public:
  GridCollector(const Case& grid_case, OutageCollector& outages, LossCollector& losses,
                RunData& data)
      : case_(grid_case),
        data_(data),
        outages_(outages),
        losses_(losses),
        islands_(grid_case, data) {}

  void examine(const OracleSet& oracles, int step, std::span<const double> point,
               const Answer& answer) {
    const auto constraints = oracles.step_constraints();
    for (size_t k = sources_.size(); k < constraints.size(); ++k) {
      const std::string_view kind = constraints[k].kind;
      const bool as_before =
          k > 0 && std::string_view(constraints[k].scenario) == constraints[k - 1].scenario;
      sources_.push_back(
          {as_before ? sources_.back().scenario : scenario_named(constraints[k].scenario),
           kind == "line"        ? &Extremes::line_loading
           : kind == "generator" ? &Extremes::generator_loading
                                 : nullptr});
    }
    Extremes* extremes = nullptr;
    for (size_t k = 0; k < constraints.size(); ++k) {
      const auto [scenario, loading] = sources_[k];
      if (k == 0 || scenario != sources_[k - 1].scenario) {
        extremes = &extremes_at(scenario, step);
      }
      const double value = answer.values[k];
      if (!std::isnan(outages_.note_value(k, step, value, point))) {
        extremes->value.add(value);
      }
      if (loading != nullptr && value != idle_value) {
        (extremes->*loading).add(value + 1);
      }
    }
    if (const auto states = grid_state_at(case_, oracles, step, point)) {
      for (const ScenarioState& state : *states) {
        note_state(state, point);
      }
    }
    ++data_.examined_steps;
  }

  void add_scenarios() {
    Values tightness;
    Values shedding_mw;
    for (const Scenario& scenario : scenarios_) {
      const ScenarioTrace whole = trace_of(scenario, false);
      tightness.push_back(whole.worst.front());
      shedding_mw.push_back(whole.shed_mw.front());
    }
    // Shedding keeps a scenario within its limits, so it need not be among the tightest.
    for (const int index : greatest(shedding_mw, max_drawn_scenarios / 3)) {
      tightness[index] = shedding_mw[index] > GB_TOLERANCE ? infinity : tightness[index];
    }
    const Indices drawn = greatest(tightness, max_drawn_scenarios);
    Indices listed = greatest(tightness, max_listed_scenarios);
    std::ranges::sort(listed);
    for (const int index : listed) {
      data_.scenarios.push_back(trace_of(scenarios_[index], std::ranges::count(drawn, index) > 0));
    }
    data_.scenario_count = static_cast<int>(scenarios_.size());
    islands_.add_outputs();
  }

 private:
  struct Scenario {
    std::string name;
    const Outage* outage;
    std::map<int, Extremes> by_column;
  };
  /// Where a constraint's values go.
  struct Source {
    size_t scenario;
    Range Extremes::*loading;  ///< null if it tells none
  };

  size_t scenario_named(const std::string& name) {
    const auto [entry, is_new] = scenario_of_name_.emplace(name, scenarios_.size());
    if (is_new) {
      scenarios_.push_back({name.empty() ? "(no scenario)" : name, outages_.outage_of(name)});
    }
    return entry->second;
  }

  Extremes& extremes_at(size_t scenario, int step) {
    return scenarios_[scenario].by_column[step / data_.scenario_stride];
  }

  void note_state(const ScenarioState& state, std::span<const double> point) {
    const size_t scenario = scenario_named(state.name());
    Extremes& extremes = extremes_at(scenario, state.step);
    for (size_t bus = 0; bus < state.vm_pu.size(); ++bus) {
      if (state.vm_pu[bus] > 0 && !case_.network.buses[bus].auxiliary) {
        extremes.pu.add(state.vm_pu[bus]);
        extremes.hz.add(state.is_in_live_island(bus) ? state.df_hz[bus] : unknown);
      }
    }
    for (const double loading : state.loading) {
      extremes.line_loading.add(loading > 0 ? loading : unknown);
    }
    if (!state.shed_mw.empty()) {
      extremes.shed_mw.add(std::accumulate(state.shed_mw.begin(), state.shed_mw.end(), 0.0));
    }
    islands_.examine(state, scenarios_[scenario].outage, point);
    outages_.note_state(state);
    losses_.examine(state, point);
  }

  [[nodiscard]] ScenarioTrace trace_of(const Scenario& scenario, bool drawn) const {
    const auto series = [&](Range Extremes::*quantity, double Range::*end) {
      std::vector<Range> ranges(drawn ? (data_.steps - 1) / data_.scenario_stride + 1 : 1);
      for (const auto& [column, extremes] : scenario.by_column) {
        ranges[drawn ? column : 0].add(extremes.*quantity.*end);
      }
      Values values;
      for (const Range& range : ranges) {
        values.push_back(range.*end);
      }
      return values;
    };
    return {scenario.name,
            drawn,
            series(&Extremes::pu, &Range::low),
            series(&Extremes::pu, &Range::high),
            series(&Extremes::line_loading, &Range::high),
            series(&Extremes::generator_loading, &Range::high),
            series(&Extremes::hz, &Range::low),
            series(&Extremes::hz, &Range::high),
            series(&Extremes::shed_mw, &Range::high),
            series(&Extremes::value, &Range::high)};
  }

  const Case& case_;
  RunData& data_;
  OutageCollector& outages_;
  LossCollector& losses_;
  IslandCollector islands_;
  std::unordered_map<std::string, size_t> scenario_of_name_;
  std::vector<Source> sources_;  ///< by step constraint
  std::vector<Scenario> scenarios_;
};

}  // namespace

void collect_grid(const Case& grid_case, const Audit* audit, OracleQueries& queries,
                  RunData& data) {
  OutageCollector outages(grid_case, data);
  LossCollector losses(grid_case);
  GridCollector collector(grid_case, outages, losses, data);
  if (audit != nullptr) {
    if (const OracleSet* oracles = queries.working_oracles()) {
      outages.set_oracles(*oracles, *queries.wording());
    }
    // The tightest step comes first, in case time runs out.
    Indices order = bisection_order(data.steps);
    const auto tightest = std::ranges::find(order, greatest(audit->worst_by_step, 1).front());
    std::rotate(order.begin(), tightest, tightest + 1);
    queries.guard([&] {
      queries.visit_steps(order, audit->schedule, 2, [&](int step, const Answer& answer) {
        collector.examine(*queries.working_oracles(), step,
                          Layout(grid_case).step(audit->schedule, step), answer);
      });
    });
    outages.add_margins(*audit);
    if (audit->feasible()) {
      data.losses = losses.finish(audit->schedule, queries);
    }
  }
  collector.add_scenarios();
  data.feeder = feeder_of(grid_case);
  outages.add_views(audit);
}

}  // namespace gridbrace::report
