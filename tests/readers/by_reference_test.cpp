/// What a case takes from its network file: names, loads, units and profiles.
#include <gridbrace/loads.hpp>

#include "readers/pandapower_json.hpp"

using namespace gridbrace;
using namespace gridbrace::test;
using doctest::Approx;

namespace {

/// A ring Yard-Mill-Farm, open at Yard's end of "Tie", and a Shed behind a breaker at the Farm.
Frames village(Frames changes = {}) {
  changes.insert(
      {{"bus", {"'name','vn_kv'", {"'Yard',10", "'Mill',10", "'Farm',10", "'Shed',10"}}},
       {"ext_grid", {"'bus','vm_pu'", {"0,1"}}},
       {"line",
        {"'name','from_bus','to_bus','length_km','r_ohm_per_km','x_ohm_per_km','c_nf_per_km','max_"
         "i_ka'",
         {"'L1.1 north',0,1,1,0.4,0.3,0,0.4", "'South',1,2,1,0.4,0.3,0,0.4",
          "'Tie',2,0,1,0.4,0.3,0,0.4"}}},
       {"switch",
        {"'name','bus','element','et','closed'",
         {"'Breaker',2,3,'b',true", "'Tie switch',0,2,'l',false", "'Fuse',1,1,'l',true"}}},
       {"load",
        {"'name','bus','p_mw','q_mvar','profile'",
         {"'Clinic',1,1,0.5,'H0'", "'Pump',1,2,0.4,null", "'Barn',3,0.5,0,'H0'"}}},
       {"sgen",
        {"'name','type','bus','p_mw','q_mvar','profile'",
         {"'V1.1 roof','PV',1,0.4,-0.1,'PV1'", "'Engine','CHP diesel',2,0.3,0,null",
          "'Digester','Biomass_MV',2,0.2,0,'PV1'", "'Odd','tidal',2,0.1,0,null"}}},
       {"storage",
        {"'name','bus','p_mw','max_e_mwh','efficiency_percent'", {"'Cell',1,0.1,0.6,0.95"}}}});
  return changes;
}

/// The network with profiles of two columns per table, from rows "'TIME',FIRST,SECOND".
std::string with_profiles(const std::vector<std::string>& rows) {
  const auto table = [&](const char* columns) {
    return fmt::format(
        R"({{"_class": "DataFrame", "_object": {{"columns": ["time", {}], "data": [[{}]]}}}})",
        columns, replaced(fmt::format("{}", fmt::join(rows, "],[")), "'", "\""));
  };
  return replaced(json(village()), "\"unused\": NaN",
                  fmt::format(R"("profiles": {{"load": {}, "renewables": {}}})",
                              table(R"("H0_pload", "H0_qload")"), table(R"("PV1", "PV2")")));
}

class Village : public Scratch {
 public:
  explicit Village(const std::string& network = json(village())) {
    write("net.json", network);
    write("base.yaml", R"(format: gridbrace-case/1
horizon: {steps: 2, step_minutes: 60}
network: net.json
grid: {bus: 0, max_buy_mw: 10, max_sell_mw: 10, buy_price: 50, sell_price: 40}
network_units: {generators: {cost_per_mwh: 90}, kinds: {tidal: {section: renewables}}}
renewables: {Odd: {curtailable: true}}
)");
  }

  Case with(const std::string& changes, const std::vector<std::string>& assignments = {}) const {
    std::vector<Override> overrides(assignments.size());
    std::ranges::transform(assignments, overrides.begin(), parse_override);
    InputFiles files;
    return read_case(write("case.yaml", "extends: base.yaml\n" + changes), overrides, files).data;
  }
  void refuses(const std::string& changes, std::initializer_list<std::string> parts) const {
    check_refused([&] { return with(changes); }, parts);
  }
  [[nodiscard]] std::string warnings(const std::string& changes) const {
    write("case.yaml", "extends: base.yaml\n" + changes);
    return gridbrace({"inspect", "case.yaml"}).err;
  }
  /// The file's name of the branch that an outage opens or closes.
  [[nodiscard]] std::string operated(const std::string& keys) const {
    const Case data = with("scenarios: {outages: {o: {" + keys + "}}}");
    const Outage& outage = data.outages.at(0);
    return data.network
        .branches[(outage.branches.empty() ? outage.closed_branches : outage.branches).at(0)]
        .label;
  }
};

std::string listed_names(const auto& units) {
  std::string names;
  for (const auto& unit : units) {
    names += (names.empty() ? "" : "|") + unit.name;
  }
  return names;
}

}  // namespace

