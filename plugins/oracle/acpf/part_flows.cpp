#include "part_flows.hpp"

#include <utility>

#include "part_limits.hpp"

namespace gridbrace::acpf {
namespace {

/// A change of `value` changes its magnitude by the real part of the product with this.
Complex direction_of(Complex value) {
  const double size = std::sqrt(std::norm(value));
  return size > 0 ? std::conj(value) / size : 0;
}

/// The inverter or injection that a constraint limits if that depends on no flow, or else nullptr.
const Plant* plain_inverter_of(const Part& part, size_t constraint) {
  if (constraint < part.first_unit || constraint >= part.first_overvoltage) {
    return nullptr;
  }
  const Plant* plant = part.plants[constraint - part.first_unit];
  return part.is_machine(*plant) ? nullptr : plant;
}

/// Calls use(slope_by) with a function that gives the constraint's slope by a column of the block.
void with_slopes(const Flow& flow, size_t constraint, auto&& use) {
  const Part& part = flow.part;
  const Circuit& circuit = part.circuit;
  const Block& block = flow.block;
  const size_t lane = flow.lane;
  const auto voltage_slope = [&](size_t column, int node) {
    return block.voltage_slopes[column * circuit.size() + node][lane];
  };
  const auto power_slope = [&](size_t column, size_t unit) {
    const bool own = column < block.varied_units.size() &&
                     static_cast<size_t>(block.varied_units[column]) == unit;
    return (own ? 1 : 0) - block.units[unit].gain[lane] * block.df_slopes[column][lane];
  };
  if (constraint < part.first_unit) {
    const Circuit::Line& line = circuit.lines[constraint - part.first_line];
    const Complex from = block.voltage[line.from][lane];
    const Complex to = block.voltage[line.to][lane];
    const Complex into_from = line.at_from.current(from, to);
    const Complex into_to = line.at_to.current(to, from);
    const bool from_leads = std::norm(into_from) >= std::norm(into_to);
    const Complex direction = direction_of(from_leads ? into_from : into_to);
    use([&](size_t column) {
      const Complex from_change = from * voltage_slope(column, line.from);
      const Complex to_change = to * voltage_slope(column, line.to);
      return (direction * (from_leads ? line.at_from.current(from_change, to_change)
                                      : line.at_to.current(to_change, from_change)))
          .real();
    });
  } else if (constraint < part.first_overvoltage) {
    const size_t unit = constraint - part.first_unit;
    const UnitOutput output = flow.output(unit);
    const Complex direction = direction_of(output.power) / part.plants[unit]->positive_rating();
    use([&](size_t column) {
      const Complex change(
          power_slope(column, unit),
          output.q_by_magnitude * voltage_slope(column, circuit.units[unit].node).real());
      return (direction * change).real();
    });
  } else if (constraint < part.first_limit) {
    const bool over = constraint < part.first_undervoltage;
    const int node =
        part.limited_nodes[constraint - (over ? part.first_overvoltage : part.first_undervoltage)];
    const double factor = (over ? 1 : -1) * block.vm[node][lane];
    use([&](size_t column) { return factor * voltage_slope(column, node).real(); });
  } else if (const Part::Limit& limit = part.limits[constraint - part.first_limit];
             limit.kind == Part::Limit::Kind::exchange) {
    const Part::Infeed& infeed = part.infeeds[limit.element];
    const Complex direction = direction_of(infeed_power(flow, infeed.node)) / infeed.rating;
    use([&](size_t column) {
      return (direction * infeed_slope(flow, infeed.node, column)).real();
    });
  } else {
    const LinearLimit form = linear_form(flow, limit);
    use([&](size_t column) {
      return form.by_df * block.df_slopes[column][lane] +
             form.by_power * power_slope(column, limit.element);
    });
  }
}

/// Sets the injections to the loads that are not shed, and notes what shedding all would relieve.
void fill_loads(const Study& study, const Part& part,
                std::span<const OperatingPoint> operating_points, Block& block) {
  block.clear_zip_injections(part.circuit);
  for (const int node : part.summed_nodes) {
    block.injection[node] = {};
  }
  ComplexLanes factors{};
  Lanes kept{};
  const double* profile = nullptr;
  int tier = -1;
  const Circuit::Load* zip = part.circuit.loads.data();
  for (size_t index = 0; const Part::Load& load : part.loads) {
    if (std::exchange(profile, load.p_profile) != load.p_profile) {
      for (size_t lane = 0; lane < block.count; ++lane) {
        const OperatingPoint& operating = operating_points[lane];
        const double factor = -study.data.deviations[operating.deviation].load;
        factors.re[lane] = factor * load.p_profile[operating.step];
        factors.im[lane] = factor * load.q_profile[operating.step];
      }
    }
    ComplexLanes own;
    ComplexLanes& injected = load.is_alone ? block.injection[zip[index].node] : own;
    injected.set_scaled(factors, load.scale);
    if (load.tier >= 0) {
      if (std::exchange(tier, load.tier) != load.tier) {
        for (size_t lane = 0; lane < block.count; ++lane) {
          kept[lane] = 1 - operating_points[lane].shed_share(load);
        }
      }
      if (!block.varied_loads.empty()) {
        block.relief[index].set_scaled(factors, -load.scale);
      }
      for (size_t lane = 0; lane < lane_count; ++lane) {
        injected.re[lane] *= kept[lane];
        injected.im[lane] *= kept[lane];
      }
    }
    if (!load.is_alone) {
      block.inject(zip[index], own);
    }
    ++index;
  }
}

/// What an inverter that is no machine has to give whatever the flow: its P before any frequency
/// droop, and the Q that it holds.
Complex required_power(const Flow& flow, size_t unit) {
  const Circuit::Unit& inverter = flow.part.circuit.units[unit];
  const UnitLanes& given = flow.block.units[unit];
  const double p = given.p[flow.lane];
  return {p, inverter.holds_q ? given.fixed_q[flow.lane] + inverter.q_per_p * p : 0};
}

/// What one unit of an injection's column adds to its constraint in a dead island.
double unsupplied_by_column(const Study& study, const Plant& plant,
                            const OperatingPoint& operating) {
  return std::abs(study.power_by_column(plant, operating)) / plant.positive_rating();
}

}  // namespace

void fill_block(const Study& study, const Part& part,
                std::span<const OperatingPoint> operating_points, Block& block) {
  block.count = operating_points.size();
  fill_loads(study, part, operating_points, block);
  for (size_t index = 0; index < part.plants.size(); ++index) {
    const Plant& plant = *part.plants[index];
    UnitLanes& unit = block.units[index];
    for (size_t lane = 0; lane < block.count; ++lane) {
      const bool runs = Study::runs(plant, operating_points[lane]);
      const double p = runs ? study.scheduled_power(plant, operating_points[lane]) : 0;
      unit.p[lane] = p;
      unit.gain[lane] = runs ? plant.gain : 0;
      unit.q_limit[lane] = !runs                    ? 0
                           : part.is_machine(plant) ? unclipped
                                                    : spare_q(plant.rating, p);
    }
    for (size_t lane = 0; plant.holds_q && lane < block.count; ++lane) {
      const OperatingPoint& operating = operating_points[lane];
      unit.fixed_q[lane] = Study::runs(plant, operating) ? plant.fixed_q[operating.step] : 0;
    }
  }
}

void write_idle_values(const Study& study, const Part& part, const OperatingPoint& operating,
                       double* values) {
  std::fill(values + part.first_line, values + part.no_solution + 1, not_applicable);
  if (!study.threatens(part, operating.step)) {
    return;
  }
  study.each_critical_load(part, operating, [&](int place) {
    values[part.first_undervoltage + place] = blackout_value(part.voltage_bands[place].min_pu);
  });
  for (size_t unit = 0; unit < part.plants.size(); ++unit) {
    if (const Plant& plant = *part.plants[unit]; plant.kind == Plant::Kind::injection) {
      values[part.first_unit + unit] =
          operating.point[plant.mw_column] * unsupplied_by_column(study, plant, operating) -
          unsupplied_share;
    }
  }
}

void write_idle_gradient(const Study& study, const Part& part, const OperatingPoint& operating,
                         size_t constraint, std::span<double> row) {
  const Plant* plant = plain_inverter_of(part, constraint);
  if (constraint == part.no_solution) {
    std::ranges::fill(row, std::numeric_limits<double>::quiet_NaN());
  } else if (plant != nullptr && plant->kind == Plant::Kind::injection &&
             study.threatens(part, operating.step)) {
    row[plant->mw_column] = unsupplied_by_column(study, *plant, operating);
  }
}

void Flow::write_values(double* values) const {
  if (converged()) {
    for (size_t line = 0; line < part.circuit.lines.size(); ++line) {
      values[part.first_line + line] = block.loading[line][lane] - 1;
    }
    for (size_t i = 0; i < part.limited_nodes.size(); ++i) {
      const double vm = block.vm[part.limited_nodes[i]][lane];
      values[part.first_overvoltage + i] = vm - part.voltage_bands[i].max_pu;
      values[part.first_undervoltage + i] = part.voltage_bands[i].min_pu - vm;
    }
    for (size_t i = 0; i < part.limits.size(); ++i) {
      values[part.first_limit + i] = limit_value(*this, part.limits[i]);
    }
  } else {
    std::fill(values + part.first_line, values + part.no_solution, not_applicable);
  }
  values[part.no_solution] = converged() ? not_applicable : 1;
  for (size_t unit = 0; unit < part.plants.size(); ++unit) {
    const Plant& plant = *part.plants[unit];
    const double p = block.units[unit].p[lane];
    if (plant.kind == Plant::Kind::injection) {
      values[part.first_unit + unit] = not_applicable;
    } else if (!part.is_machine(plant) && std::isfinite(p)) {
      const double size =
          plant.holds_q ? std::sqrt(std::norm(required_power(*this, unit))) : std::abs(p);
      values[part.first_unit + unit] = size / plant.positive_rating() - 1;
    } else if (converged()) {
      const Complex power = output(unit).power;
      values[part.first_unit + unit] = std::sqrt(std::norm(power)) / plant.positive_rating() - 1;
    }
  }
}

void Flow::write_gradient(size_t constraint, std::span<double> row) const {
  if (const Plant* plant = plain_inverter_of(part, constraint)) {
    const Complex power = required_power(*this, constraint - part.first_unit);
    if (plant->mw_column >= 0 && power != 0.0 && plant->kind != Plant::Kind::injection) {
      const double by_p = (power.real() + plant->q_per_p * power.imag()) / std::abs(power);
      row[plant->mw_column] =
          by_p * study.power_by_column(*plant, operating) / plant->positive_rating();
    }
    return;
  }
  if (!converged() || constraint == part.no_solution) {
    std::ranges::fill(row, std::numeric_limits<double>::quiet_NaN());
    return;
  }
  with_slopes(*this, constraint, [&](auto&& slope_by) {
    for (size_t column = 0; column < part.scheduled_units.size(); ++column) {
      const int varied = part.scheduled_units[column];
      const Plant& plant = *part.plants[varied];
      if (Study::runs(plant, operating)) {
        row[plant.mw_column] = slope_by(column) * study.power_by_column(plant, operating);
      }
    }
  });
  if (constraint >= part.first_limit && part.limits[constraint - part.first_limit].reads_level()) {
    const Part::Limit& limit = part.limits[constraint - part.first_limit];
    if (const double by_level = linear_form(*this, limit).by_level; by_level != 0) {
      const Plant& plant = *part.plants[limit.element];
      const Level level = critical_level(*this, limit);
      row[study.layout.storage_mwh(plant.index)] = by_level * level.by_level;
      row[plant.mw_column] += by_level * level.by_power;
    }
  }
}

double Flow::slope_by_tier(size_t constraint, size_t tier) const {
  double slope = 0;
  if (plain_inverter_of(part, constraint) == nullptr) {
    with_slopes(*this, constraint,
                [&](auto&& slope_by) { slope = slope_by(block.varied_units.size() + tier); });
  }
  return slope;
}

double Flow::max_relief(size_t constraint, bool deeper_too) const {
  if (plain_inverter_of(part, constraint) != nullptr) {
    return 0;
  }
  // The constraint as a function of the shed fraction, counted from its value without any shedding.
  double at_tier_end = 0;
  double here = 0;
  double lowest = 0;
  with_slopes(*this, constraint, [&](auto&& slope_by) {
    for (size_t tier = 0; tier < part.tiers.size(); ++tier) {
      const double slope = slope_by(block.varied_units.size() + tier);
      const double share =
          std::clamp(operating.shed_fraction - static_cast<double>(tier), 0.0, 1.0);
      here += slope * share;
      at_tier_end += slope * (deeper_too ? 1 : share);
      lowest = std::min(lowest, at_tier_end);
    }
  });
  return std::max(0.0, here - lowest);
}

}  // namespace gridbrace::acpf
