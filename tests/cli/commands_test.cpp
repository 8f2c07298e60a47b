#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

using Json = nlohmann::json;
using Words = std::vector<std::string>;

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Words run_simplified(const std::string& pipeline) {
  return {"run", pipeline, "--case", baran33_path("simplified"), "--out", "out"};
}

Outcome run_unruly(const Scratch& scratch, const std::string& mode, const Words& arguments) {
  return scratch.run(Words{"env", "UNRULY=" + mode,
                           "GRIDBRACE_PLUGIN_PATH=" + build_path("tests/plugins"),
                           build_path("bin/gridbrace")} +
                     arguments);
}

Json result_of(const Scratch& scratch) { return Json::parse(scratch.read("out/result.json")); }

bool passes_check(const Scratch& scratch, const std::string& schedule) {
  return scratch.gridbrace({"check", baran33_path("simplified"), schedule}).status == 0;
}

}  // namespace

TEST_CASE("economic reaches the linear optimum and reports what it violates") {
  const Scratch scratch;
  scratch.write("out/schedule.csv", "of an earlier run");
  const Outcome outcome = scratch.gridbrace(run_simplified("economic"));
  CHECK(outcome.status == 1);
  CHECK(contains(outcome.out, "undervoltage"));
  CHECK(!scratch.has("out/schedule.csv"));
  const Json result = result_of(scratch);
  CHECK(result["status"] == "not_found");
  CHECK(result["cost"].is_null());
  CHECK(result["lower_bound"].get<double>() == doctest::Approx(1901.23).epsilon(5e-6));

  const Outcome checked =
      scratch.gridbrace({"check", baran33_path("simplified"), "out/closest.csv", "--json"});
  CHECK(checked.status == 1);
  CHECK(Json::parse(checked.out) == result["audit"]);
  for (const char* partition : {"by_kind", "by_scenario", "by_step"}) {
    size_t count = 0;
    for (const Json& sum : result["audit"][partition]) {
      count += sum["count"].get<size_t>();
    }
    CHECK(count == result["audit"]["violations"].size());
  }
}

TEST_CASE("check passes the schedules of a separate implementation at their costs") {
  const auto expect = [](const std::string& name, double cost) {
    const std::string schedule = source_path("tests/acpf/prototype/" + name + ".schedule.csv");
    const Outcome outcome = Scratch().gridbrace({"check", baran33_path(name), schedule, "--json"});
    CHECK_MESSAGE(outcome.status == 0, name);
    CHECK(std::abs(Json::parse(outcome.out)["cost"].get<double>() - cost) < 0.006);
  };
  expect("simplified", 2682.31);
  expect("operational", 2832.35);
  expect("complete", 2777.88);
}

TEST_CASE("a run's recorded pipeline repeats it, on any number of threads") {
  const Scratch scratch;
  REQUIRE(scratch.gridbrace(run_simplified("sensitivity") + Words{"--threads", "1"}).status == 0);
  CHECK(passes_check(scratch, "out/schedule.csv"));
  CHECK(!scratch.has("out/incumbent.csv"));
  scratch.write("again.yaml", result_of(scratch)["pipeline"].dump(2));
  REQUIRE(scratch.gridbrace({"run", "again.yaml", "--out", "again", "--threads", "2"}).status == 0);
  CHECK(scratch.read("again/schedule.csv") == scratch.read("out/schedule.csv"));
}

TEST_CASE("bad input names its place, cause and remedy, and leaves earlier results alone") {
  const Scratch scratch;
  scratch.write("out/schedule.csv", "earlier");
  const auto expect = [&](const std::string& third_line, const Words& parts) {
    scratch.write("p.yaml",
                  "format: gridbrace-pipeline/1\nmilp: {plugin: glpk}\n" + third_line + "\n");
    const Outcome outcome = scratch.gridbrace(run_simplified("p.yaml"));
    CHECK_MESSAGE(outcome.status == 2, third_line);
    for (const std::string& part : parts + Words{"p.yaml:3:"}) {
      CHECK_MESSAGE(contains(outcome.err, part), outcome.err);
    }
  };
  expect("lerner: {plugin: cart}", {"lerner", "\"learner\""});
  expect("oracle: {plugin: acfp}", {"acfp", "\"acpf\""});
  expect("oracle: {plugin: ./mine.so}", {"mine.so", "Build"});
  expect("oracle: {plugin: cart}", {"kind learner", "kind oracle"});
  expect("oracle: {plugin: acpf, gradient: true}", {"\"gradients\""});
  expect("oracle: {plugin: acpf, gradients: maybe}", {"maybe"});
  expect("stop: {max_iterations: -1}", {"max_iterations"});
  expect("search: {strategy: neighborhoods}", {"\"neighbourhoods\""});
  CHECK(scratch.gridbrace({"run", "defualt"}).status == 2);
  CHECK(scratch.gridbrace({"run"}).status == 2);
  CHECK(scratch.gridbrace({"run", "economic", "--seed", "x", "--out", "out"}).status == 2);
  CHECK(scratch.gridbrace({"run", "economic", "--out", "out/schedule.csv/below"}).status == 2);
  CHECK(scratch.read("out/schedule.csv") == "earlier");
  CHECK(!scratch.has("out/result.json"));
}