TEST_CASE("buses, lines and switches go by the file's names") {
  const Village study;
  CHECK(study.with("generators: {New: {bus: Mill, min_mw: 0, max_mw: 1, cost_per_mwh: 1}}")
            .generators.back()
            .bus == 1);
  CHECK(study.with("loads: {a: {buses: [Farm, Shed], profile: 3}}").load_mw == Series{4.5, 4.5});
  CHECK(study.operated("lines: [South]") == "South");
  CHECK(study.operated("lines: [line South]") == "South");
  CHECK(study.operated("lines: [[Mill, 0]]") == "L1.1 north");
  CHECK(study.operated("lines: [Breaker]") == "Breaker");
  CHECK(study.operated("lines: [[Shed, Farm]]") == "Breaker");
  CHECK(study.operated("lines: [Fuse]") == "Fuse");
  CHECK(study.operated("close: [Tie switch]") == "Tie switch");
  CHECK(study.operated("close: [Tie]") == "Tie switch");
  study.refuses("grid: {bus: Yrad}", {"case.yaml:2", "Did you mean \"Yard\""});
  study.refuses("grid: {bus: ''}", {"no bus of that name", "number"});
  study.refuses("scenarios: {outages: {o: {lines: [Soth]}}}", {"Did you mean \"South\""});
}

TEST_CASE("a name that is shared or looks like a number is never taken by guess") {
  const Village study(replaced(
      json(village({{"bus", {"'name','vn_kv'", {"1,10", "'Twin',10", "'Twin',10", "'77',10"}}}})),
      "South", "Tie"));
  study.refuses("grid: {bus: Twin}", {"2 buses of that name", "1 or 2"});
  study.refuses("grid: {bus: 77}", {"read as a number", "has the number 3"});
  study.refuses("scenarios: {outages: {o: {lines: [Tie]}}}", {"2 branches", "\"1-2\" or \"2-0\""});
  CHECK(study.with("grid: {bus: 1}").grid.bus == 1);
  CHECK(contains(study.warnings("grid: {bus: '1'}"), "has the number 0"));
}

TEST_CASE("MATPOWER's bus names and fuels are kept") {
  const Village study(
      replaced(small_network, "Inf 0]", "Inf 0; 30 1 0 0 0 1 10 1 2 0]") +
      "mpc.bus_name = {\n'Top  ';\n'O''Hare';\n'End';\n};\nmpc.genfuel = {'coal'; 'wind'};\n");
  study.write("base.yaml", replaced(small_case, "small.m", "net.json") + "network_units: {}");
  const Case data = study.with("generators: {G: {bus: O'Hare}}");
  CHECK(data.generators.at(0).bus == 1);
  CHECK(data.renewables.at(0).output_mw.at(0) == 1);
}

TEST_CASE("a branch's rating is overridden by its name") {
  const Village study;
  CHECK(study.with("branch_ratings_mva: {South: 9}").network.branches.at(1).rating_mva == 9);
  CHECK(study.with("", {"branch_ratings_mva.L1.1 north=8"}).network.branches.at(0).rating_mva == 8);
  CHECK(study.with("", {"branch_ratings_mva.0-1=7"}).network.branches.at(0).rating_mva == 7);
  study.refuses("branch_ratings_mva: {South: 0}", {"at least"});
  CHECK(study.with("branch_ratings_mva: {South: 9}", {"branch_ratings_mva.1-2=8"})
            .network.branches.at(1)
            .rating_mva == 8);
}

