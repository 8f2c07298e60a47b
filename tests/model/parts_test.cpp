/// Unavailable units, and networks of unconnected parts.
#include <doctest/doctest.h>

#include <gridbrace/model.hpp>

#include "enumeration.hpp"
#include "small_cases.hpp"

namespace gridbrace::test {
namespace {

Series maintenance_plan(Dice& dice, int steps, double working_value) {
  Series values(steps);
  std::ranges::generate(values, [&] { return dice.one_in(4) ? 0 : working_value; });
  return values;
}

/// A generator, a lossless storage and a plant in whole megawatts, at the prices of `market`.
Case part_with_maintenance(Dice& dice, const Case& market) {
  Case part = market;
  part.load_mw = dice.series(part.steps, 0, 2);
  part.grid.max_buy_mw = dice.between(1, 3);
  part.grid.max_sell_mw = dice.between(0, 2);
  Generator& unit = add_generator(part, 1, 3, dice.between(10, 90));
  unit.max_output_mw = maintenance_plan(dice, part.steps, unit.max_mw);
  unit.min_up_minutes = 60 * dice.between(0, 2);
  unit.min_down_minutes = 60 * dice.between(0, 2);
  unit.ramp_mw_per_hour = dice.one_in(2) ? 1 : not_given;
  unit.initially_on = dice.one_in(2);
  unit.initial_state_minutes = dice.one_in(3) ? 60 : not_given;
  unit.initial_mw = unit.initially_on ? dice.between(1, 3) : not_given;
  part.storages.push_back({.name = "S",
                           .max_charge_mw = 1,
                           .max_discharge_mw = 1,
                           .capacity_mwh = 2,
                           .initial_mwh = 1,
                           .final_mwh = 1,
                           .grid_forming = dice.one_in(2),
                           .available = maintenance_plan(dice, part.steps, 1)});
  part.renewables_mw = dice.series(part.steps, 0, 1);
  part.renewables.push_back({.name = "PV", .output_mw = part.renewables_mw, .curtailable = true});
  return part;
}

Case random_market(Dice& dice) {
  Case market = empty_case(3);
  market.grid.buy_price = dice.series(market.steps, 20, 100);
  market.grid.sell_price = dice.series(market.steps, -10, 80);
  market.min_reserve_mw = dice.one_in(3) ? Series(market.steps, 0) : Series();
  return market;
}

/// Buses 1-2 and 3-4, with 1 MW at buses 2 and 4, and a tie line 2-4 that is out of service.
class TwoFeeders {
 public:
  TwoFeeders() {
    scratch.write("n.m", R"(function mpc = feeders
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 20 1 1.1 0.9; 2 1 1 0 0 0 1 1 0 20 1 1.1 0.9;
           3 1 0 0 0 0 1 1 0 20 1 1.1 0.9; 4 1 1 0 0 0 1 1 0 20 1 1.1 0.9];
mpc.gen = [];
mpc.branch = [1 2 0.001 0.002 0 0 0 0 0 0 1; 3 4 0.001 0.002 0 0 0 0 0 0 1;
              2 4 0.001 0.002 0 0 0 0 0 0 0];
)");
    scratch.write("base.yaml", R"(format: gridbrace-case/1
horizon: {steps: 1, step_minutes: 60}
network: n.m
grid: {bus: 1, max_buy_mw: 5, max_sell_mw: 5, buy_price: 50, sell_price: 40}
)");
  }

  Outcome run(const std::string& changes, const std::string& oracle = "null") const {
    scratch.write("case.yaml", "extends: base.yaml\n" + changes);
    return scratch.gridbrace(
        {"run", "economic", "--case", "case.yaml", "--out", "out", "--set", "oracle=" + oracle});
  }
  [[nodiscard]] double cost() const { return number_of(scratch.read("out/result.json"), "cost"); }

  Scratch scratch;
};

}  // namespace

TEST_CASE("with units out for maintenance, the optimum is that of an enumeration") {
  Dice dice(7);
  int feasible = 0;
  for (int instance = 0; instance < 60; ++instance) {
    feasible += agreed_optimum(part_with_maintenance(dice, random_market(dice))) < infinity ? 1 : 0;
  }
  CHECK(feasible > 20);
  CHECK(feasible < 60);
}

