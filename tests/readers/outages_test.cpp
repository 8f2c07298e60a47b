// Reading outages, sheddable loads and the limits of islands.
#include "readers/support.hpp"

using namespace gridbrace;
using namespace gridbrace::test;

namespace {

using Indices = std::vector<int>;

const std::string dated = "horizon: {start: 2022-10-30 01:00, timezone: Europe/Paris, steps: 3}\n";

/// With an open tie from bus 30 to bus 10.
Case read_outages(const std::string& outages, const std::string& more = "") {
  const Scratch scratch;
  scratch.write("tied.m", replaced(small_network, "0.06 0 0 0 0 0 0 1;",
                                   "0.06 0 0 0 0 0 0 1;\n30 10 0.1 0.1 0 0 0 0 0 0 0;"));
  return read_small_case(scratch,
                         "network: tied.m\nscenarios: {outages: {" + outages + "}}\n" + more)
      .data;
}

std::string names(const Case& data) {
  std::string text;
  for (const Outage& outage : data.outages) {
    text += outage.name + " ";
  }
  return text;
}

}  // namespace

TEST_CASE("an outage names units, ties and shedding") {
  const Case data = read_outages(
      "storm: {generators: [G, G], storages: [S], close: [[10, 30]], shedding: true}",
      "loads: {a: {buses: [20], profile: [1, 2, 3], sheddable: true, priority: -2},\n"
      "        b: {buses: [30], profile: 1}}\nlimits: {max_df_hz: 0.5, island_min_output: true}");
  const Outage& storm = data.outages.at(0);
  CHECK(storm.generators == Indices{0});
  CHECK(storm.storages == Indices{0});
  CHECK(storm.closed_branches == Indices{3});
  CHECK(storm.shedding);
  CHECK(data.loads.at(0).priority == -2);
  CHECK(data.sheddable_mw == Series{1, 2, 3});
  CHECK(data.max_df_hz == 0.5);
  CHECK(data.island_min_output);
  CHECK(read_outages("none: {}").sheddable_mw.empty());
}

TEST_CASE("a window holds the steps that it overlaps") {
  const auto steps = [](const std::string& keys) {
    const Outage outage = read_outages("storm: {" + keys + "}", dated).outages.at(0);
    std::string text;
    for (int step = 0; step < 3; ++step) {
      text += outage.threatens(step) ? 'x' : '.';
    }
    return text;
  };
  CHECK(steps("first_step: 1") == ".xx");
  CHECK(steps("first_step: 1, last_step: 1") == ".x.");
  CHECK(steps("last_step: 0") == "x..");
  // The steps start at 01:00, 02:00 and, as the clock goes back, 02:00 again.
  CHECK(steps("from: 2022-10-30 02:00+01:00") == "..x");
  CHECK(steps("until: 2022-10-30 02:00+02:00") == "x..");
  CHECK(steps("from: 2022-10-30 01:59, until: 2022-10-30 02:01+02:00") == "xx.");
  CHECK(steps("from: 2020-01-01, until: 2030-01-01") == "xxx");
  CHECK(steps("until: 2022-10-30 01:00") == "...");
  CHECK(steps("from: 2022-10-30 03:00") == "...");
}

TEST_CASE("each makes an outage per element, with all the other keys") {
  CHECK(names(read_outages("none: {}, n1: {each: [line, unit]}")) ==
        "none n1:10-20 n1:20-30 n1:30-20 n1:G n1:S ");
  CHECK(names(read_outages("n1: {each: storage}, n2: {each: generator}")) == "n1:S n2:G ");
  const Case data = read_outages(
      "n1: {each: [line, unit], grid: true, lines: [[10, 20]], close: [30-10], first_step: 2,"
      "     except: {lines: [[20, 30, 1]], generators: [G]}}");
  REQUIRE(names(data) == "n1:30-20 n1:S ");
  CHECK(data.outages[0].branches == Indices{0, 2});
  CHECK(data.outages[1].branches == Indices{0});
  CHECK(data.outages[1].storages == Indices{0});
  CHECK(data.outages[1].closed_branches == Indices{3});
  CHECK(data.outages[1].grid);
  CHECK(data.outages[1].first_step == 2);
}

