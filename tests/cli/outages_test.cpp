// Outages from the case file to the results. The network has no losses and no reactive power, so
// the test can judge any dispatch by itself and find the cheapest by enumeration.
#include <doctest/doctest.h>

#include <cmath>
#include <functional>
#include <limits>

#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();
constexpr double rounding = 1e-9;

/// Buses 1, 2 and 3 in a row, and an open tie of 0.5 MVA from 1 to 3.
constexpr const char* network = R"(function mpc = village
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 20 1 1.1 0.9; 2 1 0.6 0 0 0 1 1 0 20 1 1.1 0.9;
           3 1 1 0 0 0 1 1 0 20 1 1.1 0.9];
mpc.gen = [1 0 0 9 -9 1 10 1 9 0];
mpc.branch = [1 2 0 1e-5 0 0 0 0 0 0 1; 2 3 0 1e-5 0 0 0 0 0 0 1; 1 3 0 1e-5 0 0.5 0 0 0 0 0];
)";

constexpr const char* village = R"(format: gridbrace-case/1
horizon: {steps: 2, step_minutes: 60}
network: village.m
ignore_network_units: true
grid: {bus: 1, max_buy_mw: 9, max_sell_mw: 9, buy_price: [20, 60], sell_price: [20, 60]}
loads:
  clinic: {buses: [2], profile: 1}
  homes: {buses: [3], profile: 1, sheddable: true}
generators:
  small: {bus: 2, min_mw: 0.2, max_mw: 1, cost_per_mwh: 80, droop_mw_per_hz: 1}
  large: {bus: 3, min_mw: 0.8, max_mw: 2, cost_per_mwh: 90, droop_mw_per_hz: 1}
storages:
  B: {bus: 2, max_charge_mw: 0.5, max_discharge_mw: 1.5, rating_mva: 2, capacity_mwh: 2,
      efficiency: 1, initial_mwh: 1}
renewables:
  PV: {bus: 3, peak_mw: 0.4, rating_mva: 1, profile: 1}
)";

struct Dispatch {
  int step;
  double small_mw;  ///< 0 is off
  double large_mw;
  double storage_mw;
  double pv_mw;
  double level_mwh;  ///< the lower of those before and after
};

struct Island {
  double load_mw = 1.6;
  double storage_droop = 0;
  double backup_hours = 0.25;  ///< of a storage with droop
  double max_df_hz = never;
  bool min_output = false;

  [[nodiscard]] bool holds(const Dispatch& d) const {
    const double droop = (d.small_mw > 0 ? 1 : 0) + (d.large_mw > 0 ? 1 : 0) + storage_droop;
    const double df = (d.small_mw + d.large_mw + d.storage_mw + d.pv_mw - load_mw) / droop;
    const auto within = [](double least, double mw, double most) {
      return mw >= least - rounding && mw <= most + rounding;
    };
    const double storage_mw = d.storage_mw - storage_droop * df;
    return droop > 0 && within(-max_df_hz, df, max_df_hz) && within(-0.5, storage_mw, 1.5) &&
           (storage_droop == 0 || storage_mw * backup_hours <= d.level_mwh + rounding) &&
           (d.small_mw == 0 || within(min_output ? 0.2 : 0, d.small_mw - df, 1)) &&
           (d.large_mw == 0 || within(min_output ? 0.8 : 0, d.large_mw - df, 2));
  }
  [[nodiscard]] bool holds_with_shedding(const Dispatch& d) const {
    for (Island less = *this; less.load_mw > 0.6 - rounding; less.load_mw -= 0.05) {
      if (less.holds(d)) {
        return true;
      }
    }
    return false;
  }
};

using Rule = std::function<bool(const Dispatch&)>;

struct Market {
  double second_price = 60;
  bool curtails = false;
  bool connected = true;
};

