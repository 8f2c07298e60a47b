#include "cases.hpp"

#include <numbers>
#include <numeric>

namespace gridbrace::acpf::rig {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;

Branch line(int from, int to, double r_pu, double x_pu) {
  return {.name = std::to_string(from + 1) + "-" + std::to_string(to + 1),
          .from = from,
          .to = to,
          .r_pu = r_pu,
          .x_pu = x_pu,
          .rating_mva = 6};
}

void roughen(Case& data, Random& random) {
  Network& network = data.network;
  const size_t buses = network.buses.size();
  std::vector<double> angle_deg(buses);
  for (Branch& branch : network.branches) {
    const double draw = random.between(0, 1);
    if (draw < 0.08) {
      branch.r_pu = 0;
      branch.x_pu = draw < 0.04 ? 1e-9 : 6e-7;
      branch.rating_mva = 0;  // rounding blurs its current
    } else if (draw < 0.2) {
      branch.tap = random.between(0.98, 1.02);
      branch.shift_deg = 150;
      branch.b_from_pu = -1e-4;
    } else {
      branch.b_from_pu = branch.b_to_pu = random.between(0, 2e-4);
    }
    angle_deg[branch.to] = angle_deg[branch.from] - branch.shift_deg;
  }
  for (size_t loop = 0; loop < 1 + buses / 8; ++loop) {
    Branch tie = line(random.below(buses), random.below(buses), 0.03, 0.05);
    tie.name += " tie " + std::to_string(loop);
    tie.shift_deg = angle_deg[tie.from] - angle_deg[tie.to] + random.between(-0.5, 0.5);
    tie.extra_x_pu = loop == 0 ? 0.001 : 0;
    network.branches.push_back(tie);
  }
  network.buses[random.below(buses)].shunt_mvar = 0.2;
  network.buses[random.below(buses)].shunt_mw = 0.02;
  data.generators[1].droop_pu = {0.94, 0.98, 1.02, 1.06};
  data.generators[1].droop_share = {1, 0, 0, -1};
  data.storages[0].droop_pu = {0.98, 0.985, 1.0, 1.005};

  Outage storm{"storm"};
  Outage alone{"generator_alone"};
  for (int index = 0; index < std::ssize(network.branches); ++index) {
    const Branch& branch = network.branches[index];
    if (random.between(0, 1) < 0.2) {
      storm.branches.push_back(index);
    }
    if (branch.from == data.generators[0].bus || branch.to == data.generators[0].bus) {
      alone.branches.push_back(index);
    }
  }
  data.outages.insert(data.outages.end(), {storm, alone});
}

double share_at(const auto& unit, double vm_pu) {
  const std::vector<double>& pu = unit.droop_pu;
  const size_t above = std::ranges::upper_bound(pu, vm_pu) - pu.begin();
  if (above == 0 || above == pu.size()) {
    return above == 0 ? unit.droop_share.front() : unit.droop_share.back();
  }
  return std::lerp(unit.droop_share[above - 1], unit.droop_share[above],
                   (vm_pu - pu[above - 1]) / (pu[above] - pu[above - 1]));
}

Complex inverter_mva(const auto& unit, double mw, double vm_pu) {
  const double most = std::sqrt(std::max(0.0, unit.rating_mva * unit.rating_mva - mw * mw));
  return {mw, std::clamp(share_at(unit, vm_pu) * unit.rating_mva, -most, most)};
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

Generator generator(const std::string& name, int bus, double max_mw) {
  return {.name = name,
          .bus = bus,
          .min_mw = max_mw / 4,
          .max_mw = max_mw,
          .rating_mva = max_mw,
          .max_mvar = max_mw,
          .droop_mw_per_hz = max_mw / 2,
          .droop_pu = {0.92, 1.08},
          .droop_share = {1, -1}};
}

Storage storage(const std::string& name, int bus, double rating_mva) {
  return {.name = name,
          .bus = bus,
          .max_charge_mw = rating_mva,
          .max_discharge_mw = rating_mva,
          .rating_mva = rating_mva,
          .droop_pu = {0.92, 0.96, 1.05, 1.08},
          .droop_share = {1, 0, 0, -1}};
}

Case chain(int buses) {
  Case data{.steps = 1, .deviations = {{"nominal"}}, .outages = {{"main_grid", true}}};
  data.network.base_mva = 10;
  for (int bus = 0; bus < buses; ++bus) {
    data.network.buses.push_back({.id = bus + 1, .base_kv = 20});
    if (bus > 0) {
      data.network.branches.push_back(line(bus - 1, bus, 0.02, 0.02));
    }
  }
  return data;
}

Case feeder(int buses, uint64_t seed, bool rough) {
  Random random(seed);
  Case data = chain(buses);
  data.steps = 4;
  data.deviations = {{"shortage", 1.1, 0.9}, {"surplus", 0.9, 1.1}};
  data.outages = {{"none"}, {"main_grid", true}};
  data.loads = {{"homes", {}, {0.3, 0.6, 1, 0.8}}, {"shops", {}, {0, 1, 0.7, 0.4}}};
  std::vector<int> depth(buses);
  for (int bus = 1; bus < buses; ++bus) {
    const int parent = random.between(0, 1) < 0.75 ? bus - 1 : random.below(bus);
    depth[bus] = depth[parent] + 1;
    data.network.branches[bus - 1] =
        line(parent, bus, random.between(0.5, 1.5), random.between(0.5, 1.5));
    Bus& loaded = data.network.buses[bus];
    loaded.load_mw = random.between(0, 8) / buses;
    loaded.load_mvar = loaded.load_mw * random.between(0.2, 0.6);
    if (const int group = random.below(3); group < 2) {
      data.loads[group].buses.push_back(bus);
    }
  }
  // The longest path has about the same impedance at every size.
  const double scale = 0.25 / std::ranges::max(depth);
  for (Branch& branch : data.network.branches) {
    branch.r_pu *= scale;
    branch.x_pu *= scale;
  }
  for (int i = 1; i <= 4; ++i) {
    data.generators.push_back(
        generator("G" + std::to_string(i), random.below(buses), random.between(1, 2.5)));
  }
  data.storages = {storage("B1", random.below(buses), 1), storage("B2", random.below(buses), 0.5)};
  const Storage& like = data.storages[1];
  data.renewables = {
      {"PV", random.below(buses), 0.5, {0, 0.2, 0.45, 0.3}, like.droop_pu, like.droop_share}};
  if (rough) {
    roughen(data, random);
  }
  return data;
}

Case resilient_feeder(int buses, uint64_t seed, bool rough) {
  Case data = feeder(buses, seed, rough);
  Random random(~seed);
  data.max_df_hz = 0.6;
  data.island_min_output = seed % 2 == 0;
  data.renewables[0].curtailable = true;
  Storage& former = data.storages[0];
  former.grid_forming = true;
  former.droop_mw_per_hz = 1;
  former.droop_pu = {0.92, 1.08};
  former.droop_share = {1, -1};
  former.max_charge_mw = 0.6;
  former.capacity_mwh = 2;
  former.efficiency = 0.9;
  former.self_discharge_per_hour = 0.02;
  former.backup_minutes = 90;

  LoadGroup pumps{"pumps", {}, {1, 0.5, 1, 1.2}, true, 5};
  for (int bus = 1; bus < buses; bus += 2) {
    if (std::ranges::count(data.loads[0].buses, bus) +
            std::ranges::count(data.loads[1].buses, bus) ==
        0) {
      pumps.buses.push_back(bus);
    }
  }
  data.loads[0].sheddable = data.loads[1].sheddable = true;
  data.loads[0].priority = 1;
  data.loads.push_back(pumps);

  // Parallel to the line that fails, so that any phase shift fits.
  const int failing = random.below(buses - 1);
  Branch tie = data.network.branches[failing];
  tie.name = "tie";
  tie.x_pu += 0.05;
  tie.rating_mva = 1;
  tie.in_service = false;
  const auto tie_index = static_cast<int>(data.network.branches.size());
  data.network.branches.push_back(tie);
  for (Outage& outage : data.outages) {
    outage.shedding = outage.name != "none";
  }
  data.outages.insert(data.outages.end(),
                      {{.name = "rerouted",
                        .branches = {failing},
                        .closed_branches = {tie_index},
                        .shedding = true},
                       {.name = "units", .grid = true, .generators = {0}, .storages = {1}},
                       {.name = "warned",
                        .branches = {failing},
                        .shedding = true,
                        .first_step = 1,
                        .end_step = 3}});
  return data;
}

Batch random_points(const Case& data, size_t count, double on_chance, Random& random) {
  const Layout layout(data);
  Batch batch;
  for (size_t index = 0; index < count; ++index) {
    std::vector<double> point(layout.width);
    for (size_t i = 0; i < layout.generators; ++i) {
      if (random.between(0, 1) < on_chance) {
        point[Layout::generator_on(i)] = 1;
        point[layout.generator_mw(i)] =
            random.between(data.generators[i].min_mw, data.generators[i].max_mw);
      }
    }
    for (size_t i = 0; i < layout.storages; ++i) {
      // Schedules often sit on a limit, so a share of the draws does too.
      const double most = data.storages[i].max_discharge_mw;
      const double least = -data.storages[i].max_charge_mw;
      point[layout.storage_mw(i)] = std::clamp(1.1 * random.between(least, most), least, most);
      if (data.storages[i].backup_minutes > 0) {
        point[layout.storage_mwh(i)] = random.between(0.3, 1) * data.storages[i].capacity_mwh;
      }
    }
    const int step = random.below(data.steps);
    layout.each_curtailment(data, [&](const Renewable& unit, size_t column) {
      point[column] = random.between(0, unit.output_mw[step]);
    });
    batch.add_step(step, point);
  }
  return batch;
}

std::vector<double> evaluate(Oracle& oracle, const Points& points) {
  std::vector<double> values(points.size() * oracle.study().constraint_count(), NAN);
  oracle.evaluate(points, values);
  return values;
}

Complex injection_mva(const Case& data, const Outage& outage, const Situation& situation,
                      const BusState& state) {
  const auto [bus, vm_pu, df_hz, island, shed_mw] = state;
  const Layout layout(data);
  const Deviation& deviation = data.deviations[situation.deviation];
  Complex power =
      -Complex(data.network.buses[bus].load_mw, data.network.buses[bus].load_mvar) * deviation.load;
  for (const LoadGroup& group : data.loads) {
    power *= std::ranges::count(group.buses, bus) > 0 ? group.profile[situation.step] : 1;
  }
  power *= shed_mw != 0 ? 1 + shed_mw / power.real() : 1;
  for (size_t i = 0; i < layout.generators; ++i) {
    const Generator& unit = data.generators[i];
    if (unit.bus == bus && std::ranges::count(outage.generators, static_cast<int>(i)) == 0 &&
        situation.point[Layout::generator_on(i)] == 1) {
      power += Complex(situation.point[layout.generator_mw(i)] - unit.droop_mw_per_hz * df_hz,
                       share_at(unit, vm_pu) * unit.max_mvar);
    }
  }
  for (size_t i = 0; i < layout.storages; ++i) {
    const Storage& unit = data.storages[i];
    const double mw = situation.point[layout.storage_mw(i)];
    if (unit.bus == bus && std::ranges::count(outage.storages, static_cast<int>(i)) == 0) {
      power += unit.grid_forming && island ? Complex(mw - unit.droop_mw_per_hz * df_hz,
                                                     share_at(unit, vm_pu) * unit.rating_mva)
                                           : inverter_mva(unit, mw, vm_pu);
    }
  }
  for (size_t column = layout.grid_mw(); const Renewable& unit : data.renewables) {
    const double mw =
        unit.output_mw[situation.step] - (unit.curtailable ? situation.point[++column] : 0);
    if (unit.bus == bus) {
      power += inverter_mva(unit, mw * deviation.renewables, vm_pu);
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
    const Situation situation{step, scenario / data.outages.size(), point.data()};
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
      const BusState at{bus, vm[bus], df[bus], island[bus] > 0,
                        state.has("shed_mw") ? row("shed_mw", buses)[bus] : 0};
      left[bus] = injection_mva(data, outage, situation, at) - shunt * vm[bus] * vm[bus];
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
      if (vm[bus] > 0 && (outage.grid || !data.grid.connected || bus != counts_as[data.grid.bus])) {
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
