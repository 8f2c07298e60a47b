/// A case sees the network as its file has it. The expected values are pandapower 3.5.6's.
#include "readers/pandapower_json.hpp"

using namespace gridbrace;
using namespace gridbrace::test;
using doctest::Approx;

namespace {

const std::string line_columns =
    "'from_bus','to_bus','length_km','r_ohm_per_km','x_ohm_per_km','c_nf_per_km','max_i_ka'";
const std::string switch_columns = "'bus','element','et','closed','z_ohm','in_ka'";
const std::string load_columns = "'bus','p_mw','q_mvar'";

/// A 10 kV feeder 0-1-2 with 1 MW at its end, and `changes` in place of its tables.
std::string feeder(Frames changes) {
  changes.insert({{"bus", {"'vn_kv'", {"10", "10", "10", "10"}}},
                  {"ext_grid", {"'bus','vm_pu'", {"0,1"}}},
                  {"line", {line_columns, {"0,1,3,0.4,0.3,0,0.4", "1,2,3,0.4,0.3,0,0.4"}}},
                  {"load", {load_columns, {"2,1,0"}}}});
  return json(std::move(changes));
}

/// Two buses, 0 and 1, with the given rows of mpc.bus and mpc.gen.
std::string two_buses(const std::string& buses, const std::string& generators,
                      const std::string& impedance = "0.24 0.18") {
  return fmt::format(
      "function mpc = two\nmpc.version = '2';\nmpc.baseMVA = 10;\nmpc.bus = [{}];\n"
      "mpc.gen = [{}];\nmpc.branch = [0 1 {} 0 0 0 0 0 0 1];\n",
      buses, generators, impedance);
}

double number_after(const std::string& text, const std::string& label) {
  INFO(text);
  REQUIRE(contains(text, label));
  return std::stod(text.substr(text.find(label) + label.size()));
}

class OneStep : public Scratch {
 public:
  explicit OneStep(const std::string& network) {
    write("network", network);
    write("idle.csv", "step\n0\n");
    write("base.yaml", R"(format: gridbrace-case/1
horizon: {steps: 1, step_minutes: 60}
network: network
grid: {bus: 0, max_buy_mw: 10, max_sell_mw: 10, buy_price: 50, sell_price: 40}
)");
  }

  Outcome check(const std::string& changes = "") const {
    write("case.yaml", "extends: base.yaml\n" + changes);
    return gridbrace({"check", "case.yaml", "idle.csv", "--json"});
  }
  [[nodiscard]] double worst(const std::string& changes = "") const {
    return number_after(check(changes).out, "\"worst\":");
  }
  [[nodiscard]] Case read_with(const std::string& changes) const {
    InputFiles files;
    return read_case(write("case.yaml", "extends: base.yaml\n" + changes), {}, files).data;
  }

  /// The case that init writes into start/, which must have a feasible schedule.
  [[nodiscard]] Case started(const std::string& network = "network") const {
    REQUIRE(gridbrace({"init", network, "--out", "start"}).status == 0);
    const Outcome outcome = gridbrace({"run", "start/pipeline.yaml", "--out", "out"});
    INFO(read("start/case.yaml"), outcome.out, outcome.err);
    CHECK(outcome.status == 0);
    InputFiles files;
    return read_case(path("start/case.yaml"), {}, files).data;
  }
};

}  // namespace

TEST_CASE("a transformer's rated current is at its winding's voltage, not its bus's") {
  const OneStep study(feeder(
      {{"bus", {"'vn_kv'", {"20", "0.4"}}},
       {"line", {line_columns, {}}},
       {"load", {load_columns, {"1,0.6,0.1"}}},
       {"trafo",
        {"'hv_bus','lv_bus','sn_mva','vn_hv_kv','vn_lv_kv','vk_percent','vkr_percent','pfe_kw',"
         "'i0_percent'",
         {"0,1,0.63,21,0.42,4,1,1,0.2"}}}}));
  CHECK(study.worst("limits: {voltage_pu: [0.9, 1.1]}") == Approx(0.0345).epsilon(1e-4));
}

TEST_CASE("a switch that an outage closes has its impedance and its rating") {
  const OneStep study(
      feeder({{"bus", {"'vn_kv'", {"0.4", "0.4", "0.4"}}},
              {"line", {line_columns, {"0,1,0.01,0.1,0.08,0,0.5", "0,2,0.01,0.1,0.08,0,0.5"}}},
              {"load", {load_columns, {"2,0.2,0"}}},
              {"switch", {switch_columns, {"1,2,'b',false,0.1,0.1"}}}}));
  const std::string reroute = "scenarios: {outages: {a: {lines: [[0, 2]], close: [[1, 2]]}}}\n";
  CHECK(study.worst(reroute) == Approx(2.33).epsilon(1e-3));
  CHECK(study.worst(reroute + "limits: {voltage_pu: [9, 10]}") == Approx(9 - 0.8675).epsilon(1e-5));
}

