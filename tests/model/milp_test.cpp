#include <doctest/doctest.h>

#include <cmath>

#include "model/linear_audit.hpp"
#include "model/scheduling_model.hpp"
#include "search/search_state.hpp"
#include "small_cases.hpp"
#include "support/log.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

/// The cheapest schedule that the audit passes among all with whole megawatts.
double enumerate(const Case& grid_case, Schedule& schedule, size_t position = 0) {
  const Layout layout(grid_case);
  const size_t units = layout.generators + layout.storages;
  if (position == units * layout.steps) {
    static std::vector<LinearViolation> found;
    complete_schedule(grid_case, schedule);
    find_linear_violations(grid_case, schedule, found);
    return found.empty() ? schedule_cost(grid_case, schedule) : infinity;
  }
  const auto point = layout.step(schedule, position / units);
  const size_t unit = position % units;
  double best = infinity;
  if (unit < layout.generators) {
    for (int mw = 0; mw <= grid_case.generators[unit].max_mw; ++mw) {
      point[Layout::generator_on(unit)] = mw > 0 ? 1 : 0;
      point[layout.generator_mw(unit)] = mw;
      if (mw == 0 || mw >= grid_case.generators[unit].min_mw) {
        best = std::min(best, enumerate(grid_case, schedule, position + 1));
      }
    }
  } else {
    for (int mw = -1; mw <= 1; ++mw) {
      point[layout.storage_mw(unit - layout.generators)] = mw;
      best = std::min(best, enumerate(grid_case, schedule, position + 1));
    }
  }
  return best;
}

/// Whole numbers and a lossless storage: with the binaries fixed it is a network flow, whose
/// optimum has whole megawatts.
Case whole_number_case(Dice& dice) {
  Case grid_case = empty_case(4, dice.one_in(2) ? 1 : 0.25);
  const auto series = [&](int least, int most) {
    return dice.series(grid_case.steps, least, most);
  };
  const auto limit_starts = [&](auto& unit) {
    unit.min_starts = dice.one_in(4) ? dice.between(1, 2) : 0;
    unit.max_starts = dice.one_in(2) ? unit.min_starts + dice.between(0, 1) : unlimited_starts;
  };
  grid_case.load_mw = series(0, 3);
  grid_case.grid = {.max_buy_mw = 1.0 * dice.between(1, 4),
                    .max_sell_mw = 1.0 * dice.between(0, 3),
                    .buy_price = series(-20, 100),
                    .sell_price = series(-30, 80)};
  Generator& generator = add_generator(grid_case, dice.between(1, 2), 2, dice.between(10, 90));
  generator.initially_on = dice.one_in(2);
  generator.min_output_mw[1] = dice.one_in(4) ? 1 : 0;
  generator.max_output_mw[2] = dice.one_in(4) ? 1 : 2;
  limit_starts(generator);
  const double unit_mwh = grid_case.step_hours;
  limit_starts(
      grid_case.storages.emplace_back(Storage{.name = "B",
                                              .max_charge_mw = 1,
                                              .max_discharge_mw = 1,
                                              .capacity_mwh = dice.between(1, 2) * unit_mwh,
                                              .initial_mwh = dice.between(0, 1) * unit_mwh,
                                              .final_mwh = dice.between(0, 1) * unit_mwh,
                                              .initially_charging = dice.one_in(2)}));
  if (dice.one_in(2)) {
    grid_case.min_reserve_mw = series(-2, 0);
  }
  if (dice.one_in(4)) {
    grid_case.max_reserve_mw = series(0, 2);
  }
  return grid_case;
}

Pipeline linear_pipeline() {
  InputFiles files;
  return read_pipeline(find_pipeline("economic"), {parse_override("oracle=null")}, files);
}

const bool quiet = (set_log_level(LogLevel::warning), true);

}  // namespace