/// Over all powers in steps of 0.05 MW, among which these cases have their optimum.
double cheapest_step(Dispatch d, const Rule& survives, const Market& market) {
  double best = never;
  for (int small = 0; small <= 20; small += small == 0 ? 4 : 1) {
    for (int large = 0; large <= 40; large += large == 0 ? 16 : 1) {
      for (int pv = market.curtails ? 0 : 8; pv <= 8; ++pv) {
        d.small_mw = 0.05 * small;
        d.large_mw = 0.05 * large;
        d.pv_mw = 0.05 * pv;
        const double import_mw = 1.6 - d.small_mw - d.large_mw - d.storage_mw - d.pv_mw;
        const double cost = 80 * d.small_mw + 90 * d.large_mw +
                            (d.step == 0 ? 20 : market.second_price) * import_mw;
        if (cost < best && (market.connected || std::abs(import_mw) < rounding) && survives(d)) {
          best = cost;
        }
      }
    }
  }
  return best;
}

double cheapest(const Rule& survives, const Market& market) {
  double best = never;
  for (int power = -10; power <= 10; ++power) {
    const double mw = 0.05 * power;
    const double level_mwh = std::min(1.0, 1 - mw);
    best = std::min(best, cheapest_step({0, 0, 0, mw, 0, level_mwh}, survives, market) +
                              cheapest_step({1, 0, 0, -mw, 0, level_mwh}, survives, market));
  }
  return best;
}

Outcome run_changed(const Scratch& scratch, const std::string& changes) {
  scratch.write("village.m", network);
  scratch.write("village.yaml", village);
  scratch.write("case.yaml", "extends: village.yaml\n" + changes);
  return scratch.gridbrace({"run", "default", "--case", "case.yaml", "--out", "out"});
}

/// Also demands that the rule costs something, and not what `unlike` does.
void check_optimum(const std::string& changes, const Rule& survives, const Rule& unlike,
                   const Market& market = {}) {
  const Scratch scratch;
  const Outcome outcome = run_changed(scratch, changes);
  INFO(changes, outcome.out, outcome.err);
  const double optimum = cheapest(survives, market);
  CHECK(std::abs(optimum - cheapest(unlike, market)) > 0.1);
  const auto cost_of = [](const Outcome& done) {
    REQUIRE(done.status == 0);
    return std::stod(done.out.substr(done.out.find("Cost:") + 5));
  };
  CHECK(std::abs(cost_of(outcome) - optimum) < 0.02);
  const Outcome without_gradients = scratch.gridbrace(
      {"run", "default", "--case", "case.yaml", "--out", "out", "--set", "oracle.gradients=false"});
  // Estimated cuts may miss the optimum, but not for the flat gradients that shedding gives.
  CHECK(cost_of(without_gradients) > optimum - 0.02);
  CHECK((!contains(changes, "shedding") || cost_of(without_gradients) < optimum + 0.2));
}

Rule rule_of(Island island) {
  return [island](const Dispatch& d) { return island.holds(d); };
}

std::string outage(const std::string& keys) {
  return "scenarios: {outages: {storm: {" + keys + "}}}\n";
}

std::string prices(const std::string& series) {
  return "grid: {buy_price: " + series + ", sell_price: " + series + "}\n";
}

bool anything(const Dispatch& /*dispatch*/) { return true; }

bool holds_without(Dispatch d, double Dispatch::*unit_mw, bool sheds = false) {
  d.*unit_mw = 0;
  return sheds ? Island{}.holds_with_shedding(d) : Island{}.holds(d);
}

const std::string blackout = outage("grid: true");
const std::string shedding = outage("grid: true, shedding: true");
const std::string forming = "storages: {B: {grid_forming: true, droop_mw_per_hz: 1";

}  // namespace

TEST_CASE("default finds the optimum with a grid-forming storage") {
  check_optimum(blackout + forming + "}}", rule_of({.storage_droop = 1}), rule_of({}));
  check_optimum(blackout + forming + ", backup_minutes: 240}}",
                rule_of({.storage_droop = 1, .backup_hours = 4}), rule_of({.storage_droop = 1}));
}

TEST_CASE("default finds the optimum with shedding") {
  check_optimum(
      shedding, [](const Dispatch& d) { return Island{}.holds_with_shedding(d); }, rule_of({}));
  // Full shedding would now break the limits from the other side.
  const Island tight{.max_df_hz = 0.1, .min_output = true};
  check_optimum(
      shedding + "limits: {max_df_hz: 0.1, island_min_output: true}",
      [&](const Dispatch& d) { return tight.holds_with_shedding(d); }, rule_of(tight));
}

