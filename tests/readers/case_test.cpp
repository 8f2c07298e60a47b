#include <algorithm>
#include <gridbrace/layout.hpp>
#include <tuple>

#include "case/schedule_reader.hpp"
#include "readers/support.hpp"

using namespace gridbrace;
using namespace gridbrace::test;
using doctest::Approx;

TEST_CASE("the complete 33-bus case inherits through two files") {
  InputFiles files;
  const auto [data, times, zone, survival] = read_case(baran33_path("complete"), {}, files);
  CHECK(data.name == "baran33-complete");
  CHECK(files.records().size() == 5);
  CHECK(data.network.buses.size() == 33);
  REQUIRE(data.storages.size() == 2);
  CHECK(data.storages[0].max_starts == 1);
  CHECK(data.generators[2].min_output_mw[8] == 0.5);
  CHECK(data.grid.buy_price[0] == Approx(44.79));
  CHECK(data.min_reserve_mw == Series(24, 0));
  CHECK(data.max_reserve_mw.empty());
  // Nominal loads of Baran and Wu: 1.56 MW at the shops, 0.66 at the farms, 1.495 elsewhere.
  CHECK(data.load_mw[0] == Approx(0.8 * (1.56 * 0.2856 + 0.66 * 0.2744 + 1.495 * 0.3115)));
  CHECK(data.renewables_mw[0] == Approx(3 * 0.18 * 0.1297));
  CHECK(data.network.branches[data.outages[2].branches.at(0)].name == "2-3");
  CHECK(times[13] == "13:00");
}

TEST_CASE("optional keys take their defaults") {
  const Scratch scratch;
  const Case data = read_small_case(scratch, "").data;
  const Generator& generator = data.generators.at(0);
  CHECK(data.name == "case");
  CHECK(generator.bus == 1);
  CHECK(generator.rating_mva == 3);
  CHECK(generator.max_mvar == 3);
  CHECK(generator.droop_mw_per_hz == 1);
  CHECK(generator.droop_pu == Series{0.92, 1.08});
  CHECK(generator.max_output_mw == Series(3, 3));
  CHECK(generator.max_starts == unlimited_starts);
  CHECK(data.storages.at(0).final_mwh == 1);
  CHECK(data.storages.at(0).droop_share == Series{1, 0, 0, -1});
  CHECK(data.load_mw == Series(3, 3));
  CHECK(data.deviations.at(0).name == "nominal");
  CHECK(data.outages.at(0).name == "none");
}

TEST_CASE("a load group scales its buses, and the others keep their load") {
  const Scratch scratch;
  CHECK(read_small_case(scratch, "loads: {a: {buses: [30], profile: [0, 1, 2]}}").data.load_mw ==
        Series{1, 3, 5});
  CHECK(read_small_case(scratch,
                        "loads: {b: {buses: rest, profile: 4}, a: {buses: [30], profile: 1}}")
            .data.load_mw == Series(3, 6));
}

TEST_CASE("an outage names one of two parallel lines") {
  const Scratch scratch;
  const auto lines = [&](const std::string& list) {
    return read_small_case(scratch, "scenarios: {outages: {o: {lines: " + list + "}}}")
        .data.outages.at(0)
        .branches;
  };
  CHECK(lines("[[20, 10]]") == std::vector{0});
  CHECK(lines("[[20, 30, 2]]") == std::vector{2});
  CHECK(lines("[[30, 20, 1], 30-20]") == std::vector{1, 2});
  check_refused([&] { return lines("[[20, 30]]"); }, {"2 parallel lines", "[20, 30, 1]"});
  check_refused([&] { return lines("[[20, 30, 3]]"); }, {"circuit 3", "has 2 between"});
  check_refused([&] { return lines("[[10, 30]]"); }, {"no line", "10-20"});
  check_refused([&] { return lines("[10, 20]"); }, {"[[2, 3]]"});
}

TEST_CASE("an outage cannot close a line that no flow could be solved with") {
  const Scratch scratch;
  for (const std::string tie : {"10 30 0 0", "10 10 1 1"}) {
    scratch.write("tie.m", small_network + "mpc.branch(4, :) = [" + tie + " 0 0 0 0 0 0 0];");
    const std::string name = replaced(tie.substr(0, 5), " ", "-");
    check_refused(
        [&] {
          return read_small_case(
              scratch, "network: tie.m\nscenarios: {outages: {o: {close: [" + name + "]}}}");
        },
        {"case.yaml:3: ", "not usable"});
  }
}

