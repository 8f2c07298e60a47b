/// What every MILP backend must do alike.
#include <chrono>
#include <numeric>

#include "models.hpp"

namespace gridbrace::test {
namespace {

using doctest::Approx;

/// A limit ended the search, and what it reports is true.
void check_cut_short(const HardModel& hard, const Solution& solution) {
  CHECK((solution.outcome == GB_MILP_FEASIBLE || solution.outcome == GB_MILP_UNDECIDED));
  CHECK(solution.bound <= 100 + GB_TOLERANCE);
  if (solution.found()) {
    CHECK(satisfies(hard.model, solution.values));
    CHECK(solution.objective == Approx(cost_of(hard.model, solution.values)));
  }
}

}  // namespace

TEST_CASE("backends agree with enumeration, with and without a start") {
  for_each_backend([](const std::string& backend) {
    const Rig rig(backend, {{"gap", "0"}});
    paper::Random random(1);
    int feasible = 0;
    for (int trial = 0; trial < 150; ++trial) {
      CAPTURE(trial);
      const Model model = small_model(random);
      const double optimum = enumerated_optimum(model);
      const std::vector<double> start = trial % 2 == 0 ? model.column_lower : std::vector<double>{};
      const Solution solution = rig.solve(model, {.start = start});
      REQUIRE(solution.outcome == (optimum == infinity ? GB_MILP_INFEASIBLE : GB_MILP_OPTIMAL));
      if (solution.found()) {
        ++feasible;
        CHECK(satisfies(model, solution.values));
        CHECK(solution.objective == Approx(optimum).epsilon(1e-9));
        CHECK(solution.bound == Approx(optimum).epsilon(1e-7));
      }
    }
    CHECK((feasible > 50 && feasible < 140));
  });
}

TEST_CASE("deciding steps in windows changes no optimum and no proof") {
  for_each_backend([](const std::string& backend) {
    const Rig rig(backend, {{"gap", "0"}, {"window_steps", "1"}, {"window_passes", "2"}});
    paper::Random random(4);
    for (int trial = 0; trial < 60; ++trial) {
      CAPTURE(trial);
      Model model = small_model(random);
      std::iota(model.column_steps.begin(), model.column_steps.end(), GB_NO_STEP);
      const double optimum = enumerated_optimum(model);
      const Solution solution = rig.solve(model);
      REQUIRE(solution.outcome == (optimum == infinity ? GB_MILP_INFEASIBLE : GB_MILP_OPTIMAL));
      CHECK((!solution.found() || solution.objective == Approx(optimum).epsilon(1e-9)));
    }
  });
}

TEST_CASE("windows solve a model of many steps that one node does not") {
  // Each step covers a need of 4 with units of 3 and of 5; the relaxation takes 4/5 of the latter.
  Model model;
  for (int32_t step = 0; step < 30; ++step) {
    const int32_t surplus = model.add_column({.step = step});  // defeats plain rounding
    model.add_equal({{model.add_column({0, 2, 4, true, step}), 3},
                     {model.add_column({0, 1, 6, true, step}), 5},
                     {surplus, -1}},
                    4);
  }
  const Options plain{{"cuts", "[]"}, {"max_nodes", "1"}};
  CHECK(Rig("glpk", plain).solve(model).objective > 30 * 6);
  Options windowed = plain;
  windowed["window_steps"] = "2";
  CHECK(Rig("glpk", windowed).solve(model).objective == 30 * 6);
}

TEST_CASE("row duals prove a linear program optimal") {
  for_each_backend([](const std::string& backend) {
    const Rig rig(backend);
    paper::Random random(2);
    int priced_rows = 0;
    for (int trial = 0; trial < 300; ++trial) {
      CAPTURE(trial);
      Model model = small_model(random);
      model.column_is_integer.assign(model.costs.size(), 0);
      const Solution solution = rig.solve(model);
      if (!solution.found()) {
        CHECK(solution.outcome == GB_MILP_INFEASIBLE);
        continue;
      }
      // The Lagrangian bound of the duals meets the cost only if both sides are optimal.
      double bound = model.cost_offset;
      std::vector<double> reduced = model.costs;
      for (int32_t i = 0; i < model.row_count(); ++i) {
        const double dual = solution.row_duals[i];
        if (std::abs(dual) > 1e-9) {
          ++priced_rows;
          bound += dual * (dual > 0 ? model.row_lower[i] : model.row_upper[i]);
        }
        for (int32_t k = model.row_starts[i]; k < model.row_starts[i + 1]; ++k) {
          reduced[model.row_columns[k]] -= dual * model.row_coefficients[k];
        }
      }
      for (size_t j = 0; j < reduced.size(); ++j) {
        bound += reduced[j] * (reduced[j] > 0 ? model.column_lower[j] : model.column_upper[j]);
      }
      CHECK(satisfies(model, solution.values));
      CHECK(solution.objective == Approx(bound).epsilon(1e-7));
      CHECK(solution.bound == Approx(bound).epsilon(1e-7));
    }
    CHECK(priced_rows > 50);
  });
}

TEST_CASE("backends tell unbounded from infeasible") {
  for_each_backend([](const std::string& backend) {
    const Rig rig(backend);
    for (const bool integer : {false, true}) {
      CAPTURE(integer);
      Model model;
      const int32_t runaway = model.add_column({.lower = -infinity, .cost = -1});
      const int32_t x = model.add_column({.upper = 5, .integer = integer});
      model.add_at_least({{runaway, 1}, {x, 1}}, 0);
      CHECK(rig.solve(model).outcome == GB_MILP_UNBOUNDED);
      model.add_equal({{x, 2}}, integer ? 3 : 11);
      CHECK(rig.solve(model).outcome == GB_MILP_INFEASIBLE);
    }
  });
}

TEST_CASE("backends take models at the edge of what a model is") {
  for_each_backend([](const std::string& backend) {
    const Rig rig(backend);
    Model model;
    model.cost_offset = 4;
    CHECK(rig.solve(model).objective == 4);
    const int32_t x = model.add_column({.lower = 0.5, .upper = 3.5, .cost = -1, .integer = true});
    CHECK(rig.solve(model).objective == 1);
    model.add_row(-infinity, {{x, 1}}, infinity);
    model.add_row(-1, {}, 1);
    CHECK(rig.solve(model).objective == 1);

    Model changed = model;
    changed.add_at_least({}, 1);
    CHECK(rig.solve(changed).outcome == GB_MILP_INFEASIBLE);
    changed = model;
    changed.column_upper[x] = 0.9;
    CHECK(rig.solve(changed).outcome == GB_MILP_INFEASIBLE);
    changed = model;
    changed.add_at_most({{x + 1, 1}}, 1);
    CHECK_THROWS_WITH((void)rig.solve(changed),
                      "the MILP is malformed: row 2 names a column that does not exist");
    changed = model;
    changed.costs[x] = std::nan("");
    CHECK_THROWS_WITH((void)rig.solve(changed),
                      "the MILP is malformed: column 0 has a cost that is not finite");
  });
}

TEST_CASE("a nearly zero binary does not open a big-M row") {
  for_each_backend([](const std::string& backend) {
    const Rig rig(backend);
    for (const double big_m : {1e1, 1e2, 1e3, 1e4, 1e6}) {
      CAPTURE(big_m);
      Model model;
      const int32_t flow = model.add_column({.lower = 2e-5, .upper = big_m});
      const int32_t open = model.add_column({.upper = 1, .cost = 1, .integer = true});
      model.add_at_most({{flow, 1}, {open, -big_m}}, 0);
      CHECK(rig.solve(model).objective == 1);
    }
  });
}

TEST_CASE("a large constant in the cost hides no better solution") {
  for_each_backend([](const std::string& backend) {
    const Rig rig(backend, {{"gap", "0"}});
    paper::Random random(3);
    for (int trial = 0; trial < 6; ++trial) {
      CAPTURE(trial);
      Model model;
      model.cost_offset = 1e8;
      Terms weights;
      for (int item = 0; item < 8; ++item) {
        const double weight = whole_between(random, 10, 40);
        weights.push_back({model.add_column({0, 1, random.normal() - weight, true}), weight});
      }
      model.add_at_most(weights, 90.5);
      const double optimum = enumerated_optimum(model);
      const Solution solution = rig.solve(model);
      CHECK(solution.objective - optimum < 1e-3);
      CHECK(solution.bound - optimum < 1e-3);
    }
  });
}

TEST_CASE("backends read extreme numbers alike") {
  for_each_backend([](const std::string& backend) {
    const Rig rig(backend);
    Model model;
    const int32_t x = model.add_column({.upper = 1e20, .cost = -1});
    CHECK(rig.solve(model).outcome == GB_MILP_UNBOUNDED);
    Model changed = model;
    changed.add_at_least({{x, 0}}, 1);
    CHECK(rig.solve(changed).outcome == GB_MILP_INFEASIBLE);

    model.add_at_least({{x, 1e-10}}, 1e-3);
    for (const double cost : {1.0, 9e14}) {
      model.costs[x] = cost;
      CHECK(rig.solve(model).objective == Approx(1e7 * cost));
    }
    CHECK_THROWS_WITH((void)rig.solve(model, {.max_seconds = std::nan("")}),
                      "the gap or the time limit of a solve is not a number");
    model.costs[x] = 1e21;
    CHECK_THROWS_WITH((void)rig.solve(model),
                      "the MILP is malformed: column 0 has a cost of 1e15 or more");
    model.cost_offset = infinity;
    CHECK_THROWS_WITH((void)rig.solve(model),
                      "the MILP is malformed: its cost offset is not finite");
  });
}

TEST_CASE("a badly scaled linear program gets no false proof") {
  for_each_backend([](const std::string& backend) {
    const Rig rig(backend);
    paper::Random random(5);
    for (int trial = 0; trial < 1500; ++trial) {
      CAPTURE(trial);
      const PlantedModel planted(random);
      const Solution solution = rig.solve(planted.model);
      const double known = cost_of(planted.model, planted.point);
      REQUIRE(solution.found());
      CHECK(solution.bound <= known + GB_TOLERANCE * (1 + std::abs(known)));
    }
  });
}

TEST_CASE("the stricter node limit ends a search, and repeatably") {
  const HardModel hard;
  for_each_backend([&](const std::string& backend) {
    const Solution by_caller = Rig(backend).solve(hard.model, {.max_nodes = 40});
    const Solution by_option =
        Rig(backend, {{"max_nodes", "40"}}).solve(hard.model, {.max_nodes = 1000000});
    check_cut_short(hard, by_caller);
    CHECK(by_caller.bound == Approx(100));
    CHECK((by_caller.nodes >= 30 && by_caller.nodes <= 45));
    CHECK(by_option.nodes == by_caller.nodes);
    CHECK(by_option.values == by_caller.values);
  });
}

TEST_CASE("a gap ends a search as optimal") {
  const HardModel hard;
  for_each_backend([&](const std::string& backend) {
    const Solution solution = Rig(backend).solve(hard.model, {.relative_gap = 0.6});
    CHECK(solution.outcome == GB_MILP_OPTIMAL);
    CHECK(satisfies(hard.model, solution.values));
    CHECK(solution.bound <= 100 + GB_TOLERANCE);
    CHECK(solution.objective - solution.bound <= 0.6 * solution.objective);
  });
}

TEST_CASE("a start is used if it is feasible, and else ignored") {
  const HardModel hard;
  for_each_backend([&](const std::string& backend) {
    const Rig rig(backend);
    const Solution proved = rig.solve(hard.model, {.start = hard.planted});
    CHECK(proved.outcome == GB_MILP_OPTIMAL);
    CHECK(proved.objective == Approx(100));
    CHECK(proved.nodes <= 2);

    const Solution improved = rig.solve(hard.model, {.max_nodes = 200, .start = hard.poor});
    check_cut_short(hard, improved);
    CHECK(improved.objective < cost_of(hard.model, hard.poor));

    const std::vector<double> too_good(hard.poor.size(), 0);
    check_cut_short(hard, rig.solve(hard.model, {.max_nodes = 5, .start = too_good}));
  });
}

TEST_CASE("a time limit or a cancellation ends a search and keeps a solution") {
  const HardModel hard;
  for_each_backend([&](const std::string& backend) {
    Rig rig(backend, {{"max_nodes", "2000000000"}});
    for (const double seconds : {0.0, 0.1}) {
      const Solution timed = rig.solve(hard.model, {.max_seconds = seconds, .start = hard.poor});
      check_cut_short(hard, timed);
      CHECK(timed.found());
    }
    const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
    rig.cancelled = [&] { return std::chrono::steady_clock::now() > end; };
    check_cut_short(hard, rig.solve(hard.model));
    CHECK(rig.solve(hard.model).outcome == GB_MILP_UNDECIDED);

    rig.cancelled = [] { return false; };
    CHECK(rig.solve(hard.model, {.start = hard.planted}).outcome == GB_MILP_OPTIMAL);
  });
}

}  // namespace gridbrace::test