TEST_CASE("the optimum of two unconnected parts is the sum of their enumerated optima") {
  Dice dice(8);
  int feasible = 0;
  for (int instance = 0; instance < 60; ++instance) {
    const Case market = random_market(dice);
    std::vector parts{part_with_maintenance(dice, market), part_with_maintenance(dice, market)};
    if (dice.one_in(3)) {
      parts[1].grid = {.buy_price = Series(3), .sell_price = Series(3), .connected = false};
    }
    feasible += agreed_optimum_of_parts(parts) < infinity ? 1 : 0;
  }
  CHECK(feasible > 15);
  CHECK(feasible < 60);
}

TEST_CASE("the audit refuses power that crosses between unconnected parts") {
  const TwoFeeders feeders;
  REQUIRE(feeders.run("generators: {G: {bus: 3, min_mw: 0, max_mw: 3, cost_per_mwh: 10}}").status ==
          0);
  CHECK(feeders.cost() == doctest::Approx(50 + 10));
  feeders.scratch.write("crossing.csv", "G.on,G.mw\n1,2\n");
  const Outcome audit = feeders.scratch.gridbrace({"check", "case.yaml", "crossing.csv"});
  CHECK(audit.status == 1);
  CHECK(contains(audit.out, "a power surplus of 1 MW in the part of bus 3, at 00:00 (step 0)"));
}

TEST_CASE("a part without a source neither buys nor sells") {
  const TwoFeeders feeders;
  const Outcome critical = feeders.run("");
  CHECK(critical.status == 1);
  CHECK(contains(critical.err, "bus 4 has load"));
  CHECK(contains(critical.out, "the load without a grid in the part of bus 4"));

  const Outcome idle = feeders.run(R"(loads: {far: {buses: [4], profile: 1, sheddable: true}}
renewables: {PV: {bus: 3, peak_mw: 2, rating_mva: 2, profile: 1}})");
  REQUIRE(idle.status == 0);
  CHECK(contains(idle.err, "bus 3 has the unit PV"));
  CHECK(feeders.cost() == doctest::Approx(50));
}

TEST_CASE("a tie line that every outage closes joins its parts") {
  const TwoFeeders feeders;
  REQUIRE(feeders.run("scenarios: {outages: {tied: {close: [[2, 4]]}}}", "acpf").status == 0);
  CHECK(feeders.cost() == doctest::Approx(100));
}

TEST_CASE("an unavailable generator is no reserve, even if it could run at 0 MW") {
  const TwoFeeders feeders;
  const std::string base = R"(loads: {far: {buses: [4], profile: 0}}
reserve: {min_mw: 0}
generators: {G: {bus: 2, min_mw: 0, max_mw: 3, cost_per_mwh: 90, )";
  CHECK(feeders.run(base + "available: 1}}").status == 0);
  for (const char* key : {"available: 0}}", "max_output_mw: 0}}"}) {
    const Outcome run = feeders.run(base + key);
    CHECK(run.status == 1);
    CHECK(contains(run.out, "generators.G.max_output_mw (0 while unavailable)"));
  }
  feeders.scratch.write("on.csv", "G.on,G.mw\n1,0\n");
  CHECK(contains(feeders.scratch.gridbrace({"check", "case.yaml", "on.csv"}).out,
                 "generator G running while it is not available"));
}

TEST_CASE("rolling windows keep parts apart, and see maintenance beyond their end") {
  const TwoFeeders feeders;
  feeders.scratch.write("case.yaml", R"(extends: base.yaml
horizon: {steps: 6}
loads: {far: {buses: [4], profile: [1, 1, 1, 2, 2, 2]}}
generators:
  far: {bus: 3, min_mw: 0, max_mw: 3, cost_per_mwh: 10}
  near: {bus: 2, min_mw: 1, max_mw: 1, cost_per_mwh: 45, min_up_minutes: 180,
         available: [0, 1, 1, 0, 0, 0]}
storages:
  S: {bus: 2, max_charge_mw: 1, max_discharge_mw: 1, rating_mva: 1, capacity_mwh: 2, efficiency: 1,
      initial_mwh: 0, final_mwh: 2, available: [1, 1, 0, 0, 0, 0]}
)");
  const Outcome run =
      feeders.scratch.gridbrace({"run", "economic", "--case", "case.yaml", "--out", "out", "--set",
                                 "oracle=null", "--set", "rolling={window: 2}"});
  INFO(run.out, run.err);
  REQUIRE(run.status == 0);
  // The near generator can never run for its three hours.
  CHECK(feeders.cost() == doctest::Approx(9 * 10 + (6 + 2) * 50));
}

}  // namespace gridbrace::test