TEST_CASE("a faulty case is refused with its place and cause") {
  const Scratch scratch;
  for (const auto& [change, cause] : std::vector<std::pair<std::string, std::string>>{
           {"generater: {}", "Did you mean \"generators\"?"},
           {"generators: {G: {cost: 1}}", "Did you mean \"cost_per_mwh\"?"},
           {"generators: {G: {bus: 31}}", "has buses 10 to 30"},
           {"generators: {G: {bus: 15}}", "no bus of that number"},
           {"generators: {G: {bus: 20.5}}", "whole number"},
           {"generators: {G: {min_mw: 4}}", "\"min_mw\" (4) is above \"max_mw\" (3"},
           {"generators: {G: {max_mw: .nan}}", "finite number"},
           {"generators: {G: {max_mw: 1e300}}", "at most"},
           {"generators: {G: {max_mw: null}}", "\"max_mw\" is missing"},
           {"generators: {H: null}", "null would remove \"H\""},
           {"storages: {S: {finl_mwh: null}}", "Did you mean \"final_mwh\"?"},
           {"scenarios: {outages: {main: {grid:true}}}", "space after the colon"},
           {"generators: {G: {min_output_mw: [0, 4, 0]}}", "in step 1"},
           {"generators: {G: {min_starts: 2, max_starts: 1}}", "is above"},
           {"generators: {G: {initially_on: maybe}}", "true or false"},
           {"generators: {G: {voltage_droop: [[1, 1], [1, 0]]}}", "do not rise"},
           {"generators: {\"a,b\": {}}", "CSV"},
           {"generators: {G: {start_cost: -1}}", "at least 0"},
           {"generators: {G: {initial_mw: 2}}", "\"initially_on\" is not true"},
           {"generators: {G: {initially_on: true, initial_mw: 4}}", "is above \"max_mw\""},
           {"storages: {S: {self_discharge_per_hour: 2}}", "0.01 for 1%"},
           {"storages: {S: {backup_minutes: 30}}", "\"grid_forming\" is not true"},
           {"storages: {S: {grid_forming: true, droop_mw_per_hz: 0}}", "droop above 0"},
           {"renewables: {R: {bus: 20, peak_mw: 1, rating_mva: 1, profile: 1, "
            "curtailment_cost_per_mwh: 5}}",
            "\"curtailable\" is not true"},
           {"storages: {S: {efficiency: 90}}", "at most 1"},
           {"storages: {S: {efficiency: 0}}", "above 0"},
           {"storages: {S: {efficiency: 1e-320}}", "at least 1e-12"},
           {"storages: {S: {final_mwh: 3}}", "capacity_mwh"},
           {"renewables: {G: {}}", "also the name"},
           {"grid: {buy_price: [1, 2]}", "2 values, but the horizon has 3 steps"},
           {"grid: {buy_price: NaN}", "finite number"},
           {"grid: {buy_price: price}", "but no file"},
           {"loads: {a: {buses: [20, 20], profile: 1}}", "already in load group a"},
           {"loads: {a: {buses: rest, profile: 1}, b: {buses: rest, profile: 1}}", "the rest"},
           {"limits: {voltage_pu: [1.05, 0.95]}", "lower limit"},
           {"reserve: {min_mw: 2, max_mw: 1}", "is above"},
           {"network: smal.m", "Did you mean \"small.m\"?"},
           {"generators: {G: {voltage_droop: [[.nan, 1]]}}", "finite number"},
           {"generators: {G: {voltage_droop: [[1, .inf]]}}", "finite number"},
           {"grid: {buy_price: [1, -.inf, 3]}", "finite number"},
           {"limits: {voltage_pu: [0.95, .inf]}", "finite number"},
           {"loads: {a: {buses: [.nan], profile: 1}}", "whole number"},
           {"horizon: {start: 2024-01-01, steps: 200, step_minutes: 525600}", "year 2200"},
           {"horizon: {steps: 0}", "at least 1"},
           {"horizon: {steps: 1000001}", "at most 1000000"},
           {"horizon: {step_minutes: 0}", "whole number of seconds"},
           {"horizon: {timezone: Europe/Pariss}", "Did you mean \"Europe/Paris\"?"},
           {"horizon: {start: 01/02/2024}", "clear date"},
           {"horizon: {start: 2022-10-30 02:00, timezone: Europe/Paris}", "occurs twice"},
           {"horizon: {start: 2022-03-27 02:00, timezone: Europe/Paris}", "does not exist"}}) {
    check_refused([&, text = change] { return read_small_case(scratch, text); },
                  {"case.yaml:2: ", cause});
  }
}

