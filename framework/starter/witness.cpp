#include "starter/witness.hpp"

#include <algorithm>
#include <cmath>
#include <gridbrace/loads.hpp>
#include <map>

#include "audit/audit.hpp"
#include "case/file_units.hpp"

namespace gridbrace::starter {
namespace {

constexpr uint64_t oracle_seed = 1;
constexpr double overload_per_pu = 10;
/// A band that is widened by more than this limits nothing.
constexpr double max_widening_pu = 0.2;

/// What the network file's own generators do.
enum class OwnGenerators { off, as_in_file, idling, sharing_the_load };

struct Dispatch {
  OwnGenerators own;
  double plants_share;  ///< the most that the plants may give, as a share of their part's load
  double backup_share;  ///< of the load that is left
};

std::vector<Dispatch> dispatches(bool has_own_generators, bool has_plants, bool has_backups) {
  using enum OwnGenerators;
  std::vector<Dispatch> all;
  for (const OwnGenerators own : has_own_generators
                                     ? std::vector{off, as_in_file, idling, sharing_the_load}
                                     : std::vector{off}) {
    for (const double backup_share : has_backups ? std::vector{0.0, 0.5, 1.0} : std::vector{0.0}) {
      for (const double plants_share :
           has_plants ? std::vector{0.5, 0.0, 0.85, 0.25} : std::vector{0.0}) {
        all.push_back({own, plants_share, backup_share});
      }
    }
  }
  return all;
}

/// Turns a Dispatch into a step's point. Each part of the network is dispatched alone.
class PointMaker {
 public:
  PointMaker(const Case& grid_case, size_t backups, const NetworkFile& file)
      : case_(grid_case),
        layout_(grid_case),
        own_count_(layout_.generators - backups),
        parts_(connected_parts(grid_case.network)),
        nominal_mw_(parts_.size()) {
    const std::vector<std::string> names = source_names(file);
    for (size_t g = 0; g < own_count_; ++g) {
      const auto source = std::ranges::find(names, case_.generators[g].name) - names.begin();
      file_mw_.push_back(file.network.sources.at(source).p_mw);
    }
    for (size_t bus = 0; bus < parts_.size(); ++bus) {
      nominal_mw_[parts_[bus]] += file.network.buses[bus].load_mw;
    }
  }

  void fill(const Dispatch& dispatch, size_t step, std::span<double> point) const {
    std::ranges::fill(point, 0);
    std::vector<double> load_mw(parts_.size());
    for (const LoadView& load : load_views(case_)) {
      load_mw[parts_[load.bus]] += load.mw(step);
    }
    std::vector<double> left_mw = load_mw;
    hold_levels(point);
    curtail(dispatch.plants_share, step, point, left_mw);
    if (dispatch.own == OwnGenerators::sharing_the_load || dispatch.own == OwnGenerators::idling) {
      share_out({0, own_count_}, dispatch.own == OwnGenerators::idling ? 0 : 1, step, point,
                left_mw);
    }
    for (size_t g = 0; dispatch.own == OwnGenerators::as_in_file && g < own_count_; ++g) {
      const int part = parts_[case_.generators[g].bus];
      left_mw[part] -=
          run(g, file_mw_[g] * (nominal_mw_[part] > 0 ? load_mw[part] / nominal_mw_[part] : 1),
              step, point);
    }
    share_out({own_count_, layout_.generators}, dispatch.backup_share, step, point, left_mw);
    complete_point(case_, step, point);
  }

 private:
  /// A storage charges just what it loses.
  void hold_levels(std::span<double> point) const {
    for (size_t s = 0; s < layout_.storages; ++s) {
      const Storage& unit = case_.storages[s];
      const double lost_mwh =
          unit.initial_mwh * (1 - std::pow(1 - unit.self_discharge_per_hour, case_.step_hours));
      point[layout_.storage_mw(s)] = -lost_mwh / unit.efficiency / case_.step_hours;
      point[layout_.storage_mwh(s)] = unit.initial_mwh;
    }
  }

  void curtail(double plants_share, size_t step, std::span<double> point,
               std::vector<double>& left_mw) const {
    std::vector<double> forecast_mw(parts_.size());
    for (const Renewable& unit : case_.renewables) {
      forecast_mw[parts_[unit.bus]] += curtailable_mw(unit, step);
    }
    const std::vector<double> load_mw = left_mw;
    layout_.each_curtailment(case_, [&](const Renewable& unit, size_t column) {
      const int part = parts_[unit.bus];
      const double kept =
          forecast_mw[part] > 0
              ? std::clamp(plants_share * load_mw[part] / forecast_mw[part], 0.0, 1.0)
              : 1;
      point[column] = (1 - kept) * curtailable_mw(unit, step);
      left_mw[part] -= unit.output_mw[step] - point[column];
    });
  }

  /// Runs a generator as near to this output as it may, and returns what it gives.
  double run(size_t generator, double wanted_mw, size_t step, std::span<double> point) const {
    const Generator& unit = case_.generators[generator];
    const double max_mw = std::min(unit.max_mw, unit.max_output_mw[step]);
    if (!is_available(unit, step) || max_mw < unit.min_mw) {
      return 0;
    }
    point[Layout::generator_on(generator)] = 1;
    return point[layout_.generator_mw(generator)] = std::clamp(wanted_mw, unit.min_mw, max_mw);
  }