TEST_CASE("a faulty outage is refused with its place and a remedy") {
  const auto refuses = [](const std::string& keys, const std::string& part,
                          const std::string& more = "") {
    check_refused([&] { return read_outages("storm: {" + keys + "}", more); },
                  {"case.yaml:", part});
  };
  refuses("generators: [S]", "not among the case's generators");
  refuses("storages: [S]", "The case has none", "storages: null");
  refuses("close: [[10, 20]]", "already in service");
  refuses("lines: [[10, 30]]", "already out of service");
  refuses("first_step: 2, last_step: 1", "is above \"last_step\"");
  refuses("first_step: -1", "first_step");
  refuses("from: 2022-10-30 01:00", "has no \"start\"");
  refuses("from: 2022-10-30 02:30", "occurs twice", dated);
  refuses("from: 2022-10-30 01:00, until: 2022-10-30 01:00", "is not after", dated);
  refuses("from: 2022-10-30 01:00, last_step: 1", "both in steps and in time", dated);
  refuses("each: bus", "Write line, generator, storage, unit or connection");
  refuses("each: []", "finds nothing");
  refuses("except: {generators: [G]}", "without \"each\"");
  refuses("each: unit}, \"storm:G\": {", "two outages get the name");
  refuses("", "must be above 0", "limits: {max_df_hz: 0}");
  refuses("", "priority", "loads: {a: {buses: [20], profile: 1, priority: 1.5}}");

  std::string groups = "loads:\n";
  for (int i = 0; i <= 100; ++i) {
    const std::string number = std::to_string(i);
    groups +=
        replaced("  gN: {buses: [], profile: 1, sheddable: true, priority: N}\n", "N", number);
  }
  refuses("", "more than 100 priorities", groups);

  std::string many = "}}, deviations: {";
  for (int i = 0; i < 500; ++i) {
    many += replaced("dN: {}, ", "N", std::to_string(i));
  }
  for (int i = 0; i < 41; ++i) {
    many.insert(0, replaced("each: [line, unit]}, oN: {", "N", std::to_string(i)));
  }
  refuses(many + "last: {", "above the limit of 100000");
}

TEST_CASE("waived steps may overlap, and are limited in number") {
  const Scratch scratch;
  const std::string outages = "scenarios:\n  outages: {a: {grid: true}, none: {}}\n";
  CHECK(read_small_case(scratch, outages + "  waived_steps: {a: [2, [0, 0], 2]}")
            .data.outages[0]
            .waived_steps == std::vector{0, 2});
  const std::string waivers = "horizon: {steps: 100000}\ngrid: {buy_price: 1}\n" + outages +
                              "  waived_steps: {a: [" + repeated("[0, 99999], ", 501) + "]}";
  check_refused([&] { return read_small_case(scratch, waivers); }, {"limit of 50000000 steps"});
}

TEST_CASE("a step that is not checked with the main grid connected draws a warning") {
  const auto warning = [](const std::string& outages, const std::string& waivers = "") {
    const Scratch scratch;
    scratch.write("small.m", small_network);
    scratch.write("case.yaml",
                  small_case + "scenarios: {outages: {" + outages + "}" + waivers + "}\n");
    return scratch.gridbrace({"inspect", "case.yaml"}).err;
  };
  const std::string blackout = "blackout: {grid: true}";
  CHECK(contains(warning(blackout), "every outage loses the main grid in step 0"));
  CHECK(contains(warning(blackout + ", none: {last_step: 1}"), "main grid in step 2"));
  CHECK(contains(warning(blackout + ", none: {}", ", waived_steps: {none: [1]}"), "in step 1"));
  CHECK(contains(warning("early: {last_step: 0}, late: {first_step: 2}"), "left in step 1"));
  CHECK(warning(blackout + ", none: {}").empty());
  CHECK(warning("early: {last_step: 0}, late: {first_step: 1}", ", waived_steps: {late: [0]}")
            .empty());
}
