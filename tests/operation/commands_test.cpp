/// Rolling runs and `check --monte-carlo`, through the program.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "risk/survival.hpp"
#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

using Json = nlohmann::json;
using Words = std::vector<std::string>;

Words with(Words words, const Words& settings, const Words& more = {}) {
  for (const std::string& setting : settings) {
    words.insert(words.end(), {"--set", setting});
  }
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

Json run(const Scratch& scratch, const std::string& pipeline, const Words& settings, int status) {
  const Outcome outcome = scratch.gridbrace(
      with({"run", pipeline, "--case", baran33_path("simplified"), "--out", "out"}, settings));
  REQUIRE_MESSAGE(outcome.status == status, outcome.out, outcome.err);
  return Json::parse(scratch.read("out/result.json"));
}

/// Two loads of 1 MW, each behind its own line of 1.1 MVA and next to no impedance.
struct Star : Scratch {
  Star() {
    write("star.m", R"(function mpc = star
mpc.version = '2';
mpc.baseMVA = 1;
mpc.bus = [1 3 0 0 0 0 1 1 0 10 1 1.1 0.9; 2 1 1 0 0 0 1 1 0 10 1 1.1 0.9;
           3 1 1 0 0 0 1 1 0 10 1 1.1 0.9];
mpc.gen = [1 0 0 9 -9 1 1 1 9 0];
mpc.branch = [1 2 1e-5 1e-5 0 1.1 0 0 0 0 1; 1 3 1e-5 1e-5 0 1.1 0 0 0 0 1];
)");
    write("star.yaml", R"(format: gridbrace-case/1
horizon: {steps: 1, step_minutes: 30}
network: star.m
grid: {bus: 1, max_buy_mw: 9, max_sell_mw: 9, buy_price: 1, sell_price: 1}
loads: {left: {buses: [2], profile: 1}, right: {buses: [3], profile: 0}}
generators: {G: {bus: 1, min_mw: 0, max_mw: 9, cost_per_mwh: 2}}
)");
    write("1.csv", "step,G.on,G.mw\n0,0,0\n");
    write("2.csv", "step,G.on,G.mw\n0,0,0\n1,0,0\n");
  }

  [[nodiscard]] Outcome check(const std::string& steps, const Words& settings,
                              const Words& flags) const {
    return gridbrace(
        with({"check", "star.yaml", steps + ".csv", "--set", "case.horizon.steps=" + steps},
             settings, flags));
  }

  /// Demands a share within four standard errors of the true one.
  void expect(double truth, const std::string& steps, const Words& settings, Words flags) const {
    constexpr int draws = 1000;
    flags.insert(flags.end(), {"--monte-carlo", std::to_string(draws), "--json"});
    const Outcome outcome = check(steps, settings, flags);
    REQUIRE_MESSAGE(outcome.status <= 1, outcome.err);
    const double share = Json::parse(outcome.out)["monte_carlo"]["outages"][0]["share"];
    CAPTURE(share);
    CAPTURE(truth);
    CHECK(std::abs(share - truth) <= 4 * std::sqrt(truth * (1 - truth) / draws));
  }
};

double normal_below(double z) { return std::erfc(-z / std::sqrt(2)) / 2; }

}  // namespace

TEST_CASE("a rolling week passes check") {
  const Star scratch;
  // The left line is too weak for the commercial peak.
  scratch.write("week.yaml", R"(format: gridbrace-case/1
extends: star.yaml
horizon: {steps: 168, step_minutes: 60}
profiles: )" + source_path("configs/cases/baran33/week.csv") +
                                 R"(
grid: {buy_price: price, sell_price: price}
loads: {left: {profile: {column: commerce, scale: 1.5}}, right: {profile: farm}}
generators: {G: {bus: 2, min_mw: 0.3, max_mw: 2, cost_per_mwh: 90, min_up_minutes: 180}}
storages:
  S: {bus: 3, max_charge_mw: 1, max_discharge_mw: 1, rating_mva: 1, capacity_mwh: 1,
      efficiency: 0.9, initial_mwh: 0.5}
)");
  const Outcome outcome =
      scratch.gridbrace({"run", "rolling", "--case", "week.yaml", "--out", "out"});
  REQUIRE_MESSAGE(outcome.status == 0, outcome.out, outcome.err);
  const Json result = Json::parse(scratch.read("out/result.json"));
  CHECK(result["stop_reason"] == "last_window");
  CHECK(result["lower_bound"].is_null());
  CHECK(result["learned_bound"].is_null());
  CHECK(result["economic_cost"] < result["cost"]);
  REQUIRE(result["windows"].size() == 6);
  CHECK(result["windows"][5]["first_step"] == 120);
  CHECK(result["windows"][5]["kept_steps"] == 48);
  const Outcome checked = scratch.gridbrace({"check", "week.yaml", "out/schedule.csv", "--json"});
  CHECK(checked.status == 0);
  CHECK(Json::parse(checked.out) == result["audit"]);
}