TEST_CASE("knapsacks mapped as in the paper's Appendix A reach the dynamic program's optimum") {
  Dice dice(1);
  for (int instance = 0; instance < 40; ++instance) {
    const int capacity = dice.between(5, 120);
    const double price = 100;
    Case grid_case = empty_case(1);
    grid_case.grid = {.max_sell_mw = 1.0 * capacity, .buy_price = {0}, .sell_price = {price}};
    std::vector<int> best_value(capacity + 1);
    for (int item = dice.between(1, 14); item > 0; --item) {
      const int weight = dice.between(1, 30);
      const int value = dice.between(1, 99);
      add_generator(grid_case, weight, weight, price - 1.0 * value / weight);
      for (int room = capacity; room >= weight; --room) {
        best_value[room] = std::max(best_value[room], best_value[room - weight] + value);
      }
    }
    const RunResult result = solve_exactly(grid_case);
    REQUIRE(result.status == Status::feasible);
    CHECK(result.audit->cost == doctest::Approx(-best_value[capacity]));
  }
}

TEST_CASE("the MILP finds the cheapest schedule that the audit passes, or proves there is none") {
  Dice dice(2);
  int infeasible = 0;
  for (int instance = 0; instance < 120; ++instance) {
    CAPTURE(instance);
    const Case grid_case = whole_number_case(dice);
    Schedule schedule(Layout(grid_case).width * grid_case.steps);
    const double optimum = enumerate(grid_case, schedule);
    const RunResult result = solve_exactly(grid_case, instance % 2 ? "backend" : "neighbourhoods");
    if (optimum == infinity) {
      ++infeasible;
      CHECK(result.status == Status::infeasible);
      CHECK(!result.diagnosis.empty());
    } else {
      REQUIRE(result.status == Status::feasible);
      CHECK(result.audit->cost == doctest::Approx(optimum));
      CHECK(*result.lower_bound <= optimum + 1e-6);
    }
  }
  CHECK(infeasible > 5);
  CHECK(infeasible < 80);
}

TEST_CASE("the tightening rows cut off no whole solution") {
  Dice dice(3);
  const PluginChoice glpk = linear_pipeline().milp;
  for (int instance = 0; instance < 45; ++instance) {
    Case grid_case = empty_case(6, 0.5);
    for (int step = 0; step < grid_case.steps; ++step) {
      grid_case.load_mw[step] = dice.between(5, 40) / 10.0;
      grid_case.grid.buy_price[step] = dice.between(10, 100);
      grid_case.grid.sell_price[step] = grid_case.grid.buy_price[step] - 5;
    }
    grid_case.min_reserve_mw.assign(6, 0.1);
    for (int g = 0; g < 3; ++g) {
      add_generator(grid_case, 0.5, dice.between(14, 24) / 10.0, dice.between(70, 120));
    }
    grid_case.storages.push_back({.name = "B",
                                  .max_charge_mw = 1,
                                  .max_discharge_mw = 1.2,
                                  .capacity_mwh = 0.7,
                                  .efficiency = 0.9,
                                  .initial_mwh = 0.3,
                                  .final_mwh = 0.3,
                                  .initially_charging = dice.one_in(2),
                                  .max_starts = dice.between(0, 2)});
    if (instance >= 30) {
      Storage& unit = grid_case.storages[0];
      unit.self_discharge_per_hour = dice.between(1, 9) / 10.0;
      unit.max_starts = dice.between(1, 2);
      unit.grid_forming = dice.one_in(2);
      grid_case.renewables_mw = dice.series(6, 0, 1);
      grid_case.renewables.push_back({.output_mw = grid_case.renewables_mw, .curtailable = true});
      grid_case.sheddable_mw.assign(6, 0.3);
    }
    Host host(grid_case, 1);
    const Instance backend(host, glpk);
    const auto optimum = [&](Formulation formulation) {
      const SchedulingModel model(host.features(), formulation);
      return solve_on(backend, model.milp.raw(), {.relative_gap = 0});
    };
    const Solution plain = optimum(Formulation::plain);
    REQUIRE(plain.outcome == GB_MILP_OPTIMAL);
    CHECK(optimum(Formulation::tight).objective == doctest::Approx(plain.objective));

    // A lesson that rewards a low minimum reserve cannot push it below the true minimum.
    SchedulingModel model(host.features());
    Model lesson{.first_column = static_cast<int32_t>(host.features().all().size())};
    const int32_t copy = lesson.add_column({-10, 10, instance % 2 ? 1.0 : -1.0});
    lesson.add_equal({{copy, 1}, {lesson.first_column - 1, -1}}, 0);
    model.add_lesson(lesson.raw());
    const Solution solution = Solver(backend).solve_part(model.milp, {}, {});
    std::vector<double> features(host.features().all().size());
    host.features().evaluate(model.decode(solution.values), features);
    CHECK(solution.values.back() == doctest::Approx(features.back()));
  }
}