  /// A range of generators takes a share of what is left, in proportion to their sizes.
  void share_out(std::pair<size_t, size_t> range, double share, size_t step,
                 std::span<double> point, std::vector<double>& left_mw) const {
    std::vector<double> capacity_mw(parts_.size());
    for (size_t g = range.first; g < range.second; ++g) {
      capacity_mw[parts_[case_.generators[g].bus]] += case_.generators[g].max_mw;
    }
    const std::vector<double> wanted_mw = left_mw;
    for (size_t g = range.first; g < range.second; ++g) {
      const Generator& unit = case_.generators[g];
      const int part = parts_[unit.bus];
      left_mw[part] -=
          run(g, unit.max_mw > 0 ? share * wanted_mw[part] * unit.max_mw / capacity_mw[part] : 0,
              step, point);
    }
  }

  const Case& case_;
  Layout layout_;
  size_t own_count_;
  std::vector<int> parts_;
  std::vector<double> nominal_mw_;  ///< by part
  std::vector<double> file_mw_;     ///< by generator of the file
};

Shortfall shortfall_of(std::span<const gb_constraint> constraints, const auto& values) {
  Shortfall shortfall;
  for (size_t k = 0; k < constraints.size(); ++k) {
    const double value = values[k];
    if (value <= GB_TOLERANCE) {
      continue;
    }
    const std::string_view kind = constraints[k].kind;
    const bool is_voltage =
        (kind == "overvoltage" || kind == "undervoltage") && value < max_widening_pu;
    double& worst = is_voltage || kind == "line" ? shortfall.of_network : shortfall.of_units;
    worst = std::max(worst, is_voltage ? overload_per_pu * value : value);
  }
  return shortfall;
}

void record_extremes(const Case& grid_case, const OracleSet& oracles, Witness& witness) {
  witness.min_vm_pu = witness.max_vm_pu = std::vector(grid_case.network.buses.size(), std::nan(""));
  witness.max_loading.assign(grid_case.network.branches.size(), 0);
  visit_grid_states(grid_case, oracles, witness.schedule, [&](const ScenarioState& state) {
    for (size_t bus = 0; bus < state.vm_pu.size(); ++bus) {
      if (state.vm_pu[bus] > 0) {
        witness.min_vm_pu[bus] = std::fmin(witness.min_vm_pu[bus], state.vm_pu[bus]);
        witness.max_vm_pu[bus] = std::fmax(witness.max_vm_pu[bus], state.vm_pu[bus]);
      }
    }
    for (size_t branch = 0; branch < state.loading.size(); ++branch) {
      witness.max_loading[branch] = std::fmax(witness.max_loading[branch], state.loading[branch]);
    }
  });
}

/// Writes the best point of each of these steps into the witness, and adds their shortfalls to its.
void search_steps(const std::vector<size_t>& steps, const std::vector<Dispatch>& candidates,
                  const PointMaker& maker, const Layout& layout, OracleSet& oracles,
                  Witness& witness) {
  Schedule candidate(witness.schedule.size());
  std::map<size_t, Shortfall> best;
  for (const Dispatch& dispatch : candidates) {
    std::vector<Question> open_steps;
    for (const size_t step : steps) {
      if (best.emplace(step, Shortfall{infinity, infinity}).first->second != Shortfall()) {
        maker.fill(dispatch, step, layout.step(candidate, step));
        open_steps.push_back({static_cast<int32_t>(step), layout.step(candidate, step).data()});
      }
    }
    if (open_steps.empty()) {
      break;
    }
    const Verdicts verdicts = oracles.judge(open_steps, Asking::all);
    for (size_t i = 0; i < open_steps.size(); ++i) {
      const size_t step = open_steps[i].step;
      if (const Shortfall shortfall =
              shortfall_of(oracles.step_constraints(), verdicts.steps[i]->values);
          shortfall < best[step]) {
        best[step] = shortfall;
        std::ranges::copy(layout.step(candidate, step),
                          layout.step(witness.schedule, step).begin());
      }
    }
  }
  for (const auto& [step, shortfall] : best) {
    witness.shortfall = {std::max(witness.shortfall.of_units, shortfall.of_units),
                         std::max(witness.shortfall.of_network, shortfall.of_network)};
  }
}

}  // namespace

Witness find_witness(const Case& grid_case, size_t backups, const NetworkFile& file,
                     const std::vector<PluginChoice>& choices) {
  Host host(grid_case, oracle_seed);
  OracleSet oracles(host, choices);
  const Layout layout(grid_case);
  const PointMaker maker(grid_case, backups, file);
  const std::vector<Dispatch> candidates =
      dispatches(layout.generators > backups, !grid_case.renewables.empty(), backups > 0);
  // A flow without solution is slow, so the two steps that fail most often go first and alone.
  const auto [lightest, heaviest] = std::ranges::minmax_element(grid_case.load_mw);
  std::vector<std::vector<size_t>> batches(3);
  for (size_t step = 0; step < layout.steps; ++step) {
    const auto load = grid_case.load_mw.begin() + static_cast<ptrdiff_t>(step);
    batches[load == heaviest ? 0 : load == lightest ? 1 : 2].push_back(step);
  }
  Witness witness{Schedule(layout.steps * layout.width)};
  for (const std::vector<size_t>& steps : batches) {
    search_steps(steps, candidates, maker, layout, oracles, witness);
    if (witness.shortfall.of_units > 0) {
      return witness;
    }
  }
  record_extremes(grid_case, oracles, witness);
  return witness;
}

bool passes_audit(const Case& grid_case, const Schedule& schedule,
                  const std::vector<PluginChoice>& choices) {
  Host host(grid_case, oracle_seed);
  OracleSet oracles(host, choices);
  return audit_schedule(grid_case, oracles, schedule).feasible();
}

}  // namespace gridbrace::starter
