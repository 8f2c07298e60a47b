#include "case/error_sources.hpp"

#include <gridbrace/internal/load_summary.hpp>
#include <map>

namespace gridbrace {
namespace {

constexpr const char* ungrouped_name = "(no group)";

/// Buses in no group keep their nominal load in the forecast, but have forecast errors like any
/// other.
std::vector<LoadGroup> groups_of_all_loads(const Case& grid_case) {
  const std::vector<Bus>& buses = grid_case.network.buses;
  std::vector<bool> grouped(buses.size());
  for (const LoadGroup& group : grid_case.loads) {
    for (const int bus : group.buses) {
      grouped[bus] = true;
    }
  }
  LoadGroup others{.name = ungrouped_name, .profile = Series(grid_case.steps, 1)};
  for (size_t bus = 0; bus < buses.size(); ++bus) {
    if (!grouped[bus] && (buses[bus].load_mw != 0 || buses[bus].load_mvar != 0)) {
      others.buses.push_back(static_cast<int>(bus));
    }
  }
  std::vector<LoadGroup> groups = grid_case.loads;
  if (!others.buses.empty()) {
    groups.push_back(std::move(others));
  }
  return groups;
}

/// The source of each individual load, numbered in the order of their first loads.
std::vector<size_t> sources_of_individual_loads(const Case& grid_case) {
  std::map<std::string_view, size_t> source_of_group;
  std::vector<size_t> sources;
  size_t count = 0;
  for (const IndividualLoad& load : grid_case.individual_loads) {
    sources.push_back(load.name.empty() ? source_of_group.emplace(load.group, count).first->second
                                        : count);
    count = std::max(count, sources.back() + 1);
  }
  return sources;
}

double nominal_mw_of(const Case& grid_case, const LoadGroup& group, auto&& counts) {
  double sum_mw = 0;
  for (const int bus : group.buses) {
    sum_mw += counts(bus) ? grid_case.network.buses[bus].load_mw : 0;
  }
  return sum_mw;
}

/// Whether a bus's load counts in the sums. Sheddable load at a dead bus does not.
bool counts_in_balance(const Case& grid_case, int bus) {
  return grid_case.part_of_bus.empty() || grid_case.part_of_bus[bus] >= 0;
}

/// Adds the error of a load of scale_mw times `profile` to the sums of a case or of one of its
/// parts, which hold them under the same names.
void add_load_error(auto& sums, double scale_mw, const Series& profile, const Series& factor,
                    bool sheddable) {
  for (size_t step = 0; step < profile.size(); ++step) {
    const double error_mw = scale_mw * profile[step] * (factor[step] - 1);
    sums.load_mw[step] += error_mw;
    if (sheddable && !sums.sheddable_mw.empty()) {
      sums.sheddable_mw[step] += error_mw;
    }
  }
}

void multiply_by_step(Series& values, const Series& factor) {
  std::ranges::transform(values, factor, values.begin(), std::multiplies());
}

void realise_load_groups(Case& grid_case, const std::vector<Series>& factors) {
  grid_case.loads = groups_of_all_loads(grid_case);
  for (size_t source = 0; LoadGroup & group : grid_case.loads) {
    const Series& factor = factors[source++];
    const auto is_balanced = [&](int bus) { return counts_in_balance(grid_case, bus); };
    add_load_error(grid_case, nominal_mw_of(grid_case, group, is_balanced), group.profile, factor,
                   group.sheddable);
    for (size_t part = 0; part < grid_case.parts.size(); ++part) {
      const auto is_inside = [&](int bus) { return grid_case.is_in_part(bus, part); };
      add_load_error(grid_case.parts[part], nominal_mw_of(grid_case, group, is_inside),
                     group.profile, factor, group.sheddable);
    }
    multiply_by_step(group.profile, factor);
  }
}

void realise_individual_loads(Case& grid_case, const std::vector<Series>& factors) {
  const std::vector<size_t> sources = sources_of_individual_loads(grid_case);
  for (size_t index = 0; IndividualLoad & load : grid_case.individual_loads) {
    const Series& factor = factors[sources[index++]];
    if (counts_in_balance(grid_case, load.bus)) {
      add_load_error(grid_case, 1, load.p_mw, factor, load.sheddable);
      if (!grid_case.parts.empty()) {
        add_load_error(grid_case.parts[grid_case.part_of_bus[load.bus]], 1, load.p_mw, factor,
                       load.sheddable);
      }
    }
    multiply_by_step(load.p_mw, factor);
    multiply_by_step(load.q_mvar, factor);
  }
  internal::summarise_loads(grid_case);
}

void realise_renewables(Case& grid_case, const std::vector<Series>& values) {
  for (size_t source = values.size() - grid_case.renewables.size();
       Renewable & unit : grid_case.renewables) {
    const Series& wanted_mw = values[source++];
    for (size_t step = 0; step < unit.output_mw.size(); ++step) {
      const double max_mw = max_output_mw(unit, step);
      const double output_mw = std::clamp(wanted_mw[step], -max_mw, max_mw);
      grid_case.renewables_mw[step] += output_mw - unit.output_mw[step];
      unit.output_mw[step] = output_mw;
    }
  }
}

}  // namespace

std::vector<ErrorSource> error_sources(const Case& grid_case) {
  std::vector<ErrorSource> sources;
  if (grid_case.individual_loads.empty()) {
    for (LoadGroup& group : groups_of_all_loads(grid_case)) {
      const double nominal_mw = nominal_mw_of(grid_case, group, [](int /*bus*/) { return true; });
      std::ranges::for_each(group.profile, [=](double& share) { share *= nominal_mw; });
      sources.push_back({std::move(group.name), true, std::move(group.profile)});
    }
  }
  for (size_t index = 0; const size_t source : sources_of_individual_loads(grid_case)) {
    const IndividualLoad& load = grid_case.individual_loads[index++];
    if (source == sources.size()) {
      const std::string& name = load.name.empty() ? load.group : load.name;
      sources.push_back({name.empty() ? ungrouped_name : name, true, Series(grid_case.steps)});
    }
    Series& sum_mw = sources[source].forecast_mw;
    std::ranges::transform(sum_mw, load.p_mw, sum_mw.begin(), std::plus());
  }
  for (const Renewable& unit : grid_case.renewables) {
    sources.push_back({unit.name, false, unit.output_mw});
  }
  return sources;
}

Realisation as_forecast(const std::vector<ErrorSource>& sources) {
  Realisation forecast;
  for (const ErrorSource& source : sources) {
    forecast.values.push_back(source.is_load ? Series(source.forecast_mw.size(), 1)
                                             : source.forecast_mw);
  }
  return forecast;
}

double max_output_mw(const Renewable& unit, size_t step) {
  const double mvar = unit.q_mvar.empty() ? 0 : unit.q_mvar[step];
  const double rated_mw =
      std::sqrt(std::max(0.0, unit.rating_mva * unit.rating_mva - mvar * mvar)) /
      std::hypot(1, unit.mvar_per_mw);
  return std::max(is_available(unit, step) ? rated_mw : 0, std::abs(unit.output_mw[step]));
}

Case with_realisation(Case grid_case, const Realisation& realisation) {
  grid_case.deviations = {{.name = realisation.name}};
  if (grid_case.individual_loads.empty()) {
    realise_load_groups(grid_case, realisation.values);
  } else {
    realise_individual_loads(grid_case, realisation.values);
  }
  realise_renewables(grid_case, realisation.values);
  return grid_case;
}

}  // namespace gridbrace
