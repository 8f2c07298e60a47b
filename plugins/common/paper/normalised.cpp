#include "normalised.hpp"

#include <cmath>
#include <gridbrace/balance.hpp>

namespace gridbrace::paper {
namespace {

/// Less is the rounding error of a level, and must not count as charging.
constexpr double min_energy_mwh = 1e-12;

}  // namespace

Normalisation::Normalisation(const sdk::Setup& setup)
    : layout_(setup.layout()),
      case_(setup.read_case()),
      features_(setup.features()),
      features_per_step_(setup.raw().features_per_step) {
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
    layout_.each_curtailment(case_, [&](const Renewable&, size_t column) {
      if (upper_of(step, column) > 0) {
        variables_.push_back({GB_CURTAILED_MW, column, step});
      }
    });
    for (size_t i = 0; i < layout_.injections; ++i) {
      if (upper_of(step, layout_.injection(i)) > 0) {
        variables_.push_back({GB_INJECTION, layout_.injection(i), step});
      }
    }
  }
}

double Normalisation::value_of(const Variable& variable, std::span<const double> schedule) const {
  const auto& [role, asset, step] = variable;
  const auto point = layout_.step(schedule, step);
  double value = 0;
  if (role == GB_GENERATOR_ON) {
    value = std::round(point[Layout::generator_on(asset)]);
  } else if (role == GB_GENERATOR_MW) {
    const Generator& unit = case_.generators[asset];
    value = (point[layout_.generator_mw(asset)] - unit.min_mw) / (unit.max_mw - unit.min_mw);
  } else if (role == GB_STORAGE_MWH) {
    value = point[layout_.storage_mwh(asset)] / case_.storages[asset].capacity_mwh;
  } else {
    value = point[asset] / upper_of(step, asset);
  }
  return std::clamp(value, 0.0, 1.0);
}

Candidate Normalisation::encode(const double* schedule) const {
  Candidate result{.schedule = {schedule, schedule + layout_.steps * layout_.width}};
  for (const Variable& variable : variables_) {
    result.values.push_back(value_of(variable, result.schedule));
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
    if ((role == GB_CURTAILED_MW || role == GB_INJECTION) && to.values[i] != from.values[i]) {
      layout_.step(to.schedule, step)[asset] = to.values[i] * upper_of(step, asset);
    }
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
  for (size_t i = 0; i < layout_.injections; ++i) {
    restore_sum(layout_.injection(i), from, to);
  }
  if (!case_.grid.connected) {
    const std::vector<double> unbalanced = to.schedule;
    for (size_t step = 0; step < layout_.steps; ++step) {
      restore_balance(step, layout_.step(to.schedule, step));
    }
    for (size_t i = 0; i < variables_.size(); ++i) {
      const double value = value_of(variables_[i], to.schedule);
      to.values[i] = value != value_of(variables_[i], unbalanced) ? value : to.values[i];
    }
  }
  return to;
}

/// Keeps an injection's sum over the horizon: what the moved steps have gained is taken from the
/// other steps, starting after the last one that moved.
void Normalisation::restore_sum(size_t column, const Candidate& from, Candidate& to) const {
  std::vector<size_t> unmoved;
  size_t first = 0;
  double gain = 0;
  for (size_t i = 0; i < variables_.size(); ++i) {
    const auto& [role, asset, step] = variables_[i];
    if (role == GB_INJECTION && asset == column && to.values[i] == from.values[i]) {
      unmoved.push_back(i);
    } else if (role == GB_INJECTION && asset == column) {
      gain += layout_.step(to.schedule, step)[column] - layout_.step(from.schedule, step)[column];
      first = unmoved.size();
    }
  }
  for (size_t k = 0; k < unmoved.size() && std::abs(gain) > min_energy_mwh; ++k) {
    const size_t i = unmoved[(first + k) % unmoved.size()];
    double& value = layout_.step(to.schedule, variables_[i].step)[column];
    const double taken = std::clamp(gain, value - upper_of(variables_[i].step, column), value);
    value -= taken;
    gain -= taken;
    to.values[i] = value_of(variables_[i], to.schedule);
  }
}

void Normalisation::restore_balance(size_t step, std::span<double> point) const {
  // Moves each column the same share of the way to its end, at most all of it.
  const auto spread = [&](const std::vector<std::pair<size_t, double>>& ends_mw) {
    const double gap_mw = std::abs(import_mw(case_, step, point));
    double room_mw = 0;
    for (const auto& [column, end_mw] : ends_mw) {
      room_mw += std::abs(end_mw - point[column]);
    }
    if (gap_mw < GB_TOLERANCE / 10 || room_mw == 0) {
      return;
    }
    for (const auto& [column, end_mw] : ends_mw) {
      point[column] = std::lerp(point[column], end_mw, std::min(1.0, gap_mw / room_mw));
    }
  };
  const bool lacks = import_mw(case_, step, point) > 0;
  std::vector<std::pair<size_t, double>> ends_mw;
  for (size_t g = 0; g < layout_.generators; ++g) {
    const Generator& unit = case_.generators[g];
    if (point[Layout::generator_on(g)] > 0.5) {
      ends_mw.emplace_back(layout_.generator_mw(g), lacks ? unit.max_mw : unit.min_mw);
    }
  }
  spread(ends_mw);
  ends_mw.clear();
  layout_.each_curtailment(case_, [&](const Renewable&, size_t column) {
    ends_mw.emplace_back(column, lacks ? 0 : upper_of(step, column));
  });
  spread(ends_mw);
}

void Normalisation::follow_levels(size_t storage, const Candidate& from, Candidate& to) const {
  const Storage& unit = case_.storages[storage];
  const double kept = retention(unit, case_.step_hours);
  const double initial_mwh = initial_level_mwh(case_, storage, from.schedule);
  double level_mwh = initial_mwh;
  bool diverged = false;  // whether level_mwh differs from that of `from`

  // Returns whether the power limits let the step reach its target.
  const auto steer = [&](size_t step, double target_mwh, bool target_moved) {
    const auto point = layout_.step(to.schedule, step);
    double& stored_mwh = point[layout_.storage_mwh(storage)];
    bool reached = true;
    if (diverged || target_moved) {
      level_mwh *= kept;
      const double wanted_mwh = (target_moved ? target_mwh : stored_mwh) - level_mwh;
      const double gain_mwh = std::clamp(wanted_mwh, -unit.max_discharge_mw * case_.step_hours,
                                         unit.max_charge_mw * unit.efficiency * case_.step_hours);
      point[layout_.storage_mw(storage)] =
          std::abs(gain_mwh) < min_energy_mwh
              ? 0
              : -gain_mwh / case_.step_hours / (gain_mwh > 0 ? unit.efficiency : 1);
      reached = std::abs(gain_mwh - wanted_mwh) < min_energy_mwh;
      diverged = std::abs(level_mwh + gain_mwh - stored_mwh) >= min_energy_mwh;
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
  if (!unit.has_free_end) {
    const double final_mwh =
        unit.cyclic ? initial_mwh : std::clamp(end_mwh, unit.final_mwh, highest_final_mwh(unit));
    steer(last, final_mwh, std::abs(end_mwh - final_mwh) > GB_TOLERANCE);
  }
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
