#include <fmt/format.h>

#include "network/network_file.hpp"
#include "readers/pandapower_json.hpp"
#include "support/split.hpp"

using namespace gridbrace;
using namespace gridbrace::test;
using doctest::Approx;

namespace {

Network read(Frames changes) { return parse_network(json(std::move(changes)), "n.json").network; }

}  // namespace

TEST_CASE("each parallel circuit of a pandapower line is a branch with its own rating") {
  const Network network = read({});
  REQUIRE(network.branches.size() == 2);
  CHECK(network.branches[1].name == "0-1#2");
  CHECK(network.branches[1].r_pu == Approx(0.4 / 40));
  CHECK(network.branches[1].rating_mva == Approx(3.4641016));
}

TEST_CASE("switches join buses and open line ends") {
  const Network network =
      read({{"bus", {"'vn_kv','in_service'", {"20,true", "20,true", "20,true", "20,false"}}},
            {"switch", {"'bus','element','et','closed'", {"2,1,'b',true", "1,0,'l',false"}}},
            {"load", {"'bus','p_mw','q_mvar','scaling'", {"1,1,0,1", "2,4,0,0.5", "3,8,0,1"}}}});
  CHECK(network.labels[2].bus == 1);
  CHECK(network.labels[3].bus == -1);
  CHECK(network.buses[1].load_mw == 3);
  CHECK(network.buses[network.branches[0].to].auxiliary);
}

TEST_CASE("an outage can close an open line switch or bus switch") {
  const Scratch scratch;
  scratch.write(
      "n.json",
      json({{"bus", {"'vn_kv'", {"20", "20", "20"}}},
            {"switch", {"'bus','element','et','closed'", {"2,1,'b',false", "1,0,'l',false"}}}}));
  const Case data =
      read_small_case(scratch,
                      "network: n.json\ngrid: {bus: 0}\ngenerators: null\nstorages: null\n"
                      "scenarios: {outages: {a: {close: [[1, 0], [1, 2]]}}}")
          .data;
  Network closed = data.network;
  CHECK(connected_parts(closed) == std::vector{0, 1, 2, 0});
  for (const int index : data.outages.at(0).closed_branches) {
    closed.branches[index].in_service = true;
  }
  CHECK(connected_parts(closed) == std::vector{0, 0, 0, 0});
}

TEST_CASE("what cannot be modelled or read is refused by name") {
  const auto reading = [](Frames changes) { return [changes] { return read(changes); }; };
  const std::string columns = "'name','from_bus','to_bus','in_service'";
  check_refused(reading({{"dcline", {columns, {"'a',0,1,false", "'Link',0,1,true"}}}}),
                {"n.json:4: ", "dcline 1 (\"Link\")", "cannot model"});
  CHECK(read({{"dcline", {columns, {"'a',0,1,false"}}}}).buses.size() == 2);
  check_refused(reading({{"load", {"'bus','p_mw','const_z_p_percent'", {"1,1,130"}}}}),
                {"load 0", "130% constant impedance"});
  check_refused(reading({{"load", {"'bus','p_mw'", {"1,null"}}}}), {"load 0", "p_mw"});
  check_refused(reading({{"load", {"'bus','p_mw'", {"7,1"}}}}), {"load 0", "bus 7"});
  check_refused(reading({{"load", {"'bus','p_mw'", {"1"}}}}), {"do not fit"});
  check_refused(reading({{"gen", {"'bus','p_mw','vm_pu'", {"0,1,1"}}}}), {"different voltages"});
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {replaced(json({}), "2,0.2,0.1", "0,0.2,0.1"), "line 0 has no impedance"},
           {replaced(json({}), "3.0.0", "1.6.1"), "versions 2 and 3"},
           {replaced(json({}), "columns", "rows"), "not laid out"},
           {replaced(json({}), "line\": {\n\"_class", "line\": {\"class"), "\"line\" that is not"},
           {json({}).substr(0, 100), "n.json:3: this is not valid JSON"},
           {"{\"nodes\": []}", "not a network"},
           {"{\"a\":" + repeated("[", 100000), "64 levels"},
           {"time,price\n", "neither"}}) {
    check_refused([bad = text] { return parse_network(bad, "n.json"); }, {cause});
  }
}

