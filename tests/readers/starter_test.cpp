/// What init decides: where its backups go, and what it has to concede.
#include "readers/pandapower_json.hpp"

using namespace gridbrace;
using namespace gridbrace::test;

namespace {

const std::string cable_columns =
    "'name','from_bus','to_bus','length_km','r_ohm_per_km','x_ohm_per_km','c_nf_per_km','max_i_ka'";

/// 20 kV at bus 0, a transformer of 400 kVA to bus 1, and a cable to a load at bus 2.
Frames substation(double load_mw, double cable_km, Frames changes = {}) {
  changes.insert(
      {{"bus", {"'vn_kv'", {"20", "0.4", "0.4", "0.4"}}},
       {"ext_grid", {"'bus','vm_pu'", {"0,1"}}},
       {"trafo",
        {"'name','hv_bus','lv_bus','sn_mva','vn_hv_kv','vn_lv_kv','vk_percent','vkr_percent','pfe_"
         "kw','i0_percent'",
         {"'T1',0,1,0.4,20,0.4,4,1,0,0"}}},
       {"line", {cable_columns, {fmt::format("'Cable',1,2,{},0.2,0.08,0,0.3", cable_km)}}},
       {"load", {"'bus','p_mw','q_mvar'", {fmt::format("2,{},0", load_mw)}}}});
  return changes;
}

struct Started {
  std::string text;
  std::string warnings;
  Case data;
};

/// The case that init writes, which must say that it is feasible, and be so.
Started start_from(const Frames& tables, std::vector<std::string> options = {}) {
  const Scratch scratch;
  scratch.write("net.json", json(tables));
  options.insert(options.begin(), {"init", "net.json"});
  const Outcome init = scratch.gridbrace(options);
  INFO(init.err);
  REQUIRE(init.status == 0);
  const std::string text = scratch.read("case.yaml");
  const Outcome run =
      scratch.gridbrace({"run", "pipeline.yaml", "--set", "stop.first_feasible=true"});
  INFO(text, run.out, run.err);
  CHECK(contains(text, "it is feasible"));
  CHECK(run.status == 0);
  InputFiles files;
  return {text, init.err, read_case(scratch.path("case.yaml"), {}, files).data};
}

}  // namespace

TEST_CASE("init puts a backup behind the transformer, sized for the load and not for the plants") {
  const Started started =
      start_from(substation(0.1, 0.05, {{"sgen", {"'bus','p_mw','type'", {"2,2,'PV'"}}}}));
  REQUIRE(started.data.generators.size() == 1);
  CHECK(started.data.generators[0].bus == 1);
  CHECK(started.data.generators[0].max_mw == doctest::Approx(1.2 * 0.8 * 0.1));
  CHECK(started.data.outages.at(1).grid);
  CHECK(started.data.max_df_hz == 1);
  CHECK_FALSE(contains(started.warnings, "warning"));
}

TEST_CASE("init adds no backup where the file's generators carry the island") {
  const Started started = start_from(
      substation(0.1, 0.05, {{"gen", {"'name','bus','p_mw','vm_pu'", {"'Diesel',1,0.2,1"}}}}));
  REQUIRE(started.data.generators.size() == 1);
  CHECK(started.data.generators[0].name == "Diesel");
  CHECK(started.data.outages.size() == 2);
}

TEST_CASE("init enlarges a backup until it can take the reactive power of an island's cables") {
  const Started started = start_from({{"line", {cable_columns, {"'Long',0,1,20,0.1,0.1,300,0.3"}}},
                                      {"load", {"'bus','p_mw','q_mvar'", {"1,0.3,0"}}}});
  // 20 km at 300 nF and 20 kV give 0.75 Mvar.
  CHECK(started.data.generators.at(0).rating_mva > 0.75);
  CHECK(started.data.outages.size() == 2);
}

TEST_CASE("init says what it widens, lowers or leaves out") {
  const Started strained = start_from(substation(0.3, 0.3));
  CHECK(contains(strained.text, "even on the main grid"));
  CHECK(contains(strained.text, "branch_ratings_mva: {Cable: "));
  CHECK(strained.data.min_voltage_pu < 0.9);
  CHECK(contains(strained.warnings, "widened"));
  CHECK(contains(strained.warnings, "raised"));
  CHECK(contains(start_from(substation(0.3, 1.2)).text, "# CONSTANT"));
  const Started cut_off = start_from(substation(0.1, 0.05,
                                                {{"load", {"'bus','p_mw'", {"2,0.1", "3,0.1"}}},
                                                 {"gen", {"'bus','p_mw','vm_pu'", {"3,0.01,1"}}}}));
  CHECK(contains(cut_off.text, "unsupplied: {profile: 0, buses: [3]}"));
  CHECK(contains(cut_off.text, "gen_0: null  # LEFT OUT"));
}

TEST_CASE("init takes a day, and refuses what is none") {
  const Started started = start_from(substation(0.1, 0.05), {"--start", "2025-03-01"});
  CHECK(started.data.step_times.front() == "2025-03-01 00:00+00:00");
  const Scratch scratch;
  scratch.write("net.json", json({}));
  const Outcome refused = scratch.gridbrace({"init", "net.json", "--start", "01/02/2025"});
  CHECK(refused.status == 2);
  CHECK(contains(refused.err, "--start: \"01/02/2025\" is not a clear date"));
}

TEST_CASE("init blames the network's file for profiles that do not cover the day") {
  const std::string network = source_path("tests/frozen/v1.1/study/village.json");
  const Outcome outcome = Scratch().gridbrace({"init", network, "--out", "mine"});
  CHECK(outcome.status == 2);
  CHECK(contains(outcome.err, "village.json: the network's profiles have no row for 2016-06-01"));
  CHECK(contains(outcome.err, "--start"));
}

TEST_CASE("pandapower confirms the voltages of what init writes for CIGRE MV and for profiles") {
  const Outcome outcome = Scratch().run(
      {python_path(), source_path("tests/readers/starter_peer.py"), build_path("bin/gridbrace")});
  INFO(outcome.out, outcome.err);
  CHECK(outcome.status == 0);
}
