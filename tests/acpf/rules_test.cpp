// Small cases whose answers follow by hand.
#include "answer.hpp"
#include "plain_flow.hpp"

namespace gridbrace::acpf {
namespace {

/// A 2 MW generator and a 1 MVA storage. Columns: on, generator MW, storage MW.
Case one_bus(double load_mw, double load_mvar) {
  Case data = rig::chain(1);
  data.network.buses[0].load_mw = load_mw;
  data.network.buses[0].load_mvar = load_mvar;
  data.generators = {rig::generator("G", 0, 2)};
  data.storages = {rig::storage("B", 0, 1)};
  return data;
}

TEST_CASE("a one-bus island follows its droop curves") {
  Answer answer(one_bus(1.5, 0.5), {1, 1, 0.2});
  CHECK(answer.state("df_hz", 0) == exactly(-0.3));
  CHECK(answer.state("vm_pu", 0) == exactly(0.98));
  CHECK(answer("generator", "G") == exactly(std::hypot(1.3, 0.5) / 2 - 1));
  CHECK(answer("inverter", "B") == exactly(-0.8));
  CHECK(answer("overvoltage", "bus 1") == exactly(-0.07));
  CHECK(answer("undervoltage", "bus 1") == exactly(-0.03));
  CHECK(answer("no solution", "island of bus 1") == -1);
  const std::vector<double> slopes = answer.gradient("generator", "G");
  CHECK(slopes[1] == exactly(0));
  CHECK(slopes[2] == exactly(-1.3 / std::hypot(1.3, 0.5) / 2));
}

TEST_CASE("an island keeps a running generator between 0 and max_mw, whatever its rating") {
  Case data = one_bus(0.5, 0);
  data.generators[0].rating_mva = 4;
  Answer absorbing(data, {1, 1, 0.9});
  CHECK(absorbing("minimum output", "G") == exactly(0.4 / 4));
  CHECK(absorbing.gradient("minimum output", "G")[2] == exactly(0.25));
  data.network.buses[0].load_mw = 2.5;
  Answer overloaded(data, {1, 1, 0.2});
  CHECK(overloaded("generator", "G") < 0);
  CHECK(overloaded("maximum output", "G") == exactly(0.3 / 4));
  CHECK(overloaded.gradient("maximum output", "G")[2] == exactly(-0.25));
}

TEST_CASE("a switch is limited like a line, but not called one") {
  Case data = rig::chain(3);
  data.generators = {rig::generator("G", 0, 2)};
  data.network.buses[2].load_mw = 1;
  for (Branch& branch : data.network.branches) {
    branch.rating_mva = 0.5;
  }
  data.network.branches[0].name = "1-2";
  data.network.branches[1].name = "switch 2-3";
  Answer answer(data, {1, 1});
  const double overload = 1 / answer.state("vm_pu", 2) / 0.5 - 1;
  CHECK(answer("line", "line 1-2") == exactly(overload));
  CHECK(answer("line", "switch 2-3") == exactly(overload));
}

TEST_CASE("solutions on corners and limits are found") {
  struct Row {
    double load_mvar, storage_mw, vm_pu;
  };
  for (const Row row : {Row{0, 0, 1},
                        {1, 0, 0.96},  // the dead band's ends
                        {-1.25, 0, 1.05},
                        {1 + 1e-7, 0, 0.96 - 2e-9},
                        {2, 0, 0.94},
                        {2.2, 0.8, 0.936},  // where the inverter begins to clip
                        {2.4, 0.8, 0.928},
                        {1.5, 1, 0.94},  // an inverter with nothing left
                        {1.5, -1.2, 0.94},
                        {3 - 1e-6, 0, 0.92 + 2e-8},  // just short of full saturation
                        {-3 + 7e-6, 0, 1.08 - 1.2e-7}}) {
    CAPTURE(row.load_mvar);
    Answer answer(one_bus(1, row.load_mvar), {1, 1, row.storage_mw});
    CHECK(answer.state("vm_pu", 0) == exactly(row.vm_pu));
  }
}

TEST_CASE("an inverter at its rating has no reactive power, however the rating rounds") {
  for (int tenths = 1; tenths <= 30; ++tenths) {
    Case data = one_bus(1, 1.5);
    data.storages[0].rating_mva = tenths / 10.0;
    Answer answer(data, {1, 1, tenths / 10.0});
    CHECK(answer("inverter", "B") == 0);
    CHECK(answer.gradient("undervoltage", "bus 1")[2] == 0);
  }
}

TEST_CASE("an island whose generator has a dead band leaves it") {
  Case data = one_bus(1, 0.5);
  data.generators[0].droop_pu = {0.85, 0.87, 1.1, 1.12};
  data.generators[0].droop_share = {1, 0, 0, -1};
  CHECK(Answer(data, {1, 1, 1}).state("vm_pu", 0) == exactly(0.865));
}

TEST_CASE("a part without a solution violates its indicator alone") {
  for (const double load_mvar : {3.001, 30.0, -3.001}) {
    Answer answer(one_bus(1, load_mvar), {1, 1, 0});
    CHECK(answer("no solution", "island of bus 1") == 1);
    CHECK(std::ranges::count(answer.values, -1.0) == std::ssize(answer.values) - 1);
    CHECK(std::isnan(answer.state("vm_pu", 0)));
    CHECK(std::isnan(answer.gradient("undervoltage", "bus 1")[1]));
  }
  Answer overloaded(one_bus(1, 30), {1, 1, -1.5});
  CHECK(overloaded("inverter", "B") == exactly(0.5));
  CHECK(overloaded.gradient("inverter", "B")[2] == exactly(-1));
  const Answer nonsense(one_bus(1, 0), {1, NAN, INFINITY});
  CHECK(nonsense("no solution", "island of bus 1") == 1);
  CHECK(std::ranges::all_of(nonsense.values, [](double g) { return std::isfinite(g); }));
}

TEST_CASE("a line carries load up to its nose and no further") {
  // Over a pure reactance x, a load P leaves U^2 = 1/2 + sqrt(1/4 - (xP)^2).
  Case data = rig::chain(2);
  data.outages = {{"none"}};
  data.network.branches[0].r_pu = 0;
  data.network.branches[0].x_pu = 0.5;
  for (const double p_pu : {0.3, 0.9, 0.99999}) {
    data.network.buses[1].load_mw = 10 * p_pu;
    const double vm_pu = std::sqrt(0.5 + std::sqrt(0.25 - p_pu * p_pu / 4));
    const Answer answer(data, {});
    CHECK(answer("undervoltage", "bus 2") == exactly(0.95 - vm_pu));
    CHECK(answer("line", "line 1-2") == exactly(p_pu / vm_pu / 0.6 - 1));
  }
  data.network.buses[1].load_mw = 10.001;
  CHECK(Answer(data, {})("no solution", "grid-connected part") == 1);
}

TEST_CASE("a dead bus counts only if it has load") {
  Case data = rig::chain(4);
  data.network.buses[1].load_mvar = 0.1;
  data.network.buses[2].load_mw = 1;
  data.loads = {{"asleep", {2}, {0}}};
  data.generators = {rig::generator("off", 0, 2), rig::generator("no droop", 3, 2)};
  data.generators[1].droop_mw_per_hz = 0;
  data.storages = {rig::storage("B", 0, 1)};
  Answer answer(data, {0, 1, 0, 5, 5});
  CHECK(answer("undervoltage", "bus 2") == 0.95);
  CHECK(std::ranges::count(answer.values, -1.0) == std::ssize(answer.values) - 1);
  CHECK(answer.state("vm_pu", 1) == 0);
  CHECK(answer.gradient("undervoltage", "bus 2") == std::vector<double>(7));
}

TEST_CASE("the description names scenarios and leaves out what has no limit") {
  Case data = rig::chain(3);
  data.network.buses[1].auxiliary = true;
  data.network.branches[0].rating_mva = 0;
  data.generators = {rig::generator("G", 0, 2)};
  data.storages = {rig::storage("B", 0, 1)};
  const sdk::OracleInfo info = Oracle(data).describe();
  CHECK(info.reads_column == std::vector<uint8_t>{1, 1, 1, 0, 0});
  std::string names;
  for (const sdk::Constraint& constraint : info.constraints) {
    CHECK(constraint.scenario == "nominal/main_grid");
    CHECK((constraint.flags == GB_CONSTRAINT_INDICATOR) == (constraint.kind == "no solution"));
    names += constraint.element + ",";
  }
  CHECK(names == "line 2-3,G,B,bus 1,bus 3,bus 1,bus 3,G,G,island of bus 1,");
}

TEST_CASE("obstacles are reported only when certain") {
  Case data = rig::chain(6);
  data.outages = {{"cut", false, {2}}};
  const auto reasons = [&] {
    std::string text;
    for (const std::string& reason : Oracle(data).obstacles()) {
      text += reason;
    }
    return text;
  };
  CHECK(reasons().empty());
  data.network.buses[4].load_mw = 3;
  CHECK(reasons() ==
        "outage cut cuts off buses 4 to 6, which have load and no generator: at least 3 MW is "
        "without supply at step 0 under deviation nominal");
  data.generators = {rig::generator("G", 5, 2)};
  CHECK(reasons() ==
        "outage cut cuts off buses 4 to 6, which have 3 MW of load at step 0 under deviation "
        "nominal and units for at most 2 MW: at least 1 MW is missing");
  data.storages = {rig::storage("B", 3, 1.5)};
  CHECK(reasons().empty());
  data.renewables = {{"PV", 1, 0.5, {0.6}}};
  CHECK(reasons() ==
        "PV gives 0.6 MW at step 0 under deviation nominal, but its inverter is rated 0.5 MVA");
  data.renewables.clear();
  data.grid.voltage_pu = 1.06;
  CHECK(reasons() == "the grid holds bus 1 at 1.06 pu, outside the limits 0.95 to 1.05 pu");
}

TEST_CASE("a plain flow serves several references, shifts and unsupplied buses") {
  Network network = rig::chain(6).network;
  network.branches[2].tap = 1.05;
  network.branches[2].shift_deg = 150;
  network.branches[3].in_service = false;
  network.sources = {{"west", 0, SourceControl::reference, 0, 0, 1.04, 10},
                     {"east", 2, SourceControl::reference, 0, 0, 1.0, 10},
                     {"adrift", 5, SourceControl::voltage, 1}};
  std::vector<double> vm_pu(6);
  std::vector<double> va_deg(6);
  REQUIRE(plain_flow(network, vm_pu, va_deg));
  CHECK(vm_pu[1] == exactly(1.02));
  CHECK(vm_pu[3] == exactly(1 / 1.05));
  CHECK(va_deg[3] == exactly(-140));
  CHECK(std::isnan(vm_pu[4]));
  CHECK(std::isnan(vm_pu[5]));
  network.buses[3].load_mw = 1e4;
  CHECK_FALSE(plain_flow(network, vm_pu, va_deg));
}

}  // namespace
}  // namespace gridbrace::acpf
