#include "risk/forecast_errors.hpp"

#include <gridbrace/loads.hpp>
#include <map>
#include <numbers>

namespace gridbrace {
namespace {

/// Buses in no group keep their nominal load in the forecast, but err like any other.
void group_other_loads(Case& grid_case) {
  const std::vector<Bus>& buses = grid_case.network.buses;
  std::vector<bool> grouped(buses.size());
  for (const LoadGroup& group : grid_case.loads) {
    for (const int bus : group.buses) {
      grouped[bus] = true;
    }
  }
  LoadGroup others{.name = "(no group)", .profile = Series(grid_case.steps, 1)};
  for (size_t bus = 0; bus < buses.size(); ++bus) {
    if (!grouped[bus] && (buses[bus].load_mw != 0 || buses[bus].load_mvar != 0)) {
      others.buses.push_back(static_cast<int>(bus));
    }
  }
  if (!others.buses.empty()) {
    grid_case.loads.push_back(std::move(others));
  }
}

/// Whether a bus's load counts in the sums. Sheddable load at a dead bus does not.
bool is_balanced(const Case& grid_case, int bus) {
  return grid_case.part_of_bus.empty() || grid_case.part_of_bus[bus] >= 0;
}

/// Adds the error of a load of scale_mw times `profile` to the sums of a case or of one of its
/// parts, which hold them under the same names.
void add_error(auto& sums, double scale_mw, const Series& profile, const Series& factor,
               bool sheddable) {
  for (size_t step = 0; step < factor.size(); ++step) {
    const double more_mw = scale_mw * profile[step] * (factor[step] - 1);
    sums.load_mw[step] += more_mw;
    if (sheddable && !sums.sheddable_mw.empty()) {
      sums.sheddable_mw[step] += more_mw;
    }
  }
}

void multiply(Series& values, const Series& factor) {
  std::ranges::transform(values, factor, values.begin(), std::multiplies());
}

/// The active power that a plant's rating leaves beside the reactive power that it holds.
double rated_mw(const Renewable& unit, size_t step) {
  const double mvar = unit.q_mvar.empty() ? 0 : unit.q_mvar[step];
  return std::sqrt(std::max(0.0, unit.rating_mva * unit.rating_mva - mvar * mvar)) /
         std::hypot(1, unit.mvar_per_mw);
}

}  // namespace

ForecastErrors::ForecastErrors(const Case& forecast, Schedule schedule, const ErrorModel& model,
                               uint64_t seed)
    : forecast_{forecast, std::move(schedule)}, model_(model), engine_(seed) {
  forecast_.grid_case.deviations = {{.name = drawn_deviation}};
  if (forecast.individual_loads.empty()) {
    group_other_loads(forecast_.grid_case);
  }
}

/// By Box and Muller's method, as std::normal_distribution differs between standard libraries.
double ForecastErrors::normal() {
  const auto uniform = [this] { return static_cast<double>(engine_() >> 11U) * 0x1p-53; };
  const double radius = std::sqrt(-2 * std::log(1 - uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

Series ForecastErrors::path() {
  const double memory = std::pow(model_.time_correlation, forecast_.grid_case.step_hours);
  const double novelty = std::sqrt(1 - memory * memory);
  Series values(forecast_.grid_case.steps);
  for (size_t step = 0; step < values.size(); ++step) {
    values[step] = step == 0 ? normal() : memory * values[step - 1] + novelty * normal();
  }
  return values;
}

Series ForecastErrors::factors(const Series& shared, double error) {
  const double shared_weight = std::sqrt(model_.unit_correlation);
  const double own_weight = std::sqrt(1 - model_.unit_correlation);
  Series values = path();
  for (size_t step = 0; step < values.size(); ++step) {
    values[step] =
        std::max(0.0, 1 + error * (shared_weight * shared[step] + own_weight * values[step]));
  }
  return values;
}

void ForecastErrors::disturb_load_groups(Case& grid_case) {
  const Series shared = path();
  for (LoadGroup& group : grid_case.loads) {
    const auto nominal_mw = [&](auto&& counts) {
      double sum_mw = 0;
      for (const int bus : group.buses) {
        sum_mw += counts(bus) ? grid_case.network.buses[bus].load_mw : 0;
      }
      return sum_mw;
    };
    const Series factor = factors(shared, model_.load_error);
    add_error(grid_case, nominal_mw([&](int bus) { return is_balanced(grid_case, bus); }),
              group.profile, factor, group.sheddable);
    for (size_t part = 0; part < grid_case.parts.size(); ++part) {
      add_error(grid_case.parts[part],
                nominal_mw([&](int bus) { return grid_case.is_in_part(bus, part); }), group.profile,
                factor, group.sheddable);
    }
    multiply(group.profile, factor);
  }
}

void ForecastErrors::disturb_individual_loads(Case& grid_case) {
  const Series shared = path();
  // The nominal loads that follow a group's profile have one forecast, and so one error.
  std::map<std::string, Series> factors_by_group;
  for (IndividualLoad& load : grid_case.individual_loads) {
    Series own;
    Series& factor = load.name.empty() ? factors_by_group[load.group] : own;
    if (factor.empty()) {
      factor = factors(shared, model_.load_error);
    }
    if (is_balanced(grid_case, load.bus)) {
      add_error(grid_case, 1, load.p_mw, factor, load.sheddable);
      if (!grid_case.parts.empty()) {
        add_error(grid_case.parts[grid_case.part_of_bus[load.bus]], 1, load.p_mw, factor,
                  load.sheddable);
      }
    }
    multiply(load.p_mw, factor);
    multiply(load.q_mvar, factor);
  }
  summarise_loads(grid_case);
}

void ForecastErrors::disturb_renewables(Draw& draw) {
  Case& grid_case = draw.grid_case;
  const Series shared = path();
  const Layout layout(grid_case);
  size_t curtailment_column = layout.grid_mw();
  for (Renewable& unit : grid_case.renewables) {
    curtailment_column += unit.curtailable ? 1 : 0;
    const Series factor = factors(shared, model_.renewables_error);
    for (size_t step = 0; step < factor.size(); ++step) {
      const double forecast_mw = unit.output_mw[step];
      const double most_mw = std::max(rated_mw(unit, step), std::abs(forecast_mw));
      const double output_mw = std::clamp(forecast_mw * factor[step], -most_mw, most_mw);
      unit.output_mw[step] = output_mw;
      grid_case.renewables_mw[step] += output_mw - forecast_mw;
      if (unit.curtailable && forecast_mw > 0) {
        layout.step(draw.schedule, step)[curtailment_column] *= output_mw / forecast_mw;
      }
    }
  }
}

Draw ForecastErrors::next() {
  Draw draw = forecast_;
  draw.grid_case.individual_loads.empty() ? disturb_load_groups(draw.grid_case)
                                          : disturb_individual_loads(draw.grid_case);
  disturb_renewables(draw);
  complete_schedule(draw.grid_case, draw.schedule);
  return draw;
}

}  // namespace gridbrace
