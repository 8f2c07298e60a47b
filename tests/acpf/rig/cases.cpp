#include "cases.hpp"

#include <gridbrace/internal/load_summary.hpp>

namespace gridbrace::acpf::rig {
namespace {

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

Case responsive_feeder(int buses, uint64_t seed, bool rough) {
  Case data = resilient_feeder(buses, seed, rough);
  Random random(seed * 7);
  data.max_df_hz = 2;
  data.storages[0].absorb_minutes = 60;
  data.storages[0].available = {1, 1, 0, 1};
  data.storages[1].available = {0, 1, 1, 1};
  data.storages[1].frequency_droop_hz = {0.1, 0.3};
  data.storages[1].frequency_droop_share = {1, 0};
  Generator& serviced = data.generators[2];
  serviced.max_output_mw = {serviced.max_mw, 0, serviced.max_mw, serviced.max_mw};

  // This plant is asked for reactive power at most voltages, and near its rating has little left.
  Renewable wind{"WT", random.below(buses), 3.4, {3, 2.9, 1, 2.5}, {0.97, 1.03}, {1, -1}};
  wind.frequency_droop_hz = {0.2, 1, 2.7};
  wind.frequency_droop_share = {1, 0.4, 0};
  wind.curtailable = seed % 2 == 0;
  data.renewables[0].frequency_droop_hz = {0.2, 2.7};
  data.renewables[0].frequency_droop_share = {1, 0.1};
  data.renewables.push_back(wind);

  for (int bus = 0; bus < buses; ++bus) {
    data.bus_min_voltage_pu.push_back(random.between(0.9, 0.96));
    data.bus_max_voltage_pu.push_back(random.between(1.04, 1.1));
  }
  // The second connection is at a new bus, which has sheddable load and a unit of its own.
  data.network.buses.push_back({.id = buses + 1, .load_mw = 0.3, .load_mvar = 0.1});
  data.network.branches.push_back(line(0, buses, 0.02, 0.04));
  data.bus_min_voltage_pu.push_back(0.95);
  data.bus_max_voltage_pu.push_back(1.05);
  data.loads[0].buses.push_back(buses);
  data.storages[1].bus = seed % 2 == 0 ? buses : data.storages[1].bus;
  data.connections = {
      {.name = "west", .bus = 0, .rating_mva = 2},
      {.name = "east", .bus = buses, .voltage_pu = 1.002, .rating_mva = 1, .angle_deg = 0.1}};
  data.outages.insert(data.outages.end(), {{.name = "west", .shedding = true, .connections = {0}},
                                           {.name = "east", .connections = {1}},
                                           {.name = "both", .connections = {0, 1}}});
  return data;
}

Case detailed_feeder(int buses, uint64_t seed, bool rough) {
  Case data = responsive_feeder(buses, seed, rough);
  Random random(seed * 11);
  std::vector<IndividualLoad> loads;
  for (const LoadView& whole : load_views(data)) {
    const int count = 1 + random.below(3);
    for (int i = 0; i < count; ++i) {
      IndividualLoad load{.name = "L" + std::to_string(loads.size()),
                          .bus = whole.bus,
                          .sheddable = random.below(3) > 0,
                          .priority = random.below(3)};
      const bool is_reactive_only = random.below(10) == 0;
      for (int step = 0; step < data.steps; ++step) {
        load.p_mw.push_back(is_reactive_only ? 0
                                             : whole.mw(step) * random.between(0.5, 1.5) / count);
        load.q_mvar.push_back(whole.nominal->load_mvar * random.between(-0.3, 1.5) / count);
      }
      if (random.below(4) > 0) {
        load.p_impedance_share = random.between(0, 0.7);
        load.p_current_share = random.between(-0.2, 0.3);
        load.q_impedance_share = random.between(0, 1.5);
        load.q_current_share = random.between(-0.5, 0.5);
      }
      loads.push_back(std::move(load));
    }
  }
  data.individual_loads = std::move(loads);
  internal::summarise_loads(data);
  data.renewables[0].q_mvar = {0.05, -0.1, 0.1, 0};
  data.renewables[1].mvar_per_mw = seed % 3 == 0 ? 0 : random.between(-0.2, 0.2);
  data.storages[0].q_mvar = {0.2, 0, 0.1, -0.1};
  data.storages[1].mvar_per_mw = -0.3;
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

}  // namespace gridbrace::acpf::rig