TEST_CASE("a slip on the command line is named, with what was likely meant") {
  const Scratch scratch;
  const auto expect = [&](const Words& arguments, const std::string& remedy) {
    const Outcome outcome = scratch.gridbrace(Words{"run"} + arguments);
    CHECK_MESSAGE(outcome.status == 2, outcome.err);
    CHECK_MESSAGE(contains(outcome.err, remedy), outcome.err);
  };
  expect({"default", "--set", "case.generators.GD1=null"}, "Did you mean \"DG1\"?");
  expect({"default", "--set", "case.generators.dg1.max_mw=1"}, "Did you mean \"DG1\"?");
  expect({"default", "--set", "oracel=null"}, "Did you mean \"oracle\"?");
  expect({"default", "--set", "oracle.0.gradient=false"}, "Did you mean \"gradients\"?");
  expect({"default", "--set", "generators.DG1.max_mw=1"}, "case.generators.DG1.max_mw");
  expect({"default", "--case", "baran33/simplified.yaml"}, "write baran33/simplified for");
  expect({"configs/pipelines/tree.yaml"}, "write tree for");
  expect({baran33_path("simplified")}, "run default --case");
}

TEST_CASE("a plant far above its inverter's rating draws a warning") {
  const Scratch scratch;
  const Words inspect{"inspect", "baran33/simplified"};
  CHECK(scratch.gridbrace(inspect).err.empty());
  CHECK(contains(scratch.gridbrace(inspect + Words{"--set", "case.renewables.WT1.peak_mw=180"}).err,
                 "Check the units"));
}

TEST_CASE("without a strategy, only a pipeline with a learner searches neighbourhoods") {
  const Scratch scratch;
  const auto result_of = [&](const std::string& plugins) {
    scratch.write("p.yaml", "format: gridbrace-pipeline/1\nmilp: glpk\n" + plugins);
    CHECK(scratch.gridbrace(run_simplified("p.yaml")).status == 0);
    return scratch.read("out/result.json");
  };
  CHECK(contains(result_of(""), R"("strategy": "backend")"));
  CHECK(contains(result_of("learner: cart"), R"("strategy": "neighbourhoods")"));
}

TEST_CASE("wrong usage is named, with the nearest right word") {
  const Scratch scratch;
  const auto expect = [&](const Words& arguments, const std::string& message) {
    const Outcome outcome = scratch.gridbrace(arguments);
    INFO(outcome.err);
    CHECK(outcome.status == 2);
    CHECK(outcome.out.empty());
    CHECK(contains(outcome.err, message));
  };
  expect({}, "Usage:");
  expect({"rnu", "default"}, "has no command \"rnu\".\nDid you mean \"run\"?");
  expect({"plugins", "lst"}, "Did you mean \"list\"?");
  expect({"run", "default", "--thread", "2"}, "Did you mean \"--threads\"?");
  expect({"experiment", "paper", "--output=x"}, "Did you mean \"--out\"?");
  expect({"run", "default", "case.yaml"}, "\"case.yaml\" is one argument too many");
  expect({"check", "case.yaml"}, "SCHEDULE is required.\nSee \"gridbrace check --help\".");
  expect({"run", "default", "--seed", "null"}, "--seed");
  expect({"run", "default", "--case", ""}, "--case: it is empty");
  expect({"check", "", "schedule.csv"}, "CASE: it is empty");
  expect({"plugins", "show", ""}, "NAME: it is empty");
  CHECK(!scratch.has("results"));
  CHECK(contains(scratch.gridbrace({"plugins", "new", "--help"}).out, "KIND NAME"));
}

