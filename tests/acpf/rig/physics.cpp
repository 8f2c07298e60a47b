#include "physics.hpp"

#include <numbers>
#include <numeric>

namespace gridbrace::acpf::rig {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;

double interpolate(const std::vector<double>& corners, const std::vector<double>& shares,
                   double x) {
  const size_t above = std::ranges::upper_bound(corners, x) - corners.begin();
  if (above == 0 || above == corners.size()) {
    return above == 0 ? shares.front() : shares.back();
  }
  return std::lerp(shares[above - 1], shares[above],
                   (x - corners[above - 1]) / (corners[above] - corners[above - 1]));
}

double share_at(const auto& unit, double vm_pu) {
  return interpolate(unit.droop_pu, unit.droop_share, vm_pu);
}

Complex inverter_mva(const auto& unit, double mw, int step, const BusState& state) {
  if (mw > 0 && !unit.frequency_droop_hz.empty()) {
    mw *= interpolate(unit.frequency_droop_hz, unit.frequency_droop_share, state.df_hz);
  }
  if (!unit.q_mvar.empty() || unit.mvar_per_mw != 0) {
    return {mw, (unit.q_mvar.empty() ? 0 : unit.q_mvar[step]) + unit.mvar_per_mw * mw};
  }
  const double most = std::sqrt(std::max(0.0, unit.rating_mva * unit.rating_mva - mw * mw));
  return {mw, std::clamp(share_at(unit, state.vm_pu) * unit.rating_mva, -most, most)};
}

Complex individual_load_mva(const Case& data, int step, const BusState& state) {
  const auto factor = [v = state.vm_pu](double impedance, double current) {
    return 1 + impedance * (v * v - 1) + current * (v - 1);
  };
  Complex sum = 0;
  for (size_t i = 0; i < data.individual_loads.size(); ++i) {
    if (const IndividualLoad& load = data.individual_loads[i]; load.bus == state.bus) {
      sum += Complex(load.p_mw[step] * factor(load.p_impedance_share, load.p_current_share),
                     load.q_mvar[step] * factor(load.q_impedance_share, load.q_current_share)) *
             (state.shed_share.empty() ? 1 : 1 - state.shed_share[i]);
    }
  }
  return sum;
}

/// A point moved down and then up in each column from `first` up to `end`.
Batch shifted(const Points& points, size_t index, size_t first, size_t end, double shift_mw) {
  Batch batch;
  for (size_t column = first; column < end; ++column) {
    for (const double shift : {-shift_mw, shift_mw}) {
      std::vector<double> point(points[index].begin(), points[index].end());
      point[column] += shift;
      batch.add_step(points.step(index), point);
    }
  }
  return batch;
}

}  // namespace

std::vector<double> evaluate(Oracle& oracle, const Points& points) {
  std::vector<double> values(points.size() * oracle.study().constraint_count(), NAN);
  oracle.evaluate(points, values);
  return values;
}

Complex injection_mva(const Case& data, const Outage& outage, const OperatingPoint& operating,
                      const BusState& state) {
  const auto [bus, vm_pu, df_hz, island, shed_mw, shed_share] = state;
  const Layout layout(data);
  const Deviation& deviation = data.deviations[operating.deviation];
  Complex power =
      -Complex(data.network.buses[bus].load_mw, data.network.buses[bus].load_mvar) * deviation.load;
  for (const LoadGroup& group : data.loads) {
    power *= std::ranges::count(group.buses, bus) > 0 ? group.profile[operating.step] : 1;
  }
  power *= shed_mw != 0 ? 1 + shed_mw / power.real() : 1;
  if (!data.individual_loads.empty()) {
    power = -individual_load_mva(data, operating.step, state) * deviation.load;
  }
  for (size_t i = 0; i < layout.generators; ++i) {
    const Generator& unit = data.generators[i];
    if (unit.bus == bus && std::ranges::count(outage.generators, static_cast<int>(i)) == 0 &&
        operating.point[Layout::generator_on(i)] == 1 && is_available(unit, operating.step)) {
      power += Complex(operating.point[layout.generator_mw(i)] - unit.droop_mw_per_hz * df_hz,
                       share_at(unit, vm_pu) * unit.max_mvar);
    }
  }
  for (size_t i = 0; i < layout.storages; ++i) {
    const Storage& unit = data.storages[i];
    const double mw = operating.point[layout.storage_mw(i)];
    if (unit.bus == bus && std::ranges::count(outage.storages, static_cast<int>(i)) == 0 &&
        is_available(unit, operating.step)) {
      power += unit.grid_forming && island ? Complex(mw - unit.droop_mw_per_hz * df_hz,
                                                     share_at(unit, vm_pu) * unit.rating_mva)
                                           : inverter_mva(unit, mw, operating.step, state);
    }
  }
  for (size_t column = layout.grid_mw(); const Renewable& unit : data.renewables) {
    const double mw =
        unit.output_mw[operating.step] - (unit.curtailable ? operating.point[++column] : 0);
    if (unit.bus == bus && is_available(unit, operating.step)) {
      power += inverter_mva(unit, mw * deviation.renewables, operating.step, state);
    }
  }
  return power;
}

