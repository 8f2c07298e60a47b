/// The rolling horizon on linear cases, against enumeration and against plain runs.
#include <doctest/doctest.h>

#include <random>

#include "loop/window_case.hpp"
#include "model/small_cases.hpp"
#include "support/log.hpp"

namespace gridbrace::test {
namespace {

using States = std::vector<bool>;

struct Chance {
  std::mt19937_64 engine;

  int between(int least, int most) {
    return least + static_cast<int>(engine() % static_cast<uint64_t>(most - least + 1));
  }
  Case priced_case(int steps, double step_hours) {
    Case grid_case = empty_case(steps, step_hours);
    for (int step = 0; step < steps; ++step) {
      grid_case.grid.buy_price[step] = grid_case.grid.sell_price[step] =
          between(1, 1'000'000) / 1e4;
    }
    return grid_case;
  }
};

RunResult roll(const Case& grid_case, int window, int stride, int retries = 3) {
  set_log_level(LogLevel::warning);
  InputFiles files;
  Pipeline pipeline = read_pipeline(find_pipeline("economic"),
                                    {parse_override("oracle=null"), parse_override("milp.gap=0"),
                                     parse_override("search.strategy=backend")},
                                    files);
  pipeline.rolling = {{1.0 * window}, Duration{1.0 * stride}, retries};
  const RunResult result = run_pipeline(pipeline, grid_case);
  int next_step = 0;
  double cost = 0;
  for (const Window& each : result.windows) {
    CHECK(each.first_step == next_step);
    CHECK((each.kept_steps > 0 && each.kept_steps <= each.steps));
    next_step += each.kept_steps;
    cost += each.cost.value_or(0);
  }
  CHECK(next_step == grid_case.steps);
  CHECK(cost == doctest::Approx(result.audit ? result.audit->cost : 0));
  return result;
}

/// The cost of the first steps of a case's only generator, which gives 1 MW when it runs; infinite
/// if they break a rule.
double cost_of(const Case& grid_case, const States& states) {
  const Generator& unit = grid_case.generators.front();
  bool was_on = unit.initially_on;
  double minutes = unit.initial_state_minutes == not_given ? 1e9 : unit.initial_state_minutes;
  int starts = 0;
  double cost = 0;
  for (size_t step = 0; step < states.size(); ++step) {
    const bool on = states[step];
    if (on ? unit.max_output_mw[step] == 0 : unit.min_output_mw[step] > 0) {
      return infinity;
    }
    if (on != was_on) {
      if (minutes < (was_on ? unit.min_up_minutes : unit.min_down_minutes)) {
        return infinity;
      }
      minutes = 0;
      starts += on ? 1 : 0;
    }
    minutes += 60 * grid_case.step_hours;
    was_on = on;
    cost += on ? (unit.cost_per_mwh - grid_case.grid.sell_price[step]) * grid_case.step_hours : 0;
  }
  const bool too_many = unit.max_starts != unlimited_starts && starts > unit.max_starts;
  return too_many || starts < unit.min_starts ? infinity : cost + starts * unit.start_cost;
}

/// The cheapest of all ways to go on from the past for so many steps.
States best_sequel(const Case& grid_case, const States& past, int steps) {
  States best;
  for (int pattern = 0; pattern < 1 << steps; ++pattern) {
    States states = past;
    for (int step = 0; step < steps; ++step) {
      states.push_back((pattern >> step & 1) != 0);
    }
    if (best.empty() || cost_of(grid_case, states) < cost_of(grid_case, best)) {
      best = states;
    }
  }
  return best;
}

Case case_with_minimum_times(Chance& chance, int steps) {
  Case grid_case = chance.priced_case(steps, chance.between(1, 2) / 2.0);
  Generator& unit = add_generator(grid_case, 1, 1, 50);
  unit.start_cost = chance.between(0, 10);
  unit.min_up_minutes = 20 * chance.between(0, 12);
  unit.min_down_minutes = 20 * chance.between(0, 12);
  unit.initially_on = chance.between(0, 1) == 1;
  unit.initial_state_minutes = chance.between(0, 2) == 0 ? not_given : 10 * chance.between(1, 9);
  return grid_case;
}

Storage& add_storage(Case& grid_case) {
  return grid_case.storages.emplace_back(Storage{.name = "S",
                                                 .max_charge_mw = 1,
                                                 .max_discharge_mw = 1,
                                                 .capacity_mwh = 4,
                                                 .initial_mwh = 2,
                                                 .final_mwh = 2});
}

}  // namespace

TEST_CASE("no history is lost between rolling windows") {
  constexpr int steps = 12;
  Chance chance{std::mt19937_64(1)};
  for (int trial = 0; trial < 40; ++trial) {
    CAPTURE(trial);
    const Case grid_case = case_with_minimum_times(chance, steps);
    const int window = chance.between(1, 4);
    const int stride = chance.between(1, window);
    States expected;
    for (int first = 0; std::ssize(expected) < steps; first += stride) {
      expected = best_sequel(grid_case, expected, std::min(window, steps - first));
      expected.resize(first + window >= steps ? steps : first + stride);
    }
    const RunResult result = roll(grid_case, window, stride, 0);
    REQUIRE(result.status == Status::feasible);
    CHECK(result.audit->cost == doctest::Approx(cost_of(grid_case, expected)));
    CHECK(!result.lower_bound);
  }
}

TEST_CASE("with enough retries, rolling finds a schedule exactly when enumeration does") {
  constexpr int steps = 9;
  Chance chance{std::mt19937_64(2)};
  int widened = 0;
  int impossible = 0;
  for (int trial = 0; trial < 50; ++trial) {
    CAPTURE(trial);
    Case grid_case = case_with_minimum_times(chance, steps);
    Generator& unit = grid_case.generators.front();
    unit.min_starts = chance.between(0, 2);
    unit.max_starts = unit.min_starts + chance.between(0, 1);
    unit.min_output_mw[2 * chance.between(0, 4)] = 1;
    unit.max_output_mw[2 * chance.between(0, 3) + 1] = 0;
    const double optimum = cost_of(grid_case, best_sequel(grid_case, {}, steps));
    const RunResult result = roll(grid_case, 2, chance.between(1, 2), 20);
    REQUIRE(result.status == (optimum == infinity ? Status::infeasible : Status::feasible));
    if (optimum == infinity) {
      ++impossible;
      continue;
    }
    CHECK(result.audit->cost >= optimum - 1e-6);
    CHECK(result.lower_bound.value_or(-infinity) <= optimum + 1e-6);
    widened += std::ranges::any_of(result.windows, [](auto& each) { return each.steps > 2; });
  }
  CHECK(widened >= 5);
  CHECK(impossible >= 5);
}

TEST_CASE("a storage's level, mode and starts carry over, and it ends at its final level") {
  Chance chance{std::mt19937_64(3)};
  int feasible = 0;
  for (int trial = 0; trial < 30; ++trial) {
    CAPTURE(trial);
    Case grid_case = chance.priced_case(10, 1);
    Storage& unit = add_storage(grid_case);
    unit.efficiency = 0.9;
    unit.self_discharge_per_hour = 0.02 * chance.between(0, 1);
    unit.initial_mwh = chance.between(0, 4);
    unit.final_mwh = chance.between(0, 4);
    unit.initially_charging = chance.between(0, 1) == 1;
    unit.max_starts = chance.between(0, 3);
    unit.min_starts = chance.between(0, unit.max_starts);
    const RunResult plain = solve_exactly(grid_case);
    const RunResult result = roll(grid_case, 3, chance.between(1, 3));
    const std::string diagnosis = result.diagnosis.empty() ? "" : result.diagnosis.front();
    CAPTURE(diagnosis);
    REQUIRE(result.status == plain.status);
    if (plain.status == Status::feasible) {
      ++feasible;
      CHECK(result.audit->cost >= plain.audit->cost - 1e-6);
    }
  }
  CHECK(feasible >= 20);
}

TEST_CASE("a ramp holds across the seam of two windows") {
  Case grid_case = empty_case(4, 0.5);
  grid_case.grid.buy_price = grid_case.grid.sell_price = Series(4, 100);
  Generator& unit = add_generator(grid_case, 1, 10, 0);
  unit.initially_on = true;
  unit.initial_mw = 1;
  unit.ramp_mw_per_hour = 2;
  const RunResult result = roll(grid_case, 1, 1, 0);
  REQUIRE(result.status == Status::feasible);
  CHECK(result.audit->cost == doctest::Approx(-100 * 0.5 * (2 + 3 + 4 + 5)));
}

TEST_CASE("an end level that a window cannot meet moves to the nearest that it can") {
  // Without a grid the storage alone carries the night, and is empty when the first window ends.
  Case grid_case = empty_case(4);
  grid_case.grid.max_buy_mw = grid_case.grid.max_sell_mw = 0;
  grid_case.load_mw = {1, 1, -1, -1};
  add_storage(grid_case);
  const RunResult result = roll(grid_case, 2, 2, 0);
  CHECK(result.status == Status::feasible);
  CHECK(result.windows.front().attempts == 2);
}

TEST_CASE("start limits are spread over the horizon") {
  Case grid_case = empty_case(8);
  grid_case.grid.buy_price = grid_case.grid.sell_price = {60, 0, 70, 0, 90, 0, 80, 0};
  add_generator(grid_case, 1, 1, 50).max_starts = 2;
  CHECK(roll(grid_case, 4, 4).audit->cost == doctest::Approx(-20 - 40));
}

TEST_CASE("a failed window proves nothing, and is explained in the case's own steps") {
  Case grid_case = empty_case(12);
  grid_case.load_mw[9] = 2000;
  const RunResult result = roll(grid_case, 2, 2, 1);
  CHECK(result.status == Status::not_found);
  CHECK(result.stop_reason == StopReason::window_failed);
  CHECK(result.windows[4].status == Status::not_found);
  CHECK(result.windows[5].status == Status::feasible);
  REQUIRE(result.diagnosis.size() == 2);
  CHECK(result.diagnosis[0].find("steps 8 to 9") != std::string::npos);
  CHECK(result.diagnosis[0].find("grid.max_buy_mw") != std::string::npos);
  CHECK(result.diagnosis[1].find("step 9") != std::string::npos);
  CHECK(result.economic.empty());
}

TEST_CASE("a slice moves the time windows of outages") {
  Case grid_case = empty_case(10);
  grid_case.outages = {{.first_step = 0, .end_step = 3},
                       {.first_step = 3, .end_step = 6},
                       {.first_step = 7},
                       {.first_step = 9}};
  const Case part = slice_of(grid_case, {4, 8});
  for (size_t outage = 0; outage < part.outages.size(); ++outage) {
    for (int step = 0; step < part.steps; ++step) {
      CHECK(part.outages[outage].threatens(step) == grid_case.outages[outage].threatens(4 + step));
    }
  }
}

}  // namespace gridbrace::test