TEST_CASE("a switch's rated current limits its line, which outages still name by its buses") {
  const OneStep study(feeder({{"switch", {switch_columns, {"0,0,'l',true,0,0.04"}}}}));
  CHECK(study.worst() == Approx(0.48).epsilon(1e-3));
  CHECK(contains(study.check().out, "switch 0-1 at 0"));
  const Case data =
      study.read_with("scenarios: {outages: {a: {lines: [[1, 0]]}, b: {each: line}}}");
  REQUIRE(data.outages.size() == 3);
  CHECK(data.network.branches[data.outages[0].branches.at(0)].name == "0-1");
}

TEST_CASE("a rated bus switch is limited, and its buses still stand for each other") {
  const OneStep study(feeder({{"switch", {switch_columns, {"2,3,'b',true,0,0.04"}}},
                              {"load", {load_columns, {"3,1,0"}}}}));
  CHECK(study.worst() == Approx(0.48).epsilon(1e-3));
  const Case data = study.read_with(
      "loads: {a: {buses: [2], profile: 0.5}}\nscenarios: {outages: {a: {lines: [[1, 3]]}}}");
  CHECK(data.load_mw == Series{0.5});
  CHECK(data.network.branches[data.outages[0].branches.at(0)].name == "1-2");
}

TEST_CASE("an outage can open a closed bus switch") {
  const OneStep study(feeder({{"switch", {switch_columns, {"2,3,'b',true,0,null"}}},
                              {"load", {load_columns, {"2,1,0", "3,0.2,0"}}}}));
  for (const std::string name : {"[3, 2]", "switch 2-3"}) {
    CHECK(study.check("scenarios: {outages: {breaker: {lines: [" + name + "]}}}").status == 1);
  }
  study.write("case.yaml", R"(extends: base.yaml
generators: {G: {bus: 3, min_mw: 0.05, max_mw: 0.5, cost_per_mwh: 100}}
scenarios: {outages: {none: {}, breaker: {lines: [[2, 3]]}}})");
  REQUIRE(study.gridbrace({"run", "default", "--case", "case.yaml", "--out", "out"}).status == 0);
  CHECK(number_after(study.read("out/result.json"), "\"cost\":") == Approx(62.5));
}

TEST_CASE("a switch that others bypass is refused with that reason") {
  const OneStep study(feeder(
      {{"switch",
        {switch_columns, {"1,2,'b',true,0,null", "2,3,'b',true,0,null", "3,1,'b',true,0,null"}}}}));
  check_refused([&] { return study.read_with("scenarios: {outages: {a: {lines: [[2, 3]]}}}"); },
                {"case.yaml:2", "no single switch"});
  CHECK(study.check("scenarios: {outages: {a: {lines: [[2, 3], [2, 1], '1-2']}}}").status == 1);
}

TEST_CASE("the voltage of the file's source draws a warning, or is taken") {
  const OneStep study(
      two_buses("0 3 0 0 0 0 1 1.04 0 10 1 1.1 0.9; 1 1 0.2 0 0 0 1 1 0 10 1 1.1 0.9",
                "0 0 0 10 -10 1.04 10 1 10 0"));
  const std::string plant =
      "renewables: {PV: {bus: 1, peak_mw: 1.6, rating_mva: 1.6, profile: 1}}\n";
  CHECK(study.check(plant).status == 0);
  CHECK(contains(study.check(plant).err, "holds 1.04 pu"));
  CHECK(study.check(plant + "grid: {voltage_pu: 1}").err.empty());
  CHECK(study.worst(plant + "grid: {voltage_pu: network}") == Approx(0.0211).epsilon(1e-4));
  check_refused([&] { return study.read_with("grid: {bus: 1, voltage_pu: network}"); },
                {"case.yaml:2", "no source", "bus 1"});
}

TEST_CASE("the file's tighter voltage limits draw a warning, or are taken bus by bus") {
  const OneStep study(two_buses("0 3 0 0 0 0 1 1 0 10 1 1 1; 1 1 1.5 0 0 0 1 1 0 10 1 1.03 0.97",
                                "0 0 0 10 -10 1 10 1 10 0"));
  CHECK(study.check().status == 0);
  CHECK(contains(study.check().err, "0.97 to 1.03 pu at bus 1."));
  CHECK(study.check("limits: {voltage_pu: [0.95, 1.05]}").err.empty());
  const Case data = study.read_with("limits: {voltage_pu: network}");
  CHECK(data.bus_min_voltage_pu == Series{0.95, 0.97});
  CHECK(data.bus_max_voltage_pu == Series{1.05, 1.03});
  CHECK(study.worst("limits: {voltage_pu: network}") == Approx(0.97 - 0.9622).epsilon(1e-4));
  check_refused([] { return OneStep(feeder({})).read_with("limits: {voltage_pu: network}"); },
                {"case.yaml:2", "no voltage limits"});
}