Balance balance(Oracle& oracle, int step, std::span<const double> point) {
  const Case& data = oracle.study().data;
  const Network& network = data.network;
  const size_t buses = network.buses.size();
  Table table = oracle.grid_state(step, point);
  const TableView state(table.raw());
  Balance result;
  for (size_t scenario = 0; scenario < data.deviations.size() * data.outages.size(); ++scenario) {
    const Outage& outage = data.outages[scenario % data.outages.size()];
    if (!outage.threatens(step)) {
      continue;
    }
    const OperatingPoint operating{step, scenario / data.outages.size(), point.data()};
    const auto row = [&](const char* name, size_t width) {
      return state.numbers(name).subspan(scenario * width, width);
    };
    const auto vm = row("vm_pu", buses);
    const auto va = row("va_deg", buses);
    const auto df = row("df_hz", buses);
    const auto island = row("island", buses);
    const auto loading = row("loading", network.branches.size());
    std::vector<Complex> left(buses);
    for (int bus = 0; bus < std::ssize(left); ++bus) {
      const Complex shunt(network.buses[bus].shunt_mw, -network.buses[bus].shunt_mvar);
      const BusState at{bus,
                        vm[bus],
                        df[bus],
                        island[bus] > 0,
                        state.has("shed_mw") ? row("shed_mw", buses)[bus] : 0,
                        state.has("shed_share") ? row("shed_share", data.individual_loads.size())
                                                : std::span<const double>()};
      left[bus] = injection_mva(data, outage, operating, at) - shunt * vm[bus] * vm[bus];
    }
    const std::vector<Connection> connections = connections_of(data);
    for (size_t index = 0; index < connections.size(); ++index) {
      left[connections[index].bus] += Complex(row("connection_p_mw", connections.size())[index],
                                              row("connection_q_mvar", connections.size())[index]);
    }
    std::vector<int> counts_as(buses);
    std::iota(counts_as.begin(), counts_as.end(), 0);
    for (int index = 0; index < std::ssize(network.branches); ++index) {
      const Branch& b = network.branches[index];
      const bool closed = b.in_service || std::ranges::count(outage.closed_branches, index) > 0;
      if (!closed || std::ranges::count(outage.branches, index) > 0 || !(vm[b.from] > 0)) {
        continue;
      }
      if (std::hypot(b.r_pu, b.x_pu) < 1e-8) {
        std::ranges::replace(counts_as, int{counts_as[b.to]}, int{counts_as[b.from]});
        continue;
      }
      const Complex from = std::polar(vm[b.from], va[b.from] * radians_per_degree);
      const Complex to = std::polar(vm[b.to], va[b.to] * radians_per_degree);
      const Complex n = std::polar(b.tap, b.shift_deg * radians_per_degree);
      const Complex y = 1.0 / Complex(b.r_pu, b.x_pu);
      const Complex back = 1.0 / Complex(b.r_pu + b.extra_r_pu, b.x_pu + b.extra_x_pu);
      const Complex into_from =
          (y + Complex(b.g_from_pu, b.b_from_pu)) / std::norm(n) * from - y / std::conj(n) * to;
      const Complex into_to = -back / n * from + (back + Complex(b.g_to_pu, b.b_to_pu)) * to;
      left[b.from] -= from * std::conj(into_from) * network.base_mva;
      left[b.to] -= to * std::conj(into_to) * network.base_mva;
      if (b.rating_mva > 0) {
        const double mva = std::max(std::abs(into_from), std::abs(into_to)) * network.base_mva;
        result.worst_loading =
            std::max(result.worst_loading, std::abs(mva / b.rating_mva - loading[index]));
      }
    }
    std::vector<Complex> sums(buses);
    for (size_t bus = 0; bus < buses; ++bus) {
      sums[counts_as[bus]] += left[bus];
    }
    for (int bus = 0; bus < std::ssize(sums); ++bus) {
      // Rounding blurs what the grid gives through a near-zero impedance.
      const bool is_blurred = island[bus] == 0 && bus == counts_as[data.grid.bus] &&
                              std::ranges::count(counts_as, bus) > 1;
      if (vm[bus] > 0 && !is_blurred) {
        result.worst_mva = std::max(result.worst_mva, std::abs(sums[bus]));
        result.island_buses += island[bus] > 0 ? 1 : 0;
      }
    }
  }
  return result;
}

