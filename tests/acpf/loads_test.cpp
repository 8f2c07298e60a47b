// Individual loads, their dependence on voltage, and units that hold their reactive power.
#include <gridbrace/internal/load_summary.hpp>

#include "answer.hpp"
#include "plain_flow.hpp"

namespace gridbrace::acpf {
namespace {

bool agree(const std::vector<double>& first, const std::vector<double>& second) {
  return std::ranges::equal(first, second,
                            [](double a, double b) { return std::abs(a - b) < 1e-7; });
}

/// One generator of 1 MW, whose curve gives 12.5 Mvar per pu below 1 pu, on a busbar.
Case island_with(std::vector<IndividualLoad> loads) {
  Case data = busbar({0, 0});
  data.generators = {rig::generator("G", 0, 1)};
  data.individual_loads = std::move(loads);
  return data;
}

TEST_CASE(
    "load groups give the same values when each bus's load is stated as two individual ones") {
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    const Case grouped = rig::responsive_feeder(14, seed, seed == 4);
    Case split = grouped;
    for (const LoadView& view : load_views(grouped)) {
      for (const double share : {0.3, 0.7}) {
        IndividualLoad load{
            .bus = view.bus, .sheddable = view.sheddable, .priority = view.priority};
        for (int step = 0; step < grouped.steps; ++step) {
          load.p_mw.push_back(share * view.mw(step));
          load.q_mvar.push_back(share * view.mvar(step));
        }
        split.individual_loads.push_back(load);
      }
    }
    internal::summarise_loads(split);
    CHECK(internal::summary_omissions(split).empty());
    Case summary = split;
    summary.individual_loads.clear();

    rig::Random random(seed);
    const Batch batch = rig::random_points(grouped, 12, 0.6, random);
    const auto values_of = [&](const Case& data) {
      Oracle oracle(data);
      return rig::evaluate(oracle, batch.points());
    };
    CHECK(agree(values_of(split), values_of(grouped)));
    CHECK(agree(values_of(summary), values_of(grouped)));
  }
}

TEST_CASE("the summary has each bus's P exactly, and its omissions are named") {
  const Case data = rig::detailed_feeder(20, 1);
  Case summary = data;
  summary.individual_loads.clear();
  for (int step = 0; step < data.steps; ++step) {
    std::vector<double> missing_mw(data.network.buses.size());
    for (const LoadView& load : load_views(data)) {
      missing_mw[load.bus] += load.mw(step);
    }
    for (const LoadView& load : load_views(summary)) {
      missing_mw[load.bus] -= load.mw(step);
    }
    CHECK(agree(missing_mw, std::vector<double>(missing_mw.size())));
  }
  CHECK(internal::summary_omissions(data).size() == 4);
  const std::string warning = internal::new_summary_warning(data, "the oracle old");
  CHECK(warning.find("the fixed reactive power of B1 and 3 more") != std::string::npos);
  CHECK(internal::new_summary_warning(data, "the oracle old").empty());
}

TEST_CASE("a load of constant impedance acts as a shunt, in an island and in a plain flow") {
  Case shunted = rig::chain(3);
  shunted.generators = {rig::generator("G", 0, 3)};
  shunted.network.sources = {{.bus = 0, .control = SourceControl::reference}};
  Case loaded = shunted;
  shunted.network.buses[2].shunt_mw = loaded.network.buses[2].load_mw = 2;
  shunted.network.buses[2].shunt_mvar = -(loaded.network.buses[2].load_mvar = 1);
  loaded.individual_loads = {
      {.bus = 2, .p_mw = {2}, .q_mvar = {1}, .p_impedance_share = 1, .q_impedance_share = 1}};
  loaded.network.voltage_dependent_loads = {{"", 2, 2, 1, 1, 0, 1, 0}};
  CHECK(agree(Answer(loaded, {1, 1.5}).values, Answer(shunted, {1, 1.5}).values));

  const auto voltages = [](const Network& network) {
    std::vector<double> vm_pu(3);
    std::vector<double> va_deg(3);
    CHECK(plain_flow(network, vm_pu, va_deg));
    return vm_pu;
  };
  CHECK(agree(voltages(loaded.network), voltages(shunted.network)));
  CHECK(voltages(loaded.network)[2] < 0.99);
}

TEST_CASE("an island whose units are saturated settles where its loads take no more") {
  // The generator gives at most 1 Mvar, and the load takes 1.5 v^2 or 1.5 v.
  Answer impedance(
      island_with({{.bus = 1, .p_mw = {0.5}, .q_mvar = {1.5}, .q_impedance_share = 1}}), {1, 0.5});
  CHECK(impedance.state("vm_pu", 1) == closely(std::sqrt(1 / 1.5)));
  Answer current(island_with({{.bus = 1, .p_mw = {0.5}, .q_mvar = {1.5}, .q_current_share = 1}}),
                 {1, 0.5});
  CHECK(current.state("vm_pu", 1) == closely(1 / 1.5));
  CHECK(Answer(island_with({{.bus = 1, .p_mw = {0.5}, .q_mvar = {1.5}}}), {1, 0.5})(
            "no solution", the_island) == 1);
}

TEST_CASE("a bus sheds its loads in the order of their priority, and keeps its critical one") {
  Case data = island_with({{"clinic", 1, {0.6}, {0}},
                           {"shop", 1, {0.5}, {0}, "", true, 2},
                           {"heater", 1, {0.3}, {0}, "", true, 1}});
  data.outages[0].shedding = true;
  Answer answer(data, {1, 1});
  CHECK(worst(answer) <= GB_TOLERANCE);
  CHECK(answer.state("shed_mw", 1) == closely(0.4));
  CHECK(answer.state("shed_share", 0) == 0);
  CHECK(answer.state("shed_share", 1) == closely(0.2));
  CHECK(answer.state("shed_share", 2) == 1);

  CHECK(Answer(data, {0, 0})("undervoltage", "bus 2") == 0.95);
  data.individual_loads[0].p_mw = {0};
  CHECK(worst(Answer(data, {0, 0})) <= 0);
}

TEST_CASE("a plant holds its power factor, and its rating limits the apparent power") {
  Case data = busbar({0, 1});
  data.outages = {{"none"}};
  data.renewables = {{.name = "PV",
                      .bus = 1,
                      .rating_mva = 1,
                      .output_mw = {0.9},
                      .droop_pu = {0.9, 1.1},
                      .droop_share = {1, 1},
                      .mvar_per_mw = -0.75}};
  Answer fixed(data, {});
  CHECK(fixed.state("unit_q_mvar", 0) == exactly(-0.675));
  CHECK(fixed("inverter", "PV") == exactly(0.125));
  CHECK(fixed.oracle.obstacles() ==
        std::vector<std::string>{"PV gives 0.9 MW and -0.675 Mvar at step 0 under deviation "
                                 "nominal, but its inverter is rated 1 MVA"});

  data.renewables[0].curtailable = true;
  Answer curtailed(data, {0, 0.1});
  CHECK(curtailed("inverter", "PV") == closely(0));
  CHECK(curtailed.gradient("inverter", "PV")[1] == exactly(-1.25));
  CHECK(curtailed.oracle.obstacles().empty());
}

TEST_CASE("a grid-forming storage holds its reactive power on the grid, and the voltage off it") {
  Case data = island_with({{"", 1, {0.2}, {0.25}}});
  data.generators.clear();
  data.storages = {former(0)};
  data.storages[0].q_mvar = {-0.4};
  data.outages = {{"none"}, {"main_grid", true}};
  Answer answer(data, {0, 2});
  CHECK(answer.state("unit_q_mvar", 0) == exactly(-0.4));
  CHECK(answer.state("unit_q_mvar", 1) == closely(0.25));
  CHECK(answer.state("vm_pu", 3) == closely(0.98));
}

TEST_CASE("no obstacle is claimed where a voltage within the limits lets a ZIP load balance") {
  // The load's Q takes the island to 0.96 pu, where 1.05 MW of constant impedance draw 0.968 MW.
  Case data = island_with({{.bus = 1, .p_mw = {1.05}, .q_mvar = {1}, .p_impedance_share = 1}});
  data.generators[0].max_mvar = data.generators[0].rating_mva = 2;
  Answer sagging(data, {1, 1});
  CHECK(worst(sagging) <= 0);
  CHECK(sagging.oracle.obstacles().empty());
  data.individual_loads[0].p_mw = {1.11};  // 1.002 MW at 0.95 pu
  CHECK(Oracle(data).obstacles().size() == 1);

  // At 1.04 pu, 1 MW draws 1.08 MW, and takes up a plant that cannot be curtailed.
  data.individual_loads[0].p_mw = {1};
  data.individual_loads[0].q_mvar = {-1};
  data.renewables = {{.name = "PV", .bus = 1, .rating_mva = 2, .output_mw = {1.07}}};
  Answer swelling(data, {1, 0.25});
  CHECK(worst(swelling) <= 0);
  CHECK(swelling.oracle.obstacles().empty());
  data.renewables[0].output_mw = {1.11};  // the load draws 1.1025 MW at 1.05 pu
  CHECK(Oracle(data).obstacles().size() == 1);
}

TEST_CASE("the range of a ZIP load holds its value at every voltage of the band") {
  rig::Random random(1);
  for (int draw = 0; draw < 200; ++draw) {
    const ZipShares shares{random.between(-3, 3), random.between(-6, 6)};
    const double nominal = random.between(-1, 1);
    std::vector<double> scan;
    for (int i = 0; i <= 400; ++i) {
      scan.push_back(nominal * shares.at(0.8 + i * 1e-3));
    }
    const auto [least, most] = shares.range(nominal, 0.8, 1.2);
    CHECK(least == closely(std::ranges::min(scan)));
    CHECK(most == closely(std::ranges::max(scan)));
  }
}

}  // namespace
}  // namespace gridbrace::acpf