TEST_CASE("load that is modelled as a shunt is bought") {
  const OneStep study(
      two_buses("0 3 0 0 0 0 1 1 0 10 1 1.1 0.9; 1 1 0 0 1 0 1 1 0 10 1 1.1 0.9", ""));
  CHECK(number_after(study.check().out, "\"cost\":") == Approx(50));
  CHECK(study.check("grid: {max_buy_mw: 0.2}").status == 1);
}

TEST_CASE("init keeps a plant's reactive power") {
  const OneStep study(feeder({{"sgen", {"'bus','p_mw','q_mvar','sn_mva'", {"2,3,-1,3.3"}}}}));
  (void)study.started();
  study.write("base.yaml", R"(extends: start/case.yaml
horizon: {steps: 1}
grid: {buy_price: 50}
loads: {all: {profile: 1}}
generators: null
scenarios: null
)");
  CHECK(study.worst("limits: {voltage_pu: [0.5, 1]}") == Approx(0.0275).epsilon(1e-4));
}

TEST_CASE("init keeps a consuming generator, reactive limits and a storage's usable energy") {
  const Case data =
      OneStep(feeder({{"gen",
                       {"'bus','p_mw','vm_pu','min_p_mw','max_p_mw','min_q_mvar','max_q_mvar'",
                        {"2,-2,1,-2,0,null,null", "1,0.5,1,0,1,-0.05,0.1"}}},
                      {"storage",
                       {"'bus','p_mw','sn_mva','soc_percent','min_e_mwh','max_e_mwh'",
                        {"1,0,0.5,70,0.6,1"}}}}))
          .started();
  CHECK(data.renewables.empty());
  CHECK(data.load_mw.at(0) == Approx(0.4 + 2));
  CHECK(data.generators.at(0).max_mw == 0);  // which keeps its voltage control
  CHECK(data.generators.at(1).max_mvar == 0.1);
  CHECK(data.generators.at(1).droop_share == Series{1, -0.5});
  CHECK(data.storages.at(0).capacity_mwh == 0.4);
  CHECK(data.storages.at(0).initial_mwh == 0.1);
}

TEST_CASE("init keeps MATPOWER's dispatchable load") {
  const Case data =
      OneStep(two_buses("0 3 0 0 0 0 1 1 0 10 1 1.05 0.95; 1 1 1 0.1 0 0 1 1 0 10 1 1.05 0.95",
                        "0 0 0 10 -10 1 1 1 10 0; 1 -3 -0.6 0 -0.6 1 1 1 0 -3", "0.02 0.04"))
          .started();
  const IndividualLoad& demand = data.individual_loads.back();
  CHECK(demand.name == "gen_2");
  CHECK(demand.p_mw == Series(24, 3));
  CHECK(demand.q_mvar == Series(24, 0.6));
}

TEST_CASE("init rounds no output past its rating") {
  const Case data =
      OneStep(feeder({{"sgen", {"'bus','p_mw','sn_mva','scaling'", {"1,0.1000006,0.08,0.9"}}}}))
          .started();
  CHECK(data.renewables_mw.at(0) == Approx(0.09000054).epsilon(1e-10));
}

TEST_CASE("after init, each part of mv_oberrhein has a connection and a backup of its own") {
  const OneStep study("");
  const Case data = study.started(package_path("pandapower/networks/mv_oberrhein.json"));
  REQUIRE(data.parts.size() == 2);
  CHECK(data.connections.size() == 2);
  // The loads that pandapower's topology search finds from each external grid, at a profile of 0.4.
  CHECK(data.parts[0].load_mw[0] + data.parts[1].load_mw[0] == Approx(0.4 * (16.842 + 20.274)));
  CHECK(std::min(data.parts[0].load_mw[0], data.parts[1].load_mw[0]) == Approx(0.4 * 16.842));
}

TEST_CASE("the loadings of transformers, lines and switches are pandapower's") {
  const Outcome outcome = Scratch().run(
      {python_path(), source_path("tests/readers/ratings_peer.py"), build_path("bin/gridbrace")});
  INFO(outcome.out, outcome.err);
  CHECK(outcome.status == 0);
}