TEST_CASE("an unfit plugin is refused") {
  const Scratch scratch;
  const Words arguments = run_simplified("economic") + Words{"--set", "oracle.plugin=unruly"};
  for (const auto& [mode, part] :
       {std::pair{"future", "ABI version 2"}, {"nan", "finite"}, {"silent", "finite"}}) {
    const Outcome outcome = run_unruly(scratch, mode, arguments);
    CHECK(outcome.status == 3);
    CHECK_MESSAGE(contains(outcome.err, part), outcome.err);
  }
  scratch.write("text.so", "not a library");
  CHECK(scratch.gridbrace({"plugins", "show", "./text.so"}).status == 3);
  CHECK(!scratch.has("out"));
}

TEST_CASE("plugins are never taken from the working directory by name") {
  const Scratch scratch;
  scratch.write("unruly.so", read_file(build_path("tests/plugins/unruly.so")));
  CHECK(scratch
            .run({"env", "GRIDBRACE_PLUGIN_PATH=:", build_path("bin/gridbrace"), "plugins", "show",
                  "unruly"})
            .status == 2);
  CHECK(scratch.gridbrace({"plugins", "show", "./unruly.so"}).status == 0);
}

TEST_CASE("only the final audit calls a schedule feasible") {
  const Scratch scratch;
  const Words arguments = run_simplified("economic") + Words{"--set", "oracle.plugin=unruly"};
  CHECK(run_unruly(scratch, "steady", arguments).status == 0);
  CHECK(result_of(scratch)["stop_reason"] == "optimal");
  CHECK(run_unruly(scratch, "fickle", arguments).status == 1);
  CHECK(result_of(scratch)["samples"]["to_first_feasible"].is_null());
  CHECK(!scratch.has("out/schedule.csv"));
}

TEST_CASE("the best schedule outlives a failure, a crash and an interrupt") {
  const Scratch scratch;
  const Words arguments = run_simplified("tree") + Words{"--set", "learner={plugin: unruly}"};
  CHECK(run_unruly(scratch, "learner_aborts", arguments).status == 3);
  CHECK(passes_check(scratch, "out/incumbent.csv"));
  CHECK(run_unruly(scratch, "learner_fails", arguments).status == 3);
  CHECK(result_of(scratch)["stop_reason"] == "plugin_failure");
  CHECK(passes_check(scratch, "out/schedule.csv"));
  CHECK(run_unruly(scratch, "learner_interrupts", arguments).status == 130);
  CHECK(result_of(scratch)["stop_reason"] == "interrupted");
  CHECK(passes_check(scratch, "out/schedule.csv"));
}

TEST_CASE("the stop rules on samples are exact") {
  const Scratch scratch;
  CHECK(scratch.gridbrace(run_simplified("tree") + Words{"--set", "stop.max_samples=7"}).status ==
        1);
  CHECK(result_of(scratch)["samples"]["schedules"] == 7);
  CHECK(result_of(scratch)["stop_reason"] == "max_samples");
  CHECK(scratch.gridbrace(run_simplified("tree") + Words{"--set", "stop.first_feasible=true"})
            .status == 0);
  CHECK(result_of(scratch)["stop_reason"] == "first_feasible");
}

TEST_CASE("an outage that no schedule survives is proved and explained") {
  const Scratch scratch;
  const Words outage{"--set", "case.scenarios.outages.line_6_26={lines: [[6, 26]]}", "--set",
                     "remedies=false"};
  CHECK(scratch.gridbrace(run_simplified("default") + outage).status == 1);
  const Json result = result_of(scratch);
  CHECK(result["status"] == "infeasible");
  CHECK(contains(result["diagnosis"][0], "line_6_26 cuts off buses 26 to 33"));
  CHECK(scratch.has("out/closest.csv"));
}

TEST_CASE("inspect, flow and plugins print their data") {
  const Scratch scratch;
  CHECK(scratch.gridbrace({"inspect", baran33_path("complete")})
            .out.starts_with("step,time,buy_price,sell_price,load_mw,renewables_mw\n0,"));
  // Baran and Wu give 0.9131 pu at the feeder's far end.
  CHECK(contains(scratch.gridbrace({"flow", source_path("configs/cases/baran33/baran33.m")}).out,
                 "\n18,0.9130"));
  CHECK(contains(scratch.gridbrace({"plugins"}).out, "local_search"));
  CHECK(scratch.gridbrace({"plugins", "list"}).out == scratch.gridbrace({"plugins"}).out);
  CHECK(contains(scratch.gridbrace({"plugins", "show", "glpk"}).out, "max_nodes"));
}

}  // namespace gridbrace::test
