// Availability, frequency droop and grid connections, on cases whose answers follow by hand.
#include "answer.hpp"

namespace gridbrace::acpf {
namespace {

std::string obstacles_of(const Case& data) {
  std::string text;
  for (const std::string& reason : Oracle(data).obstacles()) {
    text += reason;
  }
  return text;
}

/// 1 MW of load, a 2 MW generator of 1 MW/Hz, and a plant of 2.5 MW that loses 1 MW/Hz from 0.2 Hz.
/// Columns: on, generator MW, grid MW, curtailed MW.
Case sunny_island() {
  Case data = busbar({1});
  data.generators = {rig::generator("G", 0, 2)};
  data.renewables = {{.name = "PV",
                      .rating_mva = 2.5,
                      .output_mw = {2.5},
                      .curtailable = true,
                      .frequency_droop_hz = {0.2, 2.7},
                      .frequency_droop_share = {1, 0}}};
  return data;
}

TEST_CASE("a frequency droop shares a surplus with the generators") {
  Case data = sunny_island();
  Answer answer(data, {1, 1.5});  // 1.5 - df + 2.5 - (df - 0.2) = 1
  CHECK(answer.state("df_hz", 0) == exactly(1.6));
  CHECK(answer.state("unit_p_mw", 0) == exactly(-0.1));
  CHECK(answer.state("unit_p_mw", 1) == exactly(1.1));
  CHECK(answer("minimum output", "G") == exactly(0.05));
  CHECK(answer.gradient("minimum output", "G")[1] == exactly(-0.25));
  CHECK(answer.gradient("minimum output", "G")[3] == exactly(-0.44 / 4));
  CHECK(answer("inverter", "PV") == exactly(0));  // it gave 2.5 MW when the outage struck

  SUBCASE("a steep one beside a weak governor is not hopped over") {
    data.generators[0].droop_mw_per_hz = 0.01;
    data.renewables[0].frequency_droop_hz = {0.2, 0.21};
    CHECK(Answer(data, {1, 0.5}).state("df_hz", 0) == exactly(52 / 250.01));
  }
  SUBCASE("it does nothing on the main grid") {
    data.outages = {{"none"}};
    CHECK(Answer(data, {1, 1.5}).state("connection_p_mw", 0) == exactly(-3));
  }
}

TEST_CASE("an inverter gains reactive power as the frequency cuts its output") {
  Case data = sunny_island();
  data.renewables[0].droop_pu = {1.2, 1.3};
  data.renewables[0].droop_share = {1, -1};
  data.network.buses[0].load_mw = 1.5;
  data.network.buses[0].load_mvar = 3;  // more than the generator alone can give
  Answer answer(data, {1, 1.2});
  CHECK(answer.state("unit_p_mw", 1) == exactly(1.5));
  CHECK(answer.state("unit_q_mvar", 1) == exactly(2));
  CHECK(answer.state("vm_pu", 0) == exactly(0.96));
  // A MW more costs the plant 0.5 MW and so frees 0.375 Mvar, at 25 Mvar per pu.
  CHECK(answer.gradient("undervoltage", "bus 1")[1] == exactly(-0.375 / 25));
}

TEST_CASE("a storage's frequency droop cuts its discharge, but never its charge") {
  Case data = busbar({0.1});
  data.generators = {rig::generator("G", 0, 2)};
  data.storages = {rig::storage("B", 0, 1)};
  data.storages[0].frequency_droop_hz = {0, 2};
  data.storages[0].frequency_droop_share = {1, 0};
  CHECK(Answer(data, {1, 0.6, 1}).state("unit_p_mw", 1) == exactly(0.5));
  Answer charging(data, {1, 2, -0.9});
  CHECK(charging.state("df_hz", 0) == exactly(1));
  CHECK(charging.state("unit_p_mw", 1) == exactly(-0.9));
}

TEST_CASE("a unit that is not available gives no power of either kind and forms no island") {
  Case data = busbar({0.5});
  data.network.buses[0].load_mvar = 1.5;
  data.generators = {rig::generator("G", 0, 2), rig::generator("out", 0, 2)};
  data.generators[1].min_mw = 0;
  data.generators[1].max_output_mw = {0};
  data.storages = {former(0)};
  data.storages[0].available = {0};
  data.renewables = {{"PV", 0, 1, {0}, {0.92, 1.08}, {1, -1}, false, 0, {0}}};
  Answer answer(data, {1, 1, 0.5, 0, 0, 0});
  CHECK(answer.state("vm_pu", 0) == exactly(0.94));
  for (const size_t unit : {1, 2, 3}) {
    CHECK(answer.state("unit_q_mvar", unit) == 0);
  }
  CHECK(answer("backup energy", "B") == -1);
  CHECK(answer("minimum output", "out") == -1);
  CHECK(answer.gradient("generator", "G")[4] == 0);
  CHECK(Answer(data, {0, 1, 0, 0, 0, 2})("undervoltage", "bus 1") == 0.95);
  data.outages[0].generators = {0};
  CHECK(obstacles_of(data).find("no generator or grid-forming storage that may run:") !=
        std::string::npos);
}

TEST_CASE("an island's frequency cannot fall below 0 Hz, even without a limit") {
  Case data = busbar({1.1});
  data.generators = {rig::generator("G", 0, 2)};
  data.generators[0].droop_mw_per_hz = 0.01;
  CHECK(Answer(data, {1, 0.5})("underfrequency", the_island) == exactly(60 - 50));
  CHECK(worst(Answer(data, {1, 1})) < 0);
}

TEST_CASE("a storage needs room for what an island gives it, at the higher of its two levels") {
  Case data = busbar({0.1});
  data.storages = {former(0)};
  data.storages[0].backup_minutes = 0;
  data.storages[0].absorb_minutes = 90;
  data.renewables = {{"PV", 0, 1, {0.5}}};
  const double stored_mwh = 0.4 * 0.8 * 1.5;
  Answer charging(data, {-0.2, 1.8});
  CHECK(charging("room to charge", "B") == exactly((stored_mwh - 0.2) / 2));
  CHECK(charging.gradient("room to charge", "B")[1] == exactly(0.5));
  Answer discharging(data, {0.3, 1});
  CHECK(discharging("room to charge", "B") == exactly((stored_mwh - 0.7) / 2));
  CHECK(discharging.gradient("room to charge", "B")[0] == exactly(0.5));
  CHECK(discharging.oracle.describe().reads_column == std::vector<uint8_t>{1, 1, 0});
  CHECK(obstacles_of(data).ends_with("can take at most 0.1 MW"));  // it starts full
  data.storages[0].initial_mwh = 1.5;
  CHECK(obstacles_of(data).empty());
}

TEST_CASE("a dead bus with load fails whatever its band, also if that load is a shunt") {
  Case data = busbar({0, 1, 0, 0});
  data.network.buses[2].shunt_mw = 0.5;
  data.network.buses[3].shunt_mvar = 0.5;
  data.bus_min_voltage_pu = {0.9, 0, 0.8, 0.9};
  data.bus_max_voltage_pu = {1.1, 1.1, 1.02, 1.1};
  const Answer dead(data, {});
  CHECK(dead("undervoltage", "bus 2") == 1);
  CHECK(dead("undervoltage", "bus 3") == 0.8);
  CHECK(dead("undervoltage", "bus 4") == -1);
  data.generators = {rig::generator("G", 0, 1.2)};
  CHECK(obstacles_of(data).find("1.32 MW of load") != std::string::npos);
  data.outages = {{"none"}};
  const Answer live(data, {});
  CHECK(live("overvoltage", "bus 3") == closely(-0.02));
  CHECK(live("undervoltage", "bus 3") == closely(-0.2));
}

TEST_CASE("output that nothing can take is an obstacle, unless losses might") {
  Case data = rig::chain(2);
  data.network.buses[1].load_mw = 1;
  data.generators = {rig::generator("G", 0, 2)};
  data.renewables = {{"PV", 1, 3, {2.5}}};
  // At its rated 0.6 pu of current, the line loses 0.02 * 0.36 * 10 MW.
  CHECK(obstacles_of(data).ends_with("can take at most 1.072 MW"));
  SUBCASE("curtailment") { data.renewables[0].curtailable = true; }
  SUBCASE("a storage") { data.storages = {rig::storage("B", 0, 1.5)}; }
  SUBCASE("an unrated line") { data.network.branches[0].rating_mva = 0; }
  SUBCASE("a frequency droop") {
    data.renewables[0].frequency_droop_hz = {0.2, 2.7};
    data.renewables[0].frequency_droop_share = {1, 0.4};
  }
  CHECK(obstacles_of(data).empty());
}

TEST_CASE("connections share a part by its impedances, and each can be lost or overloaded") {
  Case data = busbar({0.3, 3, 0});
  data.network.branches[0].x_pu = 1e-5;
  data.network.branches[1].x_pu = 2e-5;
  data.generators = {rig::generator("G", 0, 2)};
  data.connections = {{.name = "west", .bus = 0, .rating_mva = 2},
                      {.name = "east", .bus = 2, .rating_mva = 0.8}};
  data.outages = {{"none"}};
  Answer both(data, {1, 0.5});
  CHECK(both.state("connection_p_mw", 0) == closely(1.8));
  CHECK(both("grid connection", "west") == closely(-0.1));
  CHECK(both("grid connection", "east") == closely(0.25));
  CHECK(both.gradient("grid connection", "west")[1] == closely(-0.5));
  CHECK(both.gradient("grid connection", "east")[1] == closely(0));

  data.outages[0].connections = {0};
  Answer east(data, {1, 0.5});
  CHECK(east.state("connection_p_mw", 0) == 0);
  CHECK(east("grid connection", "east") == closely(2.8 / 0.8 - 1));
  CHECK(east("no solution", "part fed by east") == -1);
  CHECK(obstacles_of(data).find("units and grid connections for at most 2.8 MW:") !=
        std::string::npos);

  data.outages[0].branches = {0};
  Answer parted(data, {1, 0.5});
  CHECK(parted.state("df_hz", 0) == closely(0.2));
  CHECK(parted.state("island", 1) == 0);
  CHECK(parted.state("to_p_mw", 1) == closely(3));
  CHECK(parted.state("from_p_mw", 0) == 0);
}

}  // namespace
}  // namespace gridbrace::acpf