TEST_CASE("a storm warning binds at its own steps, whichever windows they fall in") {
  const Star star;
  const Outcome outcome = star.gridbrace(with(
      {"run", "default", "--case", "star.yaml", "--out", "out"},
      {"rolling={window: 3, stride: 2}", "case.horizon.steps=9", "case.generators.G.min_mw=0.5",
       "case.scenarios.outages.storm={grid: true, first_step: 5, last_step: 6}"}));
  REQUIRE_MESSAGE(outcome.status == 0, outcome.out, outcome.err);
  for (int step = 0; step < 9; ++step) {
    const bool runs = contains(star.read("out/schedule.csv"), fmt::format("\n{},1,", step));
    CHECK_MESSAGE(runs == (step == 5 || step == 6), step);
  }
}

TEST_CASE("one window as long as the horizon equals a plain run") {
  const Scratch scratch;
  const Json plain = run(scratch, "default", {}, 0);
  const std::string schedule = scratch.read("out/schedule.csv");
  const Json rolled = run(scratch, "default", {"rolling.window=24h"}, 0);
  CHECK(scratch.read("out/schedule.csv") == schedule);
  CHECK(rolled["lower_bound"] == plain["lower_bound"]);
  CHECK(rolled["windows"].size() == 1);
  CHECK(plain["windows"].empty());
}

TEST_CASE("every method rolls, and its resolved pipeline repeats the run on one thread") {
  for (const std::string pipeline : {"default", "sensitivity", "tree"}) {
    CAPTURE(pipeline);
    const Scratch scratch;
    const Words short_case{"case.horizon.steps=6"};
    Words settings{short_case[0], "rolling={window: 3h, stride: 2}"};
    scratch.write("again.yaml", run(scratch, pipeline, settings, 0)["pipeline"].dump());
    CHECK(
        scratch
            .gridbrace(with({"run", "again.yaml", "--out", "again", "--threads", "1"}, short_case))
            .status == 0);
    CHECK(scratch.read("again/schedule.csv") == scratch.read("out/schedule.csv"));
  }
}

TEST_CASE("an oracle that couples steps sees across the seams") {
  const Scratch scratch;
  const std::string ramp = "oracle={plugin: " + build_path("tests/methods/test_ramp.so") + "}";
  run(scratch, "default", {ramp, "rolling={window: 6, stride: 2, retries: 0}"}, 0);
  CHECK(scratch.gridbrace({"check", baran33_path("simplified"), "out/economic.csv", "--set", ramp})
            .status == 1);
}

TEST_CASE("a rolling run that fails leaves the closest schedule of the whole horizon") {
  const Scratch scratch;
  Json result = run(scratch, "economic", {"rolling={window: 8, stride: 6}"}, 1);
  CHECK(result["status"] == "not_found");
  CHECK(result["stop_reason"] == "window_failed");
  CHECK(contains(result["diagnosis"].dump(), "steps 0 to 23"));
  CHECK(scratch.read("out/closest.csv") == scratch.read("out/economic.csv"));
  CHECK(!scratch.has("out/schedule.csv"));

  result = run(
      scratch, "default",
      {"rolling.window=8", "case.scenarios.outages.cut={lines: [[6, 26]]}", "remedies=false"}, 1);
  CHECK(result["status"] == "infeasible");
  CHECK(result["stop_reason"] == "obstacle");
  CHECK(scratch.has("out/closest.csv"));

  result = run(scratch, "default", {"rolling.window=8", "stop.max_seconds=1e-9"}, 1);
  CHECK(result["stop_reason"] == "max_seconds");
  CHECK(contains(result["diagnosis"][0], "before it planned steps 0 to 23"));
}

TEST_CASE("an interrupted rolling run writes what it has planned") {
  const Scratch scratch;
  const Outcome outcome = scratch.run(
      with({"env", "UNRULY=learner_interrupts",
            "GRIDBRACE_PLUGIN_PATH=" + build_path("tests/plugins"), build_path("bin/gridbrace"),
            "run", "tree", "--case", baran33_path("simplified"), "--out", "out"},
           {"learner={plugin: unruly}", "rolling.window=4"}));
  CHECK(outcome.status == 130);
  CHECK(contains(outcome.out, "before it planned steps 4 to 23"));
  CHECK(scratch.has("out/closest.csv"));
}

TEST_CASE("a bad window or stride is refused") {
  for (const std::string rules :
       {"{window: 0}", "{window: 1.5}", "{window: 2d}", "{window: nanh}", "{window: [4]}",
        "{stride: 4}", "{window: 4, stride: 5h}", "{window: 4, retries: -1}", "{windows: 4}"}) {
    const Outcome outcome = Scratch().gridbrace({"run", "economic", "--set", "rolling=" + rules});
    CHECK_MESSAGE(outcome.status == 2, rules);
    CHECK_MESSAGE(contains(outcome.err, "--set rolling="), outcome.err);
  }
}