TEST_CASE("units come from the file by their kinds, under the case's keys") {
  const Village study;
  const Case plain = study.with("");
  CHECK(listed_names(plain.generators) == "Engine|Digester");
  CHECK(listed_names(plain.renewables) == "V1.1 roof|Odd");
  CHECK(plain.renewables[0].q_mvar == Series{-0.1, -0.1});
  CHECK(plain.storages.at(0).efficiency == 0.95);
  CHECK(study.warnings("").empty());

  const std::string layers =
      "network_units: {kinds: {Biomass_MV: {cost_per_mwh: 60, min_mw: 0.1}}}\n";
  CHECK(study.with(layers).generators[0].cost_per_mwh == 90);
  CHECK(study.with(layers).generators[1].cost_per_mwh == 60);
  const Generator own =
      study.with(layers + "generators: {Digester: {cost_per_mwh: 50}}").generators[1];
  CHECK(std::tuple(own.cost_per_mwh, own.min_mw, own.max_mw) == std::tuple(50, 0.1, 0.2));
  CHECK(study.with("", {"renewables.V1.1 roof.curtailable=true"}).renewables[0].curtailable);
  CHECK(listed_names(study.with("", {"generators.V1.1 roof.cost_per_mwh=1"}).generators) ==
        "V1.1 roof|Engine|Digester");
  study.refuses("generators: {Engien: {max_mw: 1}}", {"Did you mean \"Engine\""});
  study.refuses("network_units: {kinds: {pv: {}}}", {"Did you mean \"PV\""});
  study.refuses("network_units: {kinds: {storage: {section: generators}}}", {"Cell cannot go"});
  study.refuses("network_units: {storages: {curtailable: true}}", {"unknown key"});
}

TEST_CASE("null removes a unit of the file, even one that a base case has changed") {
  const Village study;
  CHECK(listed_names(study.with("renewables: {Odd: null}").renewables) == "V1.1 roof");
  CHECK(listed_names(study.with("renewables: {V1.1 roof: null}").renewables) == "Odd");
  CHECK(listed_names(study.with("", {"renewables.V1.1 roof=null"}).renewables) == "Odd");
  CHECK(study.with("storages: null").storages.empty());
  CHECK(listed_names(
            study.with("network_units: {kinds: {Biomass_MV: {section: none}}}").generators) ==
        "Engine");
  study.refuses("renewables: {Od: null}", {"Did you mean \"Odd\""});
}

TEST_CASE("a kind that is not known draws a warning, and shared names are told apart") {
  const Village study(json(village(
      {{"sgen",
        {"'name','type','bus','p_mw'",
         {"'Odd','tidal',1,1", "'A,B','wave',1,1", "'A,B','PV',1,1", "'Diesel 2',null,1,1"}}}})));
  CHECK(contains(study.warnings(""), "kind \"wave\""));
  CHECK(listed_names(study.with("").renewables) == "Odd|A_B (sgen 1)|A_B (sgen 2)");
  CHECK(listed_names(study.with("").generators) == "Diesel 2");
}

TEST_CASE("a plant holds a fixed reactive power or power factor in place of the file's") {
  const Village study;
  CHECK(study.with("renewables: {Odd: {q_mvar: [0.1, 0.2]}}").renewables[1].q_mvar ==
        Series{0.1, 0.2});
  const Renewable plant = study.with("", {"renewables.V1.1 roof.power_factor=-0.8"}).renewables[0];
  CHECK(plant.mvar_per_mw == Approx(-0.75));
  CHECK(plant.q_mvar == Series{0, 0});
  CHECK(study.with("network_units: {renewables: {voltage_droop: [[0.9, 1], [1.1, -1]]}}")
            .renewables[0]
            .q_mvar.empty());
  study.refuses("renewables: {Odd: {q_mvar: 0, power_factor: 1}}", {"exclude each other"});
  study.refuses("renewables: {Odd: {power_factor: 0}}", {"q_mvar"});
}

TEST_CASE("loads of one bus go to different groups, and have series of their own") {
  const Village study;
  CHECK(study.with("loads: {all: {buses: rest, profile: 2}}").individual_loads.empty());
  const Case data = study.with(R"(loads:
  all: {buses: rest, profile: 2, q_profile: [0, 1], zip: [0.3, 0.2, 0.5], q_zip: [1, 0, 0]}
  Pump: {p_mw: [1, 4], sheddable: true}
  charger: {bus: Mill, p_mw: 0.8, power_factor: 0.8})");
  const std::vector<IndividualLoad>& loads = data.individual_loads;
  REQUIRE(listed_names(loads) == "Clinic|Pump|Barn|charger");
  CHECK(data.load_mw[1] == Approx(2 + 4 + 1 + 0.8));
  CHECK(data.sheddable_mw == Series{1, 4});
  CHECK(loads[0].q_mvar == Series{0, 0.5});
  CHECK(std::tuple(loads[0].p_impedance_share, loads[0].p_current_share,
                   loads[0].q_impedance_share) == std::tuple(0.3, 0.2, 1));
  CHECK(loads[1].q_mvar[1] == Approx(0.8));  // at the file's power factor
  CHECK(loads[3].q_mvar[0] == Approx(0.6));
  CHECK(study.with("loads: {a: {loads: [Barn, 1], sheddable: true}}").sheddable_mw ==
        Series{2.5, 2.5});
  study.refuses("loads: {a: {loads: [Pmup]}}", {"Did you mean \"Pump\""});
  study.refuses("loads: {a: {loads: [Pump]}, b: {loads: [load 1]}}", {"already in load group a"});
  study.refuses("loads: {a: {buses: [Mill], p_mw: 1}}", {"one load", "has 2"});
  study.refuses("loads: {a: {buses: rest, zip: [30, 20, 50]}}", {"add up to 1"});
  study.refuses("loads: {a: {bus: Mill}}", {"p_mw"});
}

