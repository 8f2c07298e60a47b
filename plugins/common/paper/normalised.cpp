#include "normalised.hpp"

#include <cmath>

namespace gridbrace::paper {
namespace {

/// Less is the rounding error of a level, and must not count as charging.
constexpr double least_energy_mwh = 1e-12;

}  // namespace

Normalisation::Normalisation(const sdk::Setup& setup)
    : layout_(setup.layout()), case_(setup.read_case()) {
  for (size_t step = 0; step < layout_.steps; ++step) {
    for (size_t g = 0; g < layout_.generators; ++g) {
      variables_.push_back({GB_GENERATOR_ON, g, step});
      if (case_.generators[g].max_mw > case_.generators[g].min_mw) {
        variables_.push_back({GB_GENERATOR_MW, g, step});
      }
    }
    for (size_t b = 0; b < layout_.storages; ++b) {
      if (step + 1 < layout_.steps && case_.storages[b].capacity_mwh > 0) {
        variables_.push_back({GB_STORAGE_MWH, b, step});
      }
    }
  }
}

Candidate Normalisation::encode(const double* schedule) const {
  Candidate result{.schedule = {schedule, schedule + layout_.steps * layout_.width}};
  for (const auto& [role, asset, step] : variables_) {
    const auto point = layout_.step(result.schedule, step);
    double value = 0;
    if (role == GB_GENERATOR_ON) {
      value = std::round(point[Layout::generator_on(asset)]);
    } else if (role == GB_GENERATOR_MW) {
      const Generator& unit = case_.generators[asset];
      value = (point[layout_.generator_mw(asset)] - unit.min_mw) / (unit.max_mw - unit.min_mw);
    } else {
      value = point[layout_.storage_mwh(asset)] / case_.storages[asset].capacity_mwh;
    }
    result.values.push_back(std::clamp(value, 0.0, 1.0));
  }
  return result;
}

Candidate Normalisation::move(const Candidate& from, std::vector<double> values) const {
  for (double& value : values) {
    value = std::clamp(value, 0.0, 1.0);
  }
  Candidate to{std::move(values), from.schedule};
  for (size_t i = 0; i < variables_.size(); ++i) {
    const auto& [role, asset, step] = variables_[i];
    if (role != GB_GENERATOR_ON) {
      continue;
    }
    const bool has_power = i + 1 < variables_.size() && variables_[i + 1].role == GB_GENERATOR_MW;
    if (to.values[i] != from.values[i] || (has_power && to.values[i + 1] != from.values[i + 1])) {
      const Generator& unit = case_.generators[asset];
      const auto point = layout_.step(to.schedule, step);
      const double share = has_power ? to.values[i + 1] : 0;
      point[Layout::generator_on(asset)] = to.values[i];
      point[layout_.generator_mw(asset)] =
          to.values[i] * std::lerp(unit.min_mw, unit.max_mw, share);
    }
  }
  for (size_t b = 0; b < layout_.storages; ++b) {
    follow_levels(b, from, to);
  }
  return to;
}

void Normalisation::follow_levels(size_t storage, const Candidate& from, Candidate& to) const {
  const Storage& unit = case_.storages[storage];
  double level_mwh = unit.initial_mwh;
  bool diverged = false;  // whether level_mwh differs from that of `from`

  // Returns whether the power limits let the step reach its target.
  const auto steer = [&](size_t step, double target_mwh, bool target_moved) {
    const auto point = layout_.step(to.schedule, step);
    double& stored_mwh = point[layout_.storage_mwh(storage)];
    bool reached = true;
    if (diverged || target_moved) {
      const double wanted_mwh = (target_moved ? target_mwh : stored_mwh) - level_mwh;
      const double gain_mwh = std::clamp(wanted_mwh, -unit.max_discharge_mw * case_.step_hours,
                                         unit.max_charge_mw * unit.efficiency * case_.step_hours);
      point[layout_.storage_mw(storage)] =
          std::abs(gain_mwh) < least_energy_mwh
              ? 0
              : -gain_mwh / case_.step_hours / (gain_mwh > 0 ? unit.efficiency : 1);
      reached = std::abs(gain_mwh - wanted_mwh) < least_energy_mwh;
      diverged = std::abs(level_mwh + gain_mwh - stored_mwh) >= least_energy_mwh;
      stored_mwh = diverged ? level_mwh + gain_mwh : stored_mwh;
    }
    level_mwh = stored_mwh;
    return reached;
  };

  for (size_t i = 0; i < variables_.size(); ++i) {
    const auto& [role, asset, step] = variables_[i];
    if (role == GB_STORAGE_MWH && asset == storage &&
        !steer(step, to.values[i] * unit.capacity_mwh, to.values[i] != from.values[i])) {
      to.values[i] = diverged ? level_mwh / unit.capacity_mwh : from.values[i];
    }
  }
  const size_t last = layout_.steps - 1;
  const double end_mwh = layout_.step(from.schedule, last)[layout_.storage_mwh(storage)];
  steer(last, unit.final_mwh, std::abs(end_mwh - unit.final_mwh) > GB_TOLERANCE);
}

bool partly_judged(const sdk::Setup& setup, const gb_sample& sample) {
  const auto has_gap = [](const double* values, size_t count) {
    return std::any_of(values, values + count, [](double value) { return std::isnan(value); });
  };
  const size_t step_constraints = setup.step_constraints().size();
  for (size_t step = 0; step_constraints > 0 && step < setup.raw().step_count; ++step) {
    if (has_gap(sample.step_values[step], step_constraints)) {
      return true;
    }
  }
  return has_gap(sample.horizon_values, setup.horizon_constraints().size());
}

}  // namespace gridbrace::paper