TEST_CASE("survival matches its probability in closed form") {
  const Star star;
  star.expect(normal_below(1), "1", {}, {"--load-error", "0.1"});
  star.expect(std::pow(normal_below(1), 2), "2", {},
              {"--load-error", "0.1", "--time-correlation", "0"});
  // Buses in no group err together, and the case's deviations play no part.
  star.expect(normal_below(2), "1", {"case.loads=null", "case.scenarios.deviations.high.load=2"},
              {});
  // Two normal values of correlation r are both below their means with 1/4 + asin(r) / (2 pi).
  const std::string left_at_limit = "case.loads.left.profile=1.1";
  star.expect(1.0 / 3, "2", {left_at_limit}, {"--time-correlation", "0.25"});
  star.expect(1.0 / 3, "1", {left_at_limit, "case.loads.right.profile=1.1"}, {});
  const std::string solar = "case.renewables.PV={bus: 3, peak_mw: 1, profile: 1, rating_mva: ";
  const Words solar_only{"--load-error", "0", "--renewables-error", "0.2"};
  star.expect(normal_below(0.5), "1", {solar + "2}"}, solar_only);
  star.expect(1, "1", {solar + "1.05}"}, solar_only);  // its inverter clips it
}

TEST_CASE("survival is told per outage, and the exit status stays the audit's") {
  const Star star;
  const Words flags{"--monte-carlo", "50", "--load-error", "0.1", "--json"};
  const Outcome passed = star.check("1", {}, flags);
  CHECK(passed.status == 0);
  const Json alone = Json::parse(passed.out)["monte_carlo"]["all_outages"];
  CHECK(alone["survived"] < 50);

  const Words outages{"case.scenarios.outages={none: {}, dark: {grid: true}}"};
  const Outcome failed = star.check("1", outages, flags);
  CHECK(failed.status == 1);
  const Json study = Json::parse(failed.out)["monte_carlo"];
  CHECK(study["outages"][0]["survived"] == alone["survived"]);
  CHECK(study["outages"][1]["outage"] == "dark");
  CHECK(study["outages"][1]["failures_by_kind"]["undervoltage"] == 50);
  CHECK(study["all_outages"]["survived"] == 0);
  CHECK(contains(star.check("1", outages, {"--monte-carlo", "50"}).out, "0.00% to 7.13%"));
}

TEST_CASE("the figures follow from the seed alone, and any oracle may judge") {
  const Scratch scratch;
  run(scratch, "default", {"stop.first_feasible=true"}, 0);
  const auto study = [&](const Words& flags) {
    const Words check{"check",  baran33_path("simplified"), "out/schedule.csv",
                      "--json", "--monte-carlo=40",         "--load-error=0.15"};
    return Json::parse(scratch.gridbrace(with(check, {}, flags)).out)["monte_carlo"]["outages"];
  };
  const Json first = study({"--threads", "1"});
  CHECK(study({"--threads", "3"}) == first);
  CHECK(study({"--seed", "2"}) != first);

  // This oracle couples steps and names no outage, so it speaks for all.
  run(scratch, "economic", {}, 1);
  const Outcome outcome = scratch.gridbrace(
      with({"check", baran33_path("simplified"), "out/closest.csv", "--json", "--monte-carlo=3"},
           {"oracle={plugin: " + build_path("tests/methods/test_ramp.so") + "}"}));
  CHECK(Json::parse(outcome.out)["monte_carlo"]["outages"][2]["failures_by_kind"]["ramp"] == 3);
}

TEST_CASE("bad settings of the draws are refused") {
  const Star star;
  for (const Words& flags : {Words{"--monte-carlo", "0"},
                             {"--monte-carlo", "1000001"},
                             {"--monte-carlo", "many"},
                             {"--monte-carlo", "5", "--load-error", "nan"},
                             {"--monte-carlo", "5", "--renewables-error", "15"},
                             {"--monte-carlo", "5", "--seed", "-1"},
                             {"--monte-carlo", "5", "--set", "oracle=null"},
                             {"--seed", "1"}}) {
    CHECK_MESSAGE(star.check("1", {}, flags).status == 2, flags.back());
  }
}

TEST_CASE("the ends of Wilson's interval lie 1.96 of their own standard errors from the share") {
  for (const auto& [hits, draws] : {std::pair{81, 263}, {1, 29}, {0, 20}, {20, 20}}) {
    const auto [lower, upper] = wilson_interval(hits, draws);
    CHECK(lower < upper);
    for (const double end : {lower, upper}) {
      CHECK(std::abs(end - 1.0 * hits / draws) ==
            doctest::Approx(1.959964 * std::sqrt(end * (1 - end) / draws)));
    }
  }
}

}  // namespace gridbrace::test
