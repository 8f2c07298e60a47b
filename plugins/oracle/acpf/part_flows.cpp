#include "part_flows.hpp"

namespace gridbrace::acpf {
namespace {

/// Keeps the loading of a unit without any rating finite.
double rating_of(const Plant& plant) { return std::max(plant.rating, 1e-12); }

bool is_generator(const Plant& plant) { return plant.kind == Plant::Kind::generator; }

struct Output {
  Complex power;
  double q_by_magnitude;  ///< per relative change of voltage
};

Output output_of(const Circuit& circuit, const Block& block, size_t lane, size_t unit) {
  const UnitLanes& given = block.units[unit];
  const double vm = block.vm[circuit.units[unit].node][lane];
  const auto [q, slope] = circuit.units[unit].curve.at(vm, given.q_limit[lane]);
  return {{given.p[lane] - given.gain[lane] * block.df_hz[lane], q}, slope * vm};
}

/// A change of `value` changes its magnitude by the real part of the product with this.
Complex direction_of(Complex value) {
  const double size = std::sqrt(std::norm(value));
  return size > 0 ? std::conj(value) / size : 0;
}

}  // namespace

void fill_block(const Study& study, const Part& part, std::span<const Situation> situations,
                Block& block) {
  block.count = situations.size();
  Lanes factors{};
  size_t group = SIZE_MAX;
  for (const int node : part.nodes_by_group) {
    const Part::Load load = part.loads[node];
    if (load.group != group) {
      group = load.group;
      for (size_t lane = 0; lane < block.count; ++lane) {
        factors[lane] = -study.load_factor(group, situations[lane]);
      }
    }
    ComplexLanes& injection = block.injection[node];
    for (size_t lane = 0; lane < lane_count; ++lane) {
      injection.re[lane] = factors[lane] * load.nominal.real();
      injection.im[lane] = factors[lane] * load.nominal.imag();
    }
  }
  for (size_t index = 0; index < part.plants.size(); ++index) {
    const Plant& plant = *part.plants[index];
    UnitLanes& unit = block.units[index];
    for (size_t lane = 0; lane < block.count; ++lane) {
      const bool runs = Study::runs(plant, situations[lane]);
      const double p = runs ? study.scheduled_power(plant, situations[lane]) : 0;
      unit.p[lane] = p;
      unit.gain[lane] = runs ? plant.gain : 0;
      if (is_generator(plant)) {
        unit.q_limit[lane] = runs ? no_q_limit : 0;
      } else {
        unit.q_limit[lane] = std::sqrt(std::max(0.0, plant.rating * plant.rating - p * p));
      }
    }
  }
}

void write_dead_values(const Study& study, const Part& part, const Situation& situation,
                       double* values) {
  std::fill(values + part.first_line, values + part.no_solution + 1, not_applicable);
  for (size_t i = 0; i < part.limited_nodes.size(); ++i) {
    if (study.has_load(part.loads[part.limited_nodes[i]], situation)) {
      values[part.first_undervoltage + i] = study.data.min_voltage_pu;
    }
  }
}

void write_values(const Study& study, const Part& part, const Block& block, size_t lane,
                  double* values) {
  const bool converged = block.converged[lane];
  if (converged) {
    for (size_t line = 0; line < part.circuit.lines.size(); ++line) {
      values[part.first_line + line] = block.loading[line][lane] - 1;
    }
    const double upper = study.data.max_voltage_pu;
    const double lower = study.data.min_voltage_pu;
    for (size_t i = 0; i < part.limited_nodes.size(); ++i) {
      const double vm = block.vm[part.limited_nodes[i]][lane];
      values[part.first_overvoltage + i] = vm - upper;
      values[part.first_undervoltage + i] = lower - vm;
    }
  } else {
    std::fill(values + part.first_line, values + part.no_solution, not_applicable);
  }
  values[part.no_solution] = converged ? not_applicable : 1;
  for (size_t unit = 0; unit < part.plants.size(); ++unit) {
    const Plant& plant = *part.plants[unit];
    const double p = block.units[unit].p[lane];
    if (!is_generator(plant) && std::isfinite(p)) {
      values[part.first_unit + unit] = std::abs(p) / rating_of(plant) - 1;
    } else if (converged) {
      const Complex power = output_of(part.circuit, block, lane, unit).power;
      values[part.first_unit + unit] = std::sqrt(std::norm(power)) / rating_of(plant) - 1;
    }
  }
}

void write_gradient(const Study& study, const Part& part, const Block& block, size_t lane,
                    size_t constraint, std::span<double> row) {
  const Circuit& circuit = part.circuit;
  const double per_mw = study.per_mw;
  const bool of_unit = constraint >= part.first_unit && constraint < part.first_overvoltage;
  const size_t unit = constraint - part.first_unit;
  if (of_unit && !is_generator(*part.plants[unit])) {
    const Plant& plant = *part.plants[unit];
    const double p = block.units[unit].p[lane];
    if (plant.mw_column >= 0 && p != 0) {
      row[plant.mw_column] = std::copysign(per_mw / rating_of(plant), p);
    }
    return;
  }
  if (!block.converged[lane] || constraint == part.no_solution) {
    std::ranges::fill(row, std::numeric_limits<double>::quiet_NaN());
    return;
  }

  const auto voltage_slope = [&](size_t column, int node) {
    return block.voltage_slopes[column * circuit.size() + node][lane];
  };
  const auto fill_row = [&](auto&& slope_by) {
    for (size_t column = 0; column < part.scheduled_units.size(); ++column) {
      const int varied = part.scheduled_units[column];
      const Plant& plant = *part.plants[varied];
      if (!is_generator(plant) || block.units[varied].q_limit[lane] > 0) {
        row[plant.mw_column] = slope_by(column) * per_mw;
      }
    }
  };
  if (of_unit) {
    const Output output = output_of(circuit, block, lane, unit);
    const Complex direction = direction_of(output.power) / rating_of(*part.plants[unit]);
    fill_row([&](size_t column) {
      const double own = static_cast<size_t>(part.scheduled_units[column]) == unit ? 1 : 0;
      const Complex change(
          own - block.units[unit].gain[lane] * block.df_slopes[column][lane],
          output.q_by_magnitude * voltage_slope(column, circuit.units[unit].node).real());
      return (direction * change).real();
    });
  } else if (constraint < part.first_unit) {
    const Circuit::Line& line = circuit.lines[constraint - part.first_line];
    const Complex from = block.voltage[line.from][lane];
    const Complex to = block.voltage[line.to][lane];
    const Complex into_from = line.at_from.current(from, to);
    const Complex into_to = line.at_to.current(to, from);
    const bool from_leads = std::norm(into_from) >= std::norm(into_to);
    const Complex direction = direction_of(from_leads ? into_from : into_to);
    fill_row([&](size_t column) {
      const Complex from_change = from * voltage_slope(column, line.from);
      const Complex to_change = to * voltage_slope(column, line.to);
      return (direction * (from_leads ? line.at_from.current(from_change, to_change)
                                      : line.at_to.current(to_change, from_change)))
          .real();
    });
  } else {
    const bool over = constraint < part.first_undervoltage;
    const int node =
        part.limited_nodes[constraint - (over ? part.first_overvoltage : part.first_undervoltage)];
    const double factor = (over ? 1 : -1) * block.vm[node][lane];
    fill_row([&](size_t column) { return factor * voltage_slope(column, node).real(); });
  }
}

}  // namespace gridbrace::acpf