TEST_CASE("NaN and infinity are refused in each pandapower column that a flow needs") {
  const Frames tables{
      {"bus", {"'vn_kv'", {"20", "20"}}},
      {"ext_grid", {"'bus','vm_pu','va_degree'", {"0,1,0"}}},
      {"load", {"'bus','p_mw','q_mvar','scaling'", {"1,1,1,1"}}},
      {"sgen", {"'bus','p_mw','q_mvar','scaling'", {"1,1,1,1"}}},
      {"gen", {"'bus','p_mw','vm_pu','scaling'", {"1,1,1,1"}}},
      {"shunt", {"'bus','p_mw','q_mvar','step'", {"1,1,1,1"}}},
      {"ward", {"'bus','ps_mw','qs_mvar','pz_mw','qz_mvar'", {"1,1,1,1,1"}}},
      {"motor",
       {"'bus','pn_mech_mw','loading_percent','efficiency_percent','cos_phi','scaling'",
        {"1,1,50,90,1,1"}}},
      {"line",
       {"'from_bus','to_bus','length_km','r_ohm_per_km','x_ohm_per_km','c_nf_per_km',"
        "'g_us_per_km','parallel'",
        {"0,1,1,1,1,1,1,1"}}},
      {"trafo",
       {"'hv_bus','lv_bus','sn_mva','vn_hv_kv','vn_lv_kv','vk_percent','vkr_percent','pfe_kw',"
        "'i0_percent','shift_degree'",
        {"0,1,1,20,20,6,1,1,1,0"}}}};
  CHECK(read(tables).branches.size() == 2);
  for (const auto& [name, frame] : tables) {
    const std::vector<std::string> columns = split(replaced(frame.first, "'", ""), ',');
    for (size_t column = 0; column < columns.size(); ++column) {
      for (const char* value : {"null", "NaN", "Infinity", "-Infinity", "'inf'"}) {
        std::vector<std::string> cells = split(frame.second[0], ',');
        cells[column] = value;
        Frames changed = tables;
        changed[name].second[0] = fmt::format("{}", fmt::join(cells, ","));
        check_refused([&] { return read(changed); }, {name + " 0 has", columns[column]});
      }
    }
  }
  for (const std::string key : {"sn_mva", "f_hz"}) {
    const std::string text = replaced(json({}), "\"sn_mva\": 10", "\"" + key + "\": Infinity");
    check_refused([&] { return parse_network(text, "n.json"); }, {key});
  }
  for (const char* table : {"load", "sgen"}) {
    check_refused(
        [&] {
          return read({{table, {"'bus','p_mw','scaling'", {"1,1e300,1e300"}}}});
        },
        {"limit of 1e+12"});
  }
}

TEST_CASE("a case never drops the units of its network silently, and init takes them") {
  const Scratch scratch;
  scratch.write("my net.json",
                json({{"load", {"'bus','p_mw','q_mvar'", {"1,2,0.5"}}},
                      {"gen", {"'bus','p_mw','vm_pu','max_p_mw'", {"1,0.5,1.02,0.75"}}},
                      {"sgen", {"'bus','p_mw','scaling'", {"1,0.4,0.5"}}},
                      {"storage", {"'bus','p_mw','max_e_mwh'", {"1,0.1,0.6"}}}}));
  REQUIRE(scratch.gridbrace({"init", "my net.json", "--out", "study"}).status == 0);
  InputFiles files;
  const Case data = read_case(scratch.path("study/case.yaml"), {}, files).data;
  CHECK(data.generators.at(0).max_mw == 0.75);
  CHECK(data.renewables.at(0).output_mw[0] == 0.2);
  CHECK(data.storages.at(0).capacity_mwh == 0.6);
  CHECK(scratch.gridbrace({"inspect", "study/case.yaml"}).err.empty());
  const std::string warning =
      scratch.gridbrace({"inspect", "study/case.yaml", "--set", "case.network_units=null"}).err;
  for (const char* unit : {" gen 0 at bus 1", "sgen 0 at bus 1", "storage 0 at bus 1"}) {
    CHECK(contains(warning, unit));
  }
  CHECK_FALSE(contains(warning, "ext_grid"));
}

TEST_CASE("flows agree with pandapower") {
  const Outcome outcome =
      Scratch().run({python_path(), source_path("tests/readers/pandapower_peer.py"),
                     build_path("bin/gridbrace")});
  INFO(outcome.out, outcome.err);
  CHECK(outcome.status == 0);
}
