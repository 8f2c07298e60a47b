/// Start costs, minimum times, ramps, wear, self-discharge, curtailment and a missing grid.
#include <doctest/doctest.h>

#include "case/case_reader.hpp"
#include "enumeration.hpp"
#include "marginal/marginal_costs.hpp"
#include "oracle/gradients.hpp"
#include "oracle/oracle_set.hpp"
#include "search/master.hpp"
#include "small_cases.hpp"
#include "support/paths.hpp"

namespace gridbrace::test {
namespace {

using doctest::Approx;

/// No load; the grid buys and sells at these prices.
Case market(const Series& prices, double step_hours = 1) {
  Case data = empty_case(static_cast<int>(prices.size()), step_hours);
  data.grid.buy_price = data.grid.sell_price = prices;
  return data;
}

void disconnect(Case& data) {
  data.grid = {
      .buy_price = Series(data.steps), .sell_price = Series(data.steps), .connected = false};
}

Storage& add_storage(Case& data, double power_mw, double capacity_mwh) {
  return data.storages.emplace_back(Storage{.name = "S",
                                            .max_charge_mw = power_mw,
                                            .max_discharge_mw = power_mw,
                                            .capacity_mwh = capacity_mwh});
}

Renewable& add_solar(Case& data, const Series& output_mw) {
  data.renewables_mw = output_mw;
  return data.renewables.emplace_back(
      Renewable{.name = "PV", .output_mw = output_mw, .curtailable = true});
}

/// With one generator and no storage, whole numbers in the case give a whole optimum.
Case random_case(Dice& dice) {
  Case data = empty_case(5, dice.one_in(2) ? 1 : 0.25);
  const double step_minutes = 60 * data.step_hours;
  data.load_mw = dice.series(5, 1, 3);
  data.grid = {.max_buy_mw = 1.0 * dice.between(2, 3),
               .max_sell_mw = 1.0 * dice.between(0, 2),
               .buy_price = dice.series(5, -20, 140),
               .sell_price = dice.series(5, -30, 80)};
  Generator& unit = add_generator(data, 1, 3, dice.between(20, 70));
  unit.start_cost = dice.between(0, 2) * 10;
  unit.no_load_cost_per_hour = dice.between(0, 2) * 10;
  unit.min_up_minutes = dice.between(0, 8) * step_minutes / 2;
  unit.min_down_minutes = dice.between(0, 8) * step_minutes / 2;
  unit.ramp_mw_per_hour = dice.one_in(3) ? not_given : dice.between(0, 1) / data.step_hours;
  unit.initially_on = dice.one_in(2);
  unit.initial_mw = unit.initially_on && !dice.one_in(3) ? dice.between(1, 3) : not_given;
  unit.initial_state_minutes = dice.one_in(3) ? not_given : dice.between(0, 4) * step_minutes / 2;
  unit.max_starts = dice.one_in(3) ? dice.between(1, 2) : unlimited_starts;
  Series sun_mw(5);
  sun_mw[dice.between(0, 4)] = 2;
  add_solar(data, sun_mw).curtailment_cost_per_mwh = dice.between(0, 30);
  if (dice.one_in(5)) {
    disconnect(data);
  } else if (dice.one_in(3)) {
    data.min_reserve_mw = dice.series(5, -3, 0);
  }
  return data;
}

}  // namespace

TEST_CASE("a start cost and a no-load cost decide whether a dip in the price is run through") {
  Case data = market({100, 30, 100}, 0.5);
  Generator& unit = add_generator(data, 1, 2, 50);
  CHECK(agreed_optimum(data) == -100);
  unit.start_cost = 15;
  CHECK(agreed_optimum(data) == -75);
  unit.no_load_cost_per_hour = 20;
  CHECK(agreed_optimum(data) == -50);
  unit.initially_on = true;
  CHECK(agreed_optimum(data) == -65);
}

TEST_CASE("minimum times are scaled to the step length and rounded up") {
  for (const auto& [hours, cost] : {std::pair{1.0, -100.0}, {0.5, -45.0}, {0.25, -20.0}}) {
    Case data = market({0, 150, 40, 40, 40, 0}, hours);
    add_generator(data, 1, 1, 50).min_up_minutes = 40;
    CHECK(agreed_optimum(data) == cost);
  }
}

TEST_CASE("a minimum down time holds near the horizon's end, and a minimum up time may pass it") {
  Case data = market({100, 100, 20, 100});
  Generator& unit = add_generator(data, 1, 1, 50);
  unit.min_down_minutes = 180;
  CHECK(agreed_optimum(data) == -120);
  data.grid.buy_price = data.grid.sell_price = {0, 0, 0, 100};
  unit.min_up_minutes = 600;
  CHECK(agreed_optimum(data) == -50);
}

TEST_CASE("a minimum time that began before the horizon is served out") {
  Case data = market({40, 40, 40, 0}, 0.5);
  Generator& unit = add_generator(data, 1, 1, 50);
  unit.min_up_minutes = unit.min_down_minutes = 120;
  unit.initial_state_minutes = 70;
  unit.initially_on = true;
  CHECK(agreed_optimum(data) == 10);
  unit.initially_on = false;
  data.grid.buy_price = data.grid.sell_price = {70, 70, 70, 70};
  CHECK(agreed_optimum(data) == -20);
}

TEST_CASE("a ramp is scaled to the step length, and binds only between two running steps") {
  Case data = market({60, 60, 60}, 0.25);
  Generator& unit = add_generator(data, 1, 4, 20);
  unit.ramp_mw_per_hour = 4;
  CHECK(agreed_optimum(data) == -120);
  unit.initially_on = true;
  unit.initial_mw = 1;
  CHECK(agreed_optimum(data) == -90);
  unit.initial_mw = 4;
  data.grid.buy_price = data.grid.sell_price = {60, 0, 0};
  CHECK(agreed_optimum(data) == -40);
}

TEST_CASE("wear is paid on discharge, and self-discharge is scaled to the step length") {
  Case data = market({10, 100}, 0.5);
  Storage& unit = add_storage(data, 2, 1);
  unit.wear_cost_per_mwh = 30;
  CHECK(agreed_optimum(data) == -60);
  unit.self_discharge_per_hour = 0.75;
  CHECK(agreed_optimum(data) == -25);
  unit.wear_cost_per_mwh = 85;
  CHECK(agreed_optimum(data) == 0);
  unit.initial_mwh = unit.final_mwh = 1;
  data.grid.buy_price = data.grid.sell_price = {10, 10};
  unit.max_charge_mw = 1;
  CHECK(agreed_optimum(data) == 10);
}

TEST_CASE("a renewable is curtailed where that costs less than selling") {
  Case data = market({-30, -5, 20});
  Renewable& unit = add_solar(data, {2, 2, 2});
  unit.curtailment_cost_per_mwh = 10;
  const Scratch scratch;
  CHECK(agreed_optimum(data, scratch) == -10);
  CHECK(scratch.read("out/schedule.csv") ==
        "step,PV.curtailed_mw,grid.mw,cost,time\n0,2,0,20,00:00\n1,0,-2,10,01:00\n2,0,-2,-40,02:"
        "00\n");
  const auto check = [&](const std::string& csv) {
    return scratch.gridbrace({"check", "case.yaml", scratch.write("s.csv", csv), "--json"}).out;
  };
  CHECK(number_of(check(scratch.read("out/schedule.csv")), "curtailment") == 20);
  CHECK(number_of(check("step\n0\n1\n2\n"), "cost") == 30);
  CHECK(contains(check("step,PV.curtailed_mw\n0,2.5\n1,0\n2,0\n"), "\"kind\": \"curtailed_mw\""));
  unit = {.name = "PV", .output_mw = unit.output_mw};
  CHECK(agreed_optimum(data) == 30);
}

TEST_CASE("without a grid the units meet the load exactly, or the conflict is named") {
  Case data = empty_case(3);
  disconnect(data);
  data.load_mw = {1, 2, 2};
  add_generator(data, 2, 2, 50).start_cost = 5;
  add_storage(data, 1, 1);
  add_solar(data, {3, 1, 0}).curtailment_cost_per_mwh = 2;
  CHECK(agreed_optimum(data) == 107);
  data.load_mw[2] = 4;
  const Scratch scratch;
  CHECK(agreed_optimum(data, scratch) == infinity);
  CHECK(contains(scratch.read("out/result.json"), "cannot meet the load without a grid"));
  CHECK(contains(scratch.read("out/result.json"), "power shortfall"));
}

TEST_CASE("a grid-forming storage counts in the reserve with its full power, even when idle") {
  Case data = market({10, 10});
  data.load_mw = {2, 3};
  data.min_reserve_mw = {0, 0};
  add_generator(data, 1, 3, 50);
  Storage& unit = add_storage(data, 2, 0);
  CHECK(agreed_optimum(data) == 130);
  unit.grid_forming = true;
  CHECK(agreed_optimum(data) == 90);
}

TEST_CASE("no storage charges and discharges at once, whatever would reward it") {
  Case data = market({-50, -50});
  add_storage(data, 2, 1).efficiency = 0.5;
  SUBCASE("negative prices") { CHECK(agreed_optimum(data) == -50); }
  SUBCASE("a negative buying price alone") {
    data.grid.sell_price = {1, 1};
    data.storages[0].capacity_mwh = 0.5;
    data.storages[0].max_discharge_mw = 0.5;
    data.storages[0].final_mwh = 0.5;
    data.load_mw = {2, 2};
    const RunResult result = solve_exactly(data, "neighbourhoods");
    REQUIRE(result.status == Status::feasible);
    CHECK(result.audit->cost == Approx(-250));
  }
  SUBCASE("costly curtailment, with no grid or no export") {
    add_solar(data, {2, 2}).curtailment_cost_per_mwh = 100;
    data.load_mw = {0, 1};
    data.storages[0].final_mwh = 1;
    data.grid = {.buy_price = {9, 9}, .sell_price = {9, 9}};
    CHECK(agreed_optimum(data) == 100);
    disconnect(data);
    CHECK(agreed_optimum(data) == 100);
  }
}

TEST_CASE("a lesson cannot be met by charging and discharging a lossless storage at once") {
  Case data = market({10, 30});
  add_storage(data, 1, 1).wear_cost_per_mwh = 1;
  InputFiles files;
  const Pipeline pipeline = read_pipeline(find_pipeline("economic"), {}, files);
  Host host(data, 1);
  const Instance backend(host, pipeline.milp);
  Solver solver(backend);
  Master master(host, solver, pipeline.search);
  const Features& features = host.features();
  Model rows{.first_column = static_cast<int32_t>(features.all().size())};
  rows.add_at_least({{static_cast<int32_t>(features.index(0, features.discharge_mw(0))), 1}}, 0.25);
  const gb_model raw = rows.raw();
  master.teach({.struct_size = sizeof(gb_lesson), .effect = GB_LESSON_ADDS, .model = &raw});
  CHECK(master.solve({}, Effort::thorough).outcome == GB_MILP_INFEASIBLE);
}

TEST_CASE("nothing is bought and sold at once where selling pays more") {
  Case data = market({20, 20});
  data.grid = {.max_buy_mw = 5, .max_sell_mw = 5, .buy_price = {20, 20}, .sell_price = {60, 40}};
  data.load_mw = {1, 1};
  add_generator(data, 1, 3, 30);
  CHECK(agreed_optimum(data) == -20);
}

TEST_CASE("start limits and minimum times hold on horizons longer than the search's windows") {
  Series prices(120, 20);
  for (size_t step = 0; step < prices.size(); step += 4) {
    prices[step] = 200;
  }
  Case data = market(prices);
  Generator& unit = add_generator(data, 1, 1, 50);
  unit.start_cost = 1;
  double optimum = 0;
  SUBCASE("10 starts for 30 peaks leave 20 dips to run through") {
    unit.max_starts = 10;
    optimum = 10 - 30 * 150 + 20 * 90;
  }
  SUBCASE("a minimum time of 102 steps leaves one run from the first peak to the last") {
    unit.min_up_minutes = unit.min_down_minutes = 102 * 60;
    optimum = 1 - 30 * 150 + 29 * 90;
  }
  for (const char* strategy : {"backend", "neighbourhoods"}) {
    const RunResult result = solve_exactly(data, strategy);
    REQUIRE(result.status == Status::feasible);
    CHECK(result.audit->cost == Approx(optimum));
  }
}

TEST_CASE("finite differences give the power flow's own slopes by curtailment") {
  InputFiles files;
  const Case data = read_case(baran33_path("simplified"),
                              {parse_override("renewables.WT1.curtailable=true")}, files)
                        .data;
  Host host(data, 1);
  const OracleSet oracles(host, read_pipeline(find_pipeline("economic"), {}, files).oracles);
  Oracle& oracle = *oracles.oracles().front();
  Series point(host.layout().width);
  complete_point(data, 0, point);
  const auto constraints = oracle.constraints();
  const auto line =
      std::find_if(constraints.begin(), constraints.end(),
                   [](const gb_constraint& c) { return std::string_view(c.kind) == "line"; });
  Batch batch;
  batch.add_step(0, point);
  batch.select(static_cast<int32_t>(line - constraints.begin()));
  const Question question{0, point.data()};
  const double own =
      gradients_of(oracle, host.features(), {&question, 1}, batch.selection()).back();
  CHECK(own > 0.01);
  CHECK(finite_differences(oracle, host.features(), {&question, 1}, batch.selection()).back() ==
        Approx(own).epsilon(1e-3));
}

TEST_CASE("conflicts name minimum times and ramps") {
  Case data = market({10, 10, 10});
  Generator& unit = add_generator(data, 1, 4, 50);
  const auto conflict = [&] { return solve_exactly(data).diagnosis.at(0); };
  unit.min_output_mw = {1, 4, 0};
  unit.max_output_mw = {1, 4, 0};
  unit.ramp_mw_per_hour = 1;
  CHECK(contains(conflict(), "min_output_mw, generators.G0.ramp_mw_per_hour."));
  unit.ramp_mw_per_hour = not_given;
  unit.min_up_minutes = 150;
  CHECK(contains(conflict(), "min_output_mw, generators.G0.min_up_minutes."));
  unit.min_up_minutes = unit.initial_state_minutes = 0;
  unit.min_down_minutes = 10;
  CHECK(contains(conflict(), ": generators.G0.min_down_minutes, generators.G0.min_output_mw."));
}

TEST_CASE("random mixes of the generator's keys, curtailment and reserve reach the optimum") {
  Dice dice(4);
  int infeasible = 0;
  for (int instance = 0; instance < 60; ++instance) {
    infeasible += agreed_optimum(random_case(dice)) == infinity ? 1 : 0;
  }
  CHECK(infeasible > 2);
  CHECK(infeasible < 30);
}

TEST_CASE("a short pause in a run without oracles does not cost it its marginal costs") {
  Case grid_case = empty_case(96);
  grid_case.load_mw = Series(96, 1);
  RunResult result = solve_exactly(grid_case);
  REQUIRE(result.samples.step_evaluations == 0);
  result.seconds = {.oracle = 0.05, .total = 0.1};
  InputFiles files;
  const Pipeline pipeline =
      read_pipeline(find_pipeline("economic"), {parse_override("oracle=null")}, files);
  CHECK(marginal_costs_of_run(pipeline, grid_case, result).has_value());
}

TEST_CASE("without an oracle, costs equal PyPSA's on random cases") {
  const Outcome peer = Scratch().run({python_path(), source_path("tests/model/pypsa_peer.py"),
                                      build_path("bin/gridbrace"), "2", "2"});
  INFO(peer.out, peer.err);
  CHECK(peer.status == 0);
}

}  // namespace gridbrace::test