GradientCheck check_gradients(Oracle& oracle, const Points& points, size_t count, Random& random) {
  constexpr double shift_mw = 1e-4;
  const Study& study = oracle.study();
  const size_t constraints = study.constraint_count();
  const size_t width = points.width();
  const bool reads_more = std::ranges::any_of(study.data.storages, &Storage::grid_forming);
  const size_t end_column = reads_more ? width : study.layout.storage_mwh(0);
  const auto part_of = [&](size_t constraint) -> const Part& {
    return study.parts[study.part_of_constraint[constraint % study.constraints_per_deviation()]];
  };
  GradientCheck check;
  for (size_t index = 0; index < points.size(); ++index) {
    Batch asked;
    asked.add_step(points.step(index), points[index]);
    const std::vector<double> centre = evaluate(oracle, asked.points());
    for (size_t i = 0; i < count; ++i) {
      asked.select(random.below(constraints));
    }
    for (size_t k = 0; k < constraints; ++k) {
      if (centre[k] > 1e-3 && !part_of(k).tiers.empty()) {
        asked.select(static_cast<int32_t>(k));
      }
    }
    const size_t selected = asked.selection().starts[1];
    std::vector<double> rows(selected * width);
    oracle.gradients(asked.points(), asked.selection(), rows);
    const Batch around = shifted(points, index, study.layout.generators, end_column, shift_mw);
    const std::vector<double> values = evaluate(oracle, around.points());
    for (size_t i = 0; i < selected; ++i) {
      const auto constraint = static_cast<size_t>(asked.selection().constraints[i]);
      const size_t within = constraint % study.constraints_per_deviation();
      const size_t indicator = part_of(constraint).no_solution;
      if (within == indicator || centre[constraint - within + indicator] > 0) {
        continue;
      }
      if (!part_of(constraint).tiers.empty() && centre[constraint] < 1e-3) {
        continue;  // its value may be extrapolated to another depth of shedding
      }
      for (size_t pair = 0; pair < around.size() / 2; ++pair) {
        const double below = centre[constraint] - values[2 * pair * constraints + constraint];
        const double above = values[(2 * pair + 1) * constraints + constraint] - centre[constraint];
        const double slope = (below + above) / (2 * shift_mw);
        const double scale = std::max(1.0, std::abs(slope));
        if (std::abs(above - below) / shift_mw > 1e-4 * scale) {
          ++check.at_corners;
          continue;
        }
        const size_t column = study.layout.generators + pair;
        double error = std::abs(rows[i * width + column] - slope);
        if (error > 1e-5 * scale) {
          // Now and then curvature hides a corner from the test above, so look closer.
          const Batch closer = shifted(points, index, column, column + 1, shift_mw / 100);
          const std::vector<double> near = evaluate(oracle, closer.points());
          const double rise = near[constraints + constraint] - near[constraint];
          error = std::min(error, std::abs(rows[i * width + column] - rise / (shift_mw / 50)));
        }
        check.worst = std::isnan(error) ? INFINITY : std::max(check.worst, error / scale);
        ++check.compared;
      }
    }
  }
  return check;
}

}  // namespace gridbrace::acpf::rig