TEST_CASE("null removes the grid, and a grid-forming storage has a droop by default") {
  const Case data =
      read_small_case(Scratch(),
                      "grid: null\nstorages: {S: {grid_forming: true, max_charge_mw: 2}}")
          .data;
  CHECK(!data.grid.connected);
  CHECK(data.grid.sell_price == Series(3, 0));
  CHECK(data.storages[0].droop_mw_per_hz == 1.5);
}

TEST_CASE("too many scenarios or units are refused") {
  const Scratch scratch;
  std::string names;
  for (int i = 0; i < 320; ++i) {
    names += "n" + std::to_string(i) + ": {}, ";
  }
  check_refused(
      [&] {
        return read_small_case(
            scratch, "scenarios: {deviations: {" + names + "}, outages: {" + names + "}}");
      },
      {"102400 scenarios"});
  check_refused(
      [&] { return read_small_case(scratch, "horizon: {steps: 1e6}\nloads: {" + names + "}"); },
      {"units times steps"});
}

TEST_CASE("a schedule reads the same however a spreadsheet saved it") {
  const Scratch scratch;
  const Case data = read_small_case(scratch, "").data;
  const std::vector<double> expected{1, 1.25, -0.5, 0, 0, 0, 0, 0.125, 0, 0, 1, 2.375, 0, 0, 0};
  for (const char* text :
       {"step,G.on,G.mw,S.mw,cost\n0,1,1.25,-0.5,9\n1,0,0,0.125,9\n2,1,2.375,0,9\n",
        "step;G.on;G.mw;S.mw\n0;1;1,25;-0,5\n1;0;0;1,25E-01\n2;1;2,375;0\n;;;\nSumme;2;3,625;0\n",
        "Plan\n\n S.MW \tg.mw\tG.On\n-0,5\t1,25\tWAHR\n0,125\t0\tFALSCH\n0\t2,375\tWAHR",
        "step,G.on,G.mw,S.mw\n3,1,\"2,375\",0\n1,1,\"1,25\",\"-0,5\"\n2,0,0,\"0,125\"\n"}) {
    CHECK(parse_schedule(text, "s.csv", data) == expected);
  }
  const auto rows = [&](const std::string& text) {
    return [&data, text] { return parse_schedule("step,G.on,G.mw,S.mw\n" + text, "s.csv", data); };
  };
  check_refused(rows("0,1,1,0\n1,1,1,0\n"), {"2 rows", "3 steps"});
  check_refused(rows("0,1,1,0\n1,1,1,0\n1,1,1,0\n"), {"s.csv:4", "repeated"});
  check_refused(rows("0,1,1,0\n1,0.5,1,0\n2,1,1,0\n"), {"s.csv:3", "G.on"});
  check_refused(rows("0,1,1,0\n1,1,nan,0\n2,1,1,0\n"), {"s.csv:3", "not a number"});
  check_refused(rows("0,1,1,0\n1,1,1,5,0\n2,1,1,0\n"), {"s.csv:3", "5 cells"});
  check_refused(rows("0,1,1.5,0\n1,1,1.234.567,0\n2,1,1.25,0\n"), {"s.csv:3", "spreadsheet"});
  check_refused([&] { return parse_schedule("G.on,G.mw\n1,1\n", "s.csv", data); }, {"\"S.mw\""});
}

TEST_CASE("a unit without columns does not take those of one with nearly its name") {
  const Case data = read_small_case(Scratch(),
                                    "horizon: {steps: 1}\ngrid: {buy_price: 1}\ngenerators: {g: "
                                    "{bus: 20, min_mw: 1, max_mw: 3, cost_per_mwh: 90}}")
                        .data;
  check_refused([&] { return parse_schedule("G.on,G.mw,S.mw\n1,2,0\n", "s.csv", data); },
                {"s.csv:1: ", "\"G.on\" fits two units"});
  CHECK(parse_schedule("g.on,g.mw,G.on,G.mw,S.mw\n1,2,0,0,0\n", "s.csv", data) ==
        Series{0, 1, 0, 2, 0, 0, 0});
}
