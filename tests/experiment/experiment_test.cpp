#include <cmath>

#include "experiment/study.hpp"

namespace gridbrace::test {

TEST_CASE("each combination gets a row, and each cell its statistics") {
  const Study study(
      "pipelines: [fated.yaml, {pipeline: economic, label: dear, set: {case.grid.buy_price: 40}}]\n"
      "cases: [tiny.yaml]\nrepeats: 3\nsweep: {case.generators.G.cost_per_mwh: [90, 15, -2]}");
  const Outcome outcome = study.expect(0, experiment(), "18 of 18 runs");
  CHECK(contains(outcome.err, " left\n"));
  CHECK(contains(outcome.out, "3 of 3"));
  CHECK(study.read("out/runs.csv")
            .starts_with("pipeline,case,seed,case.generators.G.cost_per_mwh,status,cost,"));
  const Table rows = study.table();
  const Table summary = study.table("out/summary.csv");
  REQUIRE(rows.size() == 18);
  REQUIRE(summary.size() == 6);
  const double costs[] = {60, 10 + 15 + 15, -6, 120, 45, -6};
  for (size_t cell = 0; cell < 6; ++cell) {
    double sum = 0;
    double squares = 0;
    for (size_t seed = 1; seed <= 3; ++seed) {
      const auto& row = rows[3 * cell + seed - 1];
      CHECK(row.at("pipeline") == (cell < 3 ? "fated" : "dear"));
      CHECK(row.at("seed") == std::to_string(seed));
      CHECK(std::stod(row.at("cost")) == doctest::Approx(costs[cell]));
      CHECK(contains(study.read("out/" + row.at("folder") + "/log.txt"), "feasible"));
      const double seconds = std::stod(row.at("cpu_seconds"));
      sum += seconds;
      squares += seconds * seconds;
    }
    const auto figure = [&](const char* name) { return std::stod(summary[cell].at(name)); };
    CHECK(figure("success_rate") == 1);
    CHECK(figure("cost_min") == doctest::Approx(costs[cell]));
    CHECK(figure("cost_std") == 0);
    CHECK(figure("cpu_seconds_min") > 0);
    CHECK(std::abs(figure("cpu_seconds_mean") - sum / 3) < 2e-6);
    CHECK(std::abs(figure("cpu_seconds_std") - std::sqrt((squares - sum * sum / 3) / 2)) < 2e-6);
  }
  CHECK(rows.back().at("case.generators.G.cost_per_mwh") == "-2");
}

TEST_CASE("a run of an experiment is the run that the command run makes with that seed") {
  const Study study(
      "pipelines: [{pipeline: tree, set: {stop.first_feasible: true}}]\nrepeats: 2\n"
      "cases: ['" +
      baran33_path("simplified") + "']");
  study.expect(0, experiment());
  study.expect(0, {build_path("bin/gridbrace"), "run", "tree", "--case", baran33_path("simplified"),
                   "--seed", "2", "--set", "stop.first_feasible=true", "--out", "alone"});
  const Table rows = study.table();
  CHECK(study.read("out/" + rows[1].at("folder") + "/schedule.csv") ==
        study.read("alone/schedule.csv"));
  CHECK(rows[0].at("cost") != rows[1].at("cost"));
}

TEST_CASE("names stay text and steer no path, and a swept path starts at its file") {
  const Study study("extends: sub/base.yaml");
  study.write("sub/other.csv", "price\n1\n2\n3\n");
  study.write("sub/base.yaml",
              "format: gridbrace-experiment/1\n"
              "pipelines: [{pipeline: ../fated.yaml, label: '=1+1,/../../../escaped'}]\n"
              "sweep: {case.profiles: [other.csv], case.name: ['@SUM(1)', '-1+2']}\n");
  study.expect(0, experiment());
  const Table rows = study.table();
  CHECK(rows[0].at("pipeline") == "'=1+1,/../../../escaped");
  CHECK(column_of(study.table("out/summary.csv"), "case.name") == Words{"'@SUM(1)", "'-1+2"});
  CHECK(rows[0].at("folder").find_first_not_of("runs/0123456789abcdef-") == std::string::npos);
  CHECK(std::stod(rows[0].at("cost")) == doctest::Approx(6));
}

TEST_CASE("every fault is found before the first run") {
  const Study study("");
  const auto refuses = [&](const std::string& keys, const std::string& message) {
    study.define(keys);
    study.expect(2, experiment(), message);
    CHECK(!study.has("out"));
    CHECK(!study.has("started"));
  };
  const std::string one = "pipelines: [fated.yaml]\n";
  refuses("pipelines: [fated.yaml, trea]", "Did you mean \"tree\"");
  refuses("pipelines: [fated.yaml, fated.yaml]", "listed twice");
  refuses("pipelines: []", "empty list");
  refuses(one + "cases: [tiny.yaml, tinny.yaml]", "study.yaml:3: cannot read tinny.yaml");
  refuses(one + "cases: [tiny.yaml, fated.yaml]", "fated.yaml:1: the format is");
  refuses(one + "sweep: {stop.max_iteration: [1]}", "study.yaml:3: unknown key");
  refuses(one + "sweep:\n  stop.max_iterations:\n  - 1\n  - -1", "study.yaml:6:");
  refuses(one + "sweep: {case.generators.G.bus: [2, 7]}", "case.generators.G.bus=7");
  refuses(one + "sweep: {milp: [glpk, {plugin: glpk, gap: .nan}]}", "\"gap\" must be");
  refuses(one + "sweep: {seed: [1, 2]}", "repeats");
  refuses(one + "sweep: {stop: {gap: [0]}}", "whole path");
  refuses(one + "sweep: {rolling.window: [2], rolling.stride: [1, 3]}", "longer than the window");
  refuses(one + "repeats: 0", "at least 1");
  refuses(one + "repeats: 100001", "limit is 100000 runs");
  std::string hundred = "0";
  for (int value = 1; value < 100; ++value) {
    hundred += ", " + std::to_string(value);
  }
  refuses(one + "sweep: {a: [" + hundred + "], b: [" + hundred + "], c: [" +
              std::string(30'000, 'x') + "]}",
          "settings of its 10000 combinations");
  study.write("refuse", "");
  refuses("pipelines: [economic, fated.yaml]\ncases: [tiny.yaml]", "do not go together");
  study.expect(2, {build_path("bin/gridbrace"), "experiment", "papre", "--out", "out"},
               "Did you mean \"paper\"");
}

TEST_CASE("a crashing plugin fails its own rows only") {
  const Study study("pipelines: [fated.yaml]\nrepeats: 3");
  study.write("crash-2", "");
  study.expect(3, experiment(), "1 of 3 runs failed");
  CHECK(column_of(study.table(), "status") == Words{"feasible", "failed", "feasible"});
  CHECK(study.table()[1].at("failure") == "the plugin fated crashed.");
  CHECK(std::stod(study.table("out/summary.csv")[0].at("success_rate")) == 2.0 / 3);
  CHECK(study.take_started() == "123");

  study.remove("crash-2");
  study.expect(3, experiment());
  CHECK(study.take_started().empty());
  study.expect(0, experiment({"--retry-failed"}));
  CHECK(study.take_started() == "2");

  study.write("crash-at-once", "");
  study.define("pipelines: [fated.yaml, economic]\ncases: [tiny.yaml]");
  study.expect(3, experiment({}, "early"), "will probably fail");
  CHECK(column_of(study.table("early/runs.csv"), "status") == Words{"failed", "feasible"});
}

TEST_CASE("a stopped experiment leaves no process, and resumes to the rows of a plain run") {
  const Study study(five_seeds);
  study.write("hold-3", "");
  Background first(study, experiment({"--jobs", "1"}));
  const std::vector<pid_t> held = study.await_held("3");
  std::string due = "345";
  SUBCASE("kill -9") {
    study.expect(2, experiment(), "another experiment is running");
    first.signal(SIGKILL);
    CHECK(first.wait() == 128 + SIGKILL);
  }
  SUBCASE("Ctrl-C") {
    first.signal_group(SIGINT);
    CHECK(first.wait() == 130);
    CHECK(column_of(study.table(), "seed") == Words{"1", "2"});
  }
  SUBCASE("a kill of one run") {
    kill(held[0], SIGKILL);
    CHECK(first.wait() == 3);
    due = "3";
  }
  SUBCASE("an interrupt of one run, which still writes a result") {
    kill(held[0], SIGINT);
    study.remove("hold-3");
    CHECK(first.wait() == 3);
    due = "3";
  }
  check_gone(held);
  study.remove("hold-3");
  study.take_started();
  study.expect(0, experiment());
  CHECK(study.take_started() == due);
  study.check_same_as_plain_run();
}

TEST_CASE("a run counts as finished once its result is on disk") {
  const Study study("pipelines: [fated.yaml]\nrepeats: 2");
  study.expect(0, experiment());
  study.take_started();
  const Words folders = column_of(study.table(), "folder");
  study.remove("out/" + folders[0] + "/row.json");
  study.remove("out/" + folders[1] + "/result.json");
  study.remove("out/runs.csv");
  study.expect(0, experiment());
  CHECK(study.take_started() == "2");
  study.check_same_as_plain_run();
}

TEST_CASE("a changed input is refused, and an extension keeps the finished runs") {
  const auto keys = [](const std::string& gap, const std::string& values, const char* repeats) {
    return "pipelines: [{pipeline: fated.yaml, set: {stop.gap: " + gap + "}}]\nwatch: [notes]\n" +
           "sweep: {stop.max_iterations: [" + values + "]}\nrepeats: " + repeats;
  };
  const Study study(keys("0", "5", "1"));
  study.write("notes", "");
  study.expect(0, experiment());
  const std::string rows = study.read("out/runs.csv");
  study.take_started();
  for (const std::string name :
       {"fated.yaml", "tiny.yaml", "net.m", "prices.csv", "fated.so", "notes"}) {
    const std::string before = study.read(name);
    study.append(name, "\n");
    study.expect(2, experiment(), name + " has changed");
    study.write(name, before);
  }
  study.define(keys("0.1", "5", "1"));
  study.expect(2, experiment(), "the settings of fated on tiny");
  study.define(keys("0", "6", "1"));
  study.expect(2, experiment(), "no longer has them");
  CHECK(study.read("out/runs.csv") == rows);
  CHECK(study.take_started().empty());

  study.define(keys("0", "6, 5", "2"));
  study.expect(0, experiment(), "1 finished before");
  CHECK(study.take_started() == "122");

  const std::string old_folder = study.table()[0].at("folder");
  study.write("prices.csv", "price\n1\n2\n3\n");
  study.expect(0, experiment({"--archive"}), "archive/1");
  CHECK(column_of(study.table(), "cost") == Words(4, "6"));
  CHECK(column_of(study.table("out/archive/1/runs.csv"), "cost") == Words(4, "60"));
  CHECK(study.has("out/archive/1/" + old_folder + "/schedule.csv"));

  study.write("mine/runs.csv", "mine");
  study.expect(2, experiment({"--archive"}, "mine"), "holds runs.csv");
}

TEST_CASE("an input that changes while the experiment runs reaches no row") {
  const Study study(five_seeds);
  study.write("hold-2", "");
  Background running(study, experiment({"--jobs", "1"}));
  study.await_held("2");
  const std::string prices = study.read("prices.csv");
  study.write("prices.csv", "price\n1\n2\n3\n");
  study.remove("hold-2");
  CHECK(running.wait() == 2);
  CHECK(contains(study.read("background.txt"), "prices.csv has changed while"));
  CHECK(column_of(study.table(), "cost") == Words{"60"});
  study.write("prices.csv", prices);
  study.expect(0, experiment(), "1 finished before");
  study.check_same_as_plain_run();
}

}  // namespace gridbrace::test