TEST_CASE("the cost of a relaxation that a limit cut short is no bound") {
  Case grid_case = empty_case(1);
  grid_case.load_mw = {1};
  grid_case.grid.buy_price = {10};
  add_generator(grid_case, 1, 1, 50);
  Host host(grid_case, 1);
  const Instance backend(host, linear_pipeline().milp);
  const SchedulingModel model(host.features());
  Schedule running(host.layout().width);
  running[Layout::generator_on(0)] = 1;
  Solver solver(backend);
  Solution cut_short = solver.solve_part(model.milp, model.decisions_of(running), {});
  REQUIRE(cut_short.objective == doctest::Approx(50));
  cut_short.outcome = GB_MILP_FEASIBLE;
  cut_short.bound = -infinity;
  SearchState search(host, solver, model, 1);
  search.take_relaxation(cut_short);
  search.offer(cut_short);
  CHECK(search.result().bound <= 10);
}

TEST_CASE("the schedule that meets a stop rule is handed out, in case the audit crashes") {
  Case grid_case = empty_case(2);
  add_generator(grid_case, 1, 1, -5);
  Pipeline pipeline = linear_pipeline();
  pipeline.stop.first_feasible = true;
  Schedule handed_out;
  const RunResult result = run_pipeline(
      pipeline, grid_case, {.on_incumbent = [&](const Schedule& best) { handed_out = best; }});
  REQUIRE(result.stop_reason == StopReason::first_feasible);
  CHECK(handed_out == result.audit->schedule);
}

TEST_CASE("a power that is not a number fails the linear audit") {
  Case grid_case = empty_case(1);
  add_generator(grid_case, 0, 1, 50);
  Schedule schedule{1, std::nan(""), 0};
  complete_schedule(grid_case, schedule);
  std::vector<LinearViolation> found;
  find_linear_violations(grid_case, schedule, found);
  CHECK(!found.empty());
}

TEST_CASE("a storage does not burn energy by charging and discharging at once") {
  Case grid_case = empty_case(1);
  grid_case.storages.push_back({.name = "B",
                                .max_charge_mw = 1,
                                .max_discharge_mw = 1,
                                .capacity_mwh = 2,
                                .efficiency = 0.5});
  SUBCASE("when paid to consume") {
    grid_case.grid.buy_price = grid_case.grid.sell_price = {-50};
    const RunResult result = solve_exactly(grid_case);
    REQUIRE(result.status == Status::feasible);
    CHECK(result.audit->cost == 0);
  }
  SUBCASE("when a surplus has nowhere to go") {
    grid_case.grid = {.buy_price = {50}, .sell_price = {40}};
    grid_case.renewables_mw = {0.1};
    CHECK(solve_exactly(grid_case).status == Status::infeasible);
  }
}

TEST_CASE("a conflict names the requirements that take part and no others") {
  Case grid_case = empty_case(3);
  grid_case.min_reserve_mw = {0, 0, 0};
  grid_case.grid.max_sell_mw = 1;
  add_generator(grid_case, 0.5, 3, 50).min_output_mw = {0, 2.5, 0};
  const RunResult result = solve_exactly(grid_case);
  REQUIRE(result.status == Status::infeasible);
  CHECK(result.diagnosis.at(0) ==
        "These requirements cannot hold together: generators.G0.min_output_mw, grid.max_sell_mw.");
  CHECK(contains(result.diagnosis.at(1), "by 1.5 MW at step 1"));
}

}  // namespace gridbrace::test