TEST_CASE("default finds the optimum under limits on frequency and minimum output") {
  check_optimum(blackout + "limits: {max_df_hz: 0.1}", rule_of({.max_df_hz = 0.1}), rule_of({}));
  check_optimum(blackout + "limits: {island_min_output: true}\n" + prices("[20, 120]"),
                rule_of({.min_output = true}), rule_of({}), {.second_price = 120});
}

TEST_CASE("default finds the optimum when units are lost") {
  check_optimum(
      outage("grid: true, storages: [B]"),
      [](const Dispatch& d) { return holds_without(d, &Dispatch::storage_mw); }, rule_of({}));
  check_optimum(
      outage("grid: true, each: unit, shedding: true"),
      [](const Dispatch& d) {
        return holds_without(d, &Dispatch::small_mw, true) &&
               holds_without(d, &Dispatch::large_mw, true) &&
               holds_without(d, &Dispatch::storage_mw, true);
      },
      rule_of({}));
}

TEST_CASE("default finds the optimum with a tie, and within a window") {
  check_optimum(
      outage("lines: [[2, 3]], close: [[1, 3]]"),
      [](const Dispatch& d) { return std::abs(1 - d.large_mw - d.pv_mw) <= 0.5 + rounding; },
      anything);
  check_optimum(
      outage("grid: true, first_step: 1"),
      [](const Dispatch& d) { return d.step == 0 || Island{}.holds(d); }, rule_of({}));
}

TEST_CASE("default finds the optimum with curtailment, and without a grid") {
  check_optimum(blackout + "renewables: {PV: {curtailable: true}}\n" + prices("[20, -50]"),
                rule_of({}), anything, {.second_price = -50, .curtails = true});
  check_optimum(outage("generators: [small]") + "grid: null",
                [](const Dispatch& d) { return holds_without(d, &Dispatch::small_mw); }, anything,
                {.connected = false});
}

TEST_CASE("run and check say what would be shed where") {
  const Scratch scratch;
  REQUIRE(run_changed(scratch, outage("grid: true, shedding: true, last_step: 0")).status == 0);
  // The storage charges at 0.5 MW, which leaves 1 + 0.4 - 0.5 MW for 1.6 MW of load.
  const std::string table = scratch.read("out/shedding.csv");
  const std::string start = "step,deviation,outage,group,bus,mw,time\n0,nominal,storm,homes,3,";
  REQUIRE(table.starts_with(start));
  CHECK(std::stod(table.substr(start.size())) == doctest::Approx(0.7).epsilon(1e-5));

  const Outcome check = scratch.gridbrace(
      {"check", "case.yaml", "out/schedule.csv", "--state", "state.csv", "--shedding", "shed.csv"});
  CHECK(contains(check.out,
                 "outage storm sheds homes from 00:00 to 01:00 (step 0): up to 0.7 MW, at 00:00"));
  CHECK(scratch.read("shed.csv") == table);
  CHECK(contains(scratch.read("state.csv"), "\n0,nominal,storm,3,"));
  CHECK_FALSE(contains(scratch.read("state.csv"), "\n1,"));
  CHECK(contains(scratch.gridbrace({"check", "case.yaml", "out/schedule.csv", "--json"}).out,
                 "\"group\": \"homes\""));

  REQUIRE(run_changed(scratch, blackout).status == 0);
  CHECK_FALSE(scratch.has("out/shedding.csv"));
}

TEST_CASE("all outages that no schedule survives are listed together") {
  const Scratch scratch;
  std::string outages = "generators: null\nscenarios:\n  outages:\n";
  for (int i = 0; i < 6; ++i) {
    outages += "    cut" + std::to_string(i) + ": {each: line}\n";
  }
  const Outcome outcome = run_changed(scratch, outages);
  CHECK(outcome.status == 1);
  CHECK(contains(outcome.out, "infeasible (proved)"));
  CHECK(contains(outcome.out, "outage cut0:1-2 cuts off buses 2 and 3, which have load and no"));
  CHECK(contains(outcome.out, "outage cut5:2-3 cuts off bus 3, which has load and no generator"));
}

}  // namespace gridbrace::test