TEST_CASE("a load that depends on voltage is solved as pandapower does") {
  // pandapower 3.5.6 gives 0.97559 pu.
  const Village study(
      json({{"bus", {"'vn_kv'", {"10", "10", "10"}}},
            {"ext_grid", {"'bus','vm_pu'", {"0,1"}}},
            {"line",
             {"'from_bus','to_bus','length_km','r_ohm_per_km','x_ohm_per_km','c_nf_per_km'",
              {"0,1,3,0.4,0.3,0", "1,2,3,0.4,0.3,0"}}},
            {"load",
             {"'bus','p_mw','q_mvar','const_z_p_percent','const_i_p_percent','const_z_q_percent','"
              "const_i_q_percent'",
              {"2,1,0,30,0,0,0"}}}}));
  CHECK(contains(study.gridbrace({"flow", "net.json"}).out, "2,0.97559"));
  study.write("idle.csv", "step\n0\n1\n");
  (void)study.with("network_units: null\nrenewables: null");
  REQUIRE(study.gridbrace({"check", "case.yaml", "idle.csv", "--state", "state.csv"}).status == 0);
  CHECK(contains(study.read("state.csv"), ",2,0.97559"));
}

TEST_CASE("embedded profiles are averaged over the steps, through the hour that autumn repeats") {
  const Village study(with_profiles({"'30.10.2016 01:30',9,9", "'30.10.2016 02:00',0.2,1",
                                     "'30.10.2016 02:30',0.4,1", "'30.10.2016 02:00',0.6,0",
                                     "'30.10.2016 02:30',1,0", "'30.10.2016 03:00',null,0",
                                     "'30.10.2016 03:30',1,0"}));
  const std::string night = "network_profiles: true\nhorizon: {start: 2016-10-30 00:00}\n";  // UTC
  const Case data = study.with(night);
  CHECK(data.individual_loads.at(0).p_mw[0] == Approx(0.3));
  CHECK(data.individual_loads[0].p_mw[1] == Approx(0.8));
  CHECK(data.individual_loads[0].q_mvar == Series{0.5, 0});
  CHECK(data.individual_loads[1].p_mw == Series{2, 2});  // it names no profile
  CHECK(data.renewables[0].output_mw[1] == Approx(0.4 * 0.8));
  CHECK(data.generators[1].max_output_mw[1] == Approx(0.2 * 0.8));
  CHECK(study.with(night + "loads: {Clinic: {profile: 1}}").individual_loads[0].p_mw ==
        Series{1, 1});
  CHECK(study.with(night, {"renewables.V1.1 roof.profile=1"}).renewables_mw == Series{0.5, 0.5});
  const Case later = study.with(
      "network_profiles: {year: 2016}\nhorizon: {steps: 1, start: 2025-10-30 02:00+01:00}");
  CHECK(later.individual_loads[0].p_mw[0] == Approx(0.3));
  study.refuses("network_profiles: true", {"no \"start\""});
  study.refuses("network_profiles: true\nhorizon: {start: 2025-10-30 00:00}",
                {"no row", "year: 2016"});
  study.refuses("network_profiles: true\nhorizon: {start: 2016-10-30 01:00}", {"PV1", "03:00"});
  Village().refuses(night, {"embeds no profiles"});
  Village(with_profiles({"'27.03.2016 02:00',1,1"})).refuses(night, {"does not exist", "timezone"});
}
