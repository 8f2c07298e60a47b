/// What docs/power-flow.md says a case may have, as random changes to a plain feeder.
#include <gridbrace/loads.hpp>

#include "grid_edits.hpp"
#include "random_grids.hpp"

namespace gridbrace::test {
namespace {

using conformance::Random;

void add_meshes(Case& data, Random& random) {
  do {
    add_loop(data, random);
  } while (random.bernoulli(0.5));
}

void add_ties(Case& data, Random& random) {
  const auto failing = static_cast<int>(random.below(data.network.branches.size()));
  Branch beside = data.network.branches[failing];
  beside.x_pu += 0.1;
  const int tie = random.bernoulli(0.5) ? add_branch(data, beside) : add_loop(data, random);
  data.network.branches[tie].in_service = false;
  data.outages.push_back({.name = "rerouted",
                          .grid = random.bernoulli(0.4),
                          .branches = {failing},
                          .closed_branches = {tie}});
}

void add_auxiliary_buses(Case& data, Random& random) {
  Branch& first = any_of(data.network.branches, random);
  const int star = add_bus(data, {.auxiliary = true});
  // A star point's voltage may lie far outside the band, and one of its legs may be negative.
  const double tap = random.one_of({1, 0.8, 1.25});
  const Branch second{.from = star,
                      .to = first.to,
                      .r_pu = random.uniform(-0.003, 0.02),
                      .x_pu = random.uniform(-0.02, 0.05),
                      .tap = 1 / tap,
                      .in_service = first.in_service};
  first.to = star;
  first.tap *= tap;
  add_branch(data, second);
  if (random.bernoulli(0.5)) {  // a cable behind an open switch
    add_branch(data, {.from = any_bus(data, random),
                      .to = add_bus(data, {.auxiliary = true}),
                      .r_pu = 0.1,
                      .x_pu = 0.3,
                      .b_from_pu = 0.01,
                      .b_to_pu = 0.01});
  }
}

void add_taps(Case& data, Random& random) {
  do {
    any_of(data.network.branches, random).tap *= random.uniform(0.96, 1.04);
  } while (random.bernoulli(0.5));
}

void add_shunts(Case& data, Random& random) {
  data.network.buses[any_bus(data, random)].shunt_mvar = random.uniform(-0.4, 1);
  data.network.buses[any_bus(data, random)].shunt_mw = random.uniform(-0.05, 0.3);
  for (Branch& branch : data.network.branches) {
    branch.b_from_pu += random.uniform(-0.002, 0.015);
    branch.b_to_pu += random.uniform(-0.002, 0.015);
    branch.g_from_pu = random.one_of({0, 0, 0.003});
    branch.g_to_pu = random.one_of({0, 0, 0.002});
  }
}

void add_switches(Case& data, Random& random) {
  do {
    Branch& branch = any_of(data.network.branches, random);
    branch.r_pu = random.one_of({0, 0, 1e-7});
    branch.x_pu = random.one_of({1e-11, 1e-9, 6e-7, 1e-5});
    branch.kind = BranchKind::switchgear;
    branch.is_contact = random.bernoulli(0.5);
  } while (random.bernoulli(0.4));
}

void add_odd_impedances(Case& data, Random& random) {
  any_of(data.network.branches, random).r_pu = 0;
  any_of(data.network.branches, random).x_pu *= random.one_of({-0.5, 0.001});
  any_of(data.network.branches, random).r_pu *= -0.3;
}

void add_one_way_impedances(Case& data, Random& random) {
  Branch& branch = any_of(data.network.branches, random);
  branch.extra_r_pu = branch.r_pu * random.uniform(-0.3, 0.3);
  branch.extra_x_pu = branch.x_pu * random.uniform(-0.3, 0.3);
}

void add_dead_islands(Case& data, Random& random) {
  const bool has_load = random.bernoulli(0.5);
  const int spur =
      add_bus(data, {.load_mw = has_load ? 0.3 : 0, .shunt_mvar = random.one_of({0, 0.1})});
  const int line = add_branch(data, {.from = 1, .to = spur, .r_pu = 0.05, .x_pu = 0.05});
  if (has_load) {
    data.loads.push_back({"spur", {spur}, {random.one_of({0, 1}), 0}, random.bernoulli(0.7)});
  }
  for (int* bus : {&data.generators[0].bus, &data.storages[0].bus, &data.renewables[0].bus}) {
    *bus = random.bernoulli(0.5) ? spur : *bus;
  }
  data.outages.push_back({.name = "spur", .branches = {line}, .shedding = true});
}

void add_line_outages(Case& data, Random& random) {
  data.outages.push_back(
      {.name = "line",
       .grid = random.bernoulli(0.3),
       .branches = {static_cast<int>(random.below(data.network.branches.size()))}});
}

void add_connections(Case& data, Random& random) {
  const int bus = add_bus(data, {.load_mw = random.one_of({0, 0.2})});
  add_branch(data, {.from = 2, .to = bus, .r_pu = 0.1, .x_pu = 0.2});
  data.storages[0].bus = random.bernoulli(0.3) ? bus : data.storages[0].bus;
  data.connections = {{"west", 0, data.grid.voltage_pu, 4, 4, random.one_of({not_given, 0.8, 1.5})},
                      {"east", bus, random.uniform(0.99, 1.02), 4, 4,
                       random.one_of({not_given, 0.6, 1.2}), random.uniform(-0.7, 0.7)}};
  ensure_outage(data, false);
  if (random.bernoulli(0.5)) {
    data.outages.push_back({.name = "one", .connections = {static_cast<int>(random.below(2))}});
  }
}

void add_connection_rating(Case& data, Random& random) {
  data.connections = connections_of(data);
  data.connections[0].rating_mva = random.uniform(0.5, 2);
  ensure_outage(data, false);
}

/// A vector group turns a bus against all others, and a phase shifter drives a loop's flow.
void add_phase_shifts(Case& data, Random& random) {
  if (random.bernoulli(0.6)) {
    data.network.branches[add_loop(data, random)].shift_deg = random.uniform(-2, 2);
  }
  const int bus = 1 + static_cast<int>(random.below(2));
  const double angle_deg = random.one_of({30, 150, -90, 180});
  for (Branch& branch : data.network.branches) {
    branch.shift_deg += branch.to == bus ? angle_deg : branch.from == bus ? -angle_deg : 0;
  }
}

void add_line_ratings(Case& data, Random& random) {
  for (Branch& branch : data.network.branches) {
    branch.rating_mva = random.bernoulli(0.7) ? random.uniform(0.6, 2.2) : 0;
    if (random.bernoulli(0.5)) {
      const bool is_from_weaker = random.bernoulli(0.5);
      const double stronger_mva = branch.rating_mva * random.one_of({0, 1.05, 1.5});
      branch.from_rating_mva = is_from_weaker ? branch.rating_mva : stronger_mva;
      branch.to_rating_mva = is_from_weaker ? stronger_mva : branch.rating_mva;
    }
  }
}

void add_clipped_inverters(Case& data, Random& random) {
  Storage& storage = data.storages[0];
  Renewable& plant = data.renewables[0];
  storage.rating_mva = storage.max_discharge_mw * random.uniform(0.85, 1.05);
  plant.rating_mva = std::ranges::max(plant.output_mw) * random.uniform(1.1, 1.25) + 0.01;
  const double centre_pu = random.uniform(0.98, 1.02);
  storage.droop_pu = plant.droop_pu = {centre_pu - 0.02, centre_pu + 0.02};
  storage.droop_share = plant.droop_share = {1, -1};
}

void add_odd_curves(Case& data, Random& random) {
  const auto redraw = [&](auto& unit) {
    unit.droop_pu = {random.uniform(0.92, 1)};
    unit.droop_share = {random.uniform(0, 1)};
    for (size_t points = random.below(5); points > 0; --points) {
      unit.droop_pu.push_back(unit.droop_pu.back() + random.one_of({0.001, 0.02, 0.04}));
      const double change = random.one_of({0, 0.3, -0.5, -0.5, -1});
      unit.droop_share.push_back(std::clamp(unit.droop_share.back() + change, -1.0, 1.0));
    }
  };
  redraw(any_of(data.generators, random));
  redraw(data.storages[0]);
  redraw(data.renewables[0]);
}

void add_curtailment(Case& data, Random& random) {
  Renewable& plant = data.renewables[0];
  plant.curtailable = true;
  plant.curtailment_cost_per_mwh = random.uniform(0, 30);
  plant.output_mw = {random.uniform(1, 4), random.one_of({0, 2})};
  plant.rating_mva = plant.output_mw[0] * random.uniform(0.8, 1.3);
}

void add_frequency_droop(Case& data, Random& random) {
  ensure_outage(data, true);
  Renewable& plant = data.renewables[0];
  plant.output_mw[0] += random.uniform(0, 1.5);
  plant.rating_mva = std::ranges::max(plant.output_mw) * random.uniform(1.1, 1.5);
  plant.frequency_droop_hz = {random.uniform(0, 0.2), 0.5, random.uniform(0.6, 2.7)};
  plant.frequency_droop_share = {1, random.uniform(0.3, 1), random.one_of({0, 0.2})};
  data.storages[0].frequency_droop_hz = {0.1, random.uniform(0.15, 1)};
  data.storages[0].frequency_droop_share = {1, 0};
}

void add_frequency_limits(Case& data, Random& random) {
  ensure_outage(data, true);
  data.max_df_hz = random.uniform(0.05, 0.8);
  data.island_min_output = random.bernoulli(0.5);
}

void add_weak_governors(Case& data, Random& random) {
  ensure_outage(data, true);
  data.generators[0].droop_mw_per_hz = random.one_of({0, 0, 0.004});
  data.generators[1].droop_mw_per_hz *= random.one_of({1, 0.01, 50});
}

void add_grid_forming(Case& data, Random& random) {
  ensure_outage(data, true);
  Storage& unit = data.storages[0];
  const double growth = random.one_of({1, 3});
  unit.max_charge_mw *= growth;
  unit.max_discharge_mw *= growth;
  unit.rating_mva *= growth;
  unit.grid_forming = true;
  unit.droop_mw_per_hz = random.uniform(0.3, 3);
  unit.frequency_droop_hz = unit.frequency_droop_share = {};
  unit.droop_pu = {0.92, 1.08};
  unit.droop_share = {1, -1};
  unit.backup_minutes = random.one_of({0, 15, 90, 240});
  unit.absorb_minutes = random.one_of({not_given, 0, 60, 240});
  unit.self_discharge_per_hour = random.one_of({0, 0.05});
}

void add_fixed_mvar(Case& data, Random& random) {
  const auto hold = [&](auto& unit) {
    if (random.bernoulli(0.5)) {
      unit.q_mvar = {unit.rating_mva * random.uniform(-0.5, 0.5), 0};
    } else {
      unit.mvar_per_mw = random.uniform(-0.5, 0.5);
    }
  };
  hold(data.storages[0]);
  hold(data.renewables[0]);
}

void add_shedding(Case& data, Random& random) {
  ensure_outage(data, true);
  for (LoadGroup& group : data.loads) {
    group.sheddable = &group == data.loads.data() || random.bernoulli(0.7);
    group.priority = static_cast<int>(random.below(2));
    group.profile[0] *= 1.6;
  }
  for (Outage& outage : data.outages) {
    outage.shedding = outage.grid || random.bernoulli(0.5);
  }
}

void add_feeding_loads(Case& data, Random& random) {
  data.network.buses[1 + random.below(2)].load_mw *= -0.7;
  data.network.buses[1 + random.below(2)].load_mvar *= -1.5;
}

void add_zip_loads(Case& data, Random& random) {
  std::vector<IndividualLoad> loads;
  for (const LoadView& whole : load_views(data)) {
    for (const double share : {0.6, 0.4}) {
      loads.push_back({.name = "L" + std::to_string(loads.size()),
                       .bus = whole.bus,
                       .p_mw = {share * whole.mw(0), share * whole.mw(1)},
                       .q_mvar = {share * whole.mvar(0), random.uniform(-0.05, 0.15)},
                       .sheddable = whole.sheddable && random.bernoulli(0.8),
                       .priority = static_cast<int>(random.below(3)),
                       .p_impedance_share = random.one_of({0, 0.5, 1, -1, 3}),
                       .p_current_share = random.one_of({0, 0.5, 1, -2}),
                       .q_impedance_share = random.one_of({0, 1, 6, -2}),
                       .q_current_share = random.one_of({0, 1, -9, 4})});
    }
  }
  data.individual_loads = std::move(loads);
}

void add_absent_units(Case& data, Random& random) {
  data.generators[0].max_output_mw[random.below(2)] *= random.one_of({0, 0, 0.5});
  data.storages[0].available = {random.one_of({0, 1}), 1};
  data.renewables[0].available = {1, 0};
  data.renewables[0].output_mw[1] = 0;
}

void add_lost_units(Case& data, Random& random) {
  Outage outage{.name = "unit", .grid = random.bernoulli(0.6)};
  (random.bernoulli(0.6) ? outage.generators : outage.storages) = {0};
  data.outages.push_back(outage);
}

void add_injections(Case& data, Random& random) {
  data.injections = {{.name = "depot",
                      .kind = "flexible load",
                      .bus = any_bus(data, random),
                      .mw_per_unit = random.one_of({-1, -1, 0.5}),
                      .mvar_per_unit = random.one_of({0, -0.4, 0.3}),
                      .upper = {random.uniform(0.3, 1.5), random.one_of({0, 0.5})}}};
  for (Outage& outage : data.outages) {
    outage.injections.resize(random.bernoulli(0.3) ? 1 : 0);
  }
}

void add_no_grid(Case& data, Random& /*random*/) {
  data.grid = {.buy_price = {0, 0}, .sell_price = {0, 0}, .connected = false};
  data.connections.clear();
  for (Outage& outage : data.outages) {
    outage.connections.clear();
  }
}

void add_windows(Case& data, Random& random) {
  Outage& outage = data.outages.back();
  const size_t kind = random.below(3);
  outage.first_step = kind == 0 ? 1 : 0;
  outage.end_step = kind == 1 ? 1 : 2;
  outage.waived_steps = kind == 2 ? std::vector{0} : std::vector<int>{};
}

/// Some files have no real limits, and then even a collapsed voltage may pass.
void add_bands_by_bus(Case& data, Random& random) {
  const double wide_probability = random.one_of({0, 0.5, 1});
  for (size_t bus = 0; bus < data.network.buses.size(); ++bus) {
    const bool is_wide = random.bernoulli(wide_probability);
    data.bus_min_voltage_pu.push_back(is_wide ? random.one_of({0, 0.7})
                                              : random.uniform(0.92, 0.985));
    data.bus_max_voltage_pu.push_back(is_wide ? random.one_of({1.3, 2})
                                              : random.uniform(1.02, 1.08));
  }
  const double weakening = wide_probability == 1 ? random.one_of({1, 4, 10}) : 1;
  for (Branch& branch : data.network.branches) {
    branch.r_pu *= weakening;
    branch.x_pu *= weakening;
  }
}

void add_degenerate_units(Case& data, Random& random) {
  Generator& generator = any_of(data.generators, random);
  generator.min_mw = random.bernoulli(0.3) ? generator.max_mw : generator.min_mw;
  generator.max_mvar *= random.one_of({0, 1, 3});
  generator.rating_mva *= random.one_of({0.6, 1, 1000});
  data.storages[0].max_charge_mw *= random.one_of({0, 1});
  data.storages[0].rating_mva *= random.one_of({0.5, 1, 10});
  data.renewables[0].output_mw[1] = random.one_of({0, data.renewables[0].curtailable ? 0 : -0.05});
  data.deviations.back().renewables *= random.one_of({0, 1});
  data.deviations.back().load *= random.one_of({0, 1, 1});
}

/// A switch's impedance does not follow the grid's size, so rounding blurs its current.
void add_contacts(Case& data, Random& random) {
  const double size_mw = data.generators[0].max_mw;
  for (Branch* branch : {data.network.branches.data(), &any_of(data.network.branches, random)}) {
    branch->r_pu = 0;
    branch->x_pu = random.one_of({1e-10, 1e-9, 1e-7});
    branch->rating_mva = size_mw * random.one_of({0, 0.5, 1});
    branch->from_rating_mva = branch->to_rating_mva = -1;
  }
  data.connections = connections_of(data);
  if (!data.connections.empty() && random.bernoulli(0.7)) {
    data.connections[0].rating_mva = size_mw * random.uniform(0.3, 1);
  }
}

void add_other_sizes(Case& data, Random& random) {
  const double factor = random.one_of({0.002, 0.002, 0.02, 100});
  resize(data, factor, random.one_of({factor, 0.1, 10}));
}

}  // namespace

std::span<const GridFeature> grid_features() {
  static const std::vector<GridFeature> features{
      {"plain", [](Case&, Random&) {}},
      {"switches", add_switches},
      {"odd impedances", add_odd_impedances},
      {"meshes", add_meshes},
      {"tie lines", add_ties},
      {"auxiliary buses", add_auxiliary_buses},
      {"taps", add_taps},
      {"shunts", add_shunts},
      {"one-way impedances", add_one_way_impedances, true},
      {"dead islands", add_dead_islands},
      {"line outages", add_line_outages},
      {"several connections", add_connections},
      {"connection rating", add_connection_rating},
      {"phase shifts", add_phase_shifts},
      {"line ratings", add_line_ratings},
      {"curtailment", add_curtailment},
      {"frequency droop", add_frequency_droop},
      {"clipped inverters", add_clipped_inverters},
      {"frequency limits", add_frequency_limits},
      {"weak governors", add_weak_governors},
      {"grid-forming", add_grid_forming},
      {"odd curves", add_odd_curves},
      {"fixed Q", add_fixed_mvar},
      {"lost units", add_lost_units},
      {"shedding", add_shedding},
      {"feeding loads", add_feeding_loads},
      {"ZIP", add_zip_loads},
      {"absent units", add_absent_units},
      {"injections", add_injections},
      {"no grid", add_no_grid},
      {"windows", add_windows},
      {"bands by bus", add_bands_by_bus},
      {"degenerate units", add_degenerate_units},
      {"other sizes", add_other_sizes},
      {"contacts", add_contacts},
      {"contacts in small grids",
       [](Case& data, Random& random) {
         resize(data, 0.01, random.one_of({0.1, 10}));
         add_contacts(data, random);
       },
       true}};
  return features;
}

}  // namespace gridbrace::test
