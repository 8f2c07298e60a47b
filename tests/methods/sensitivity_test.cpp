/// The learner `sensitivity` with its sampler `perturbation`.
#include <doctest/doctest.h>

#include <paper/numerics.hpp>

#include "support/scratch.hpp"
#include "world.hpp"

namespace gridbrace::test {
namespace {

using doctest::Approx;
using enum World::Column;

/// By how much the features exceed a row's upper bound.
double excess(const gb_model& model, int32_t row, const std::vector<double>& features) {
  double sum = -model.row_upper[row];
  for (int32_t k = model.row_starts[row]; k < model.row_starts[row + 1]; ++k) {
    sum += model.row_coefficients[k] * features[model.row_columns[k]];
  }
  return sum;
}

/// The plain schedule, with generator 1 at 2.8 MW in step 1.
std::vector<double> peaked_schedule() {
  std::vector<double> schedule = World::plain_schedule();
  schedule[World::width + mw1] = 2.8;
  return schedule;
}

}  // namespace

TEST_CASE("perturbation skips idle generators and steps without a violation") {
  World world;
  world.add_step_rule([](const double* x) { return x[mw1] - 2.5; });
  const auto count = [&](const Options& options) {
    world.run_round(peaked_schedule(), Rig("perturbation", options, world.setup()));
    return world.samples.size() - 1;
  };
  CHECK(count({{"skip_idle_generators", "false"}}) == 5);
  CHECK(count({{"skip_feasible_steps", "false"}}) == 4 * 4 - 1);  // the last level is fixed
  REQUIRE(count({}) == 4);
  CHECK(world.samples[1].at(1, on1) == 0);
  CHECK(world.samples[1].at(1, mw1) == 0);
  CHECK(world.samples[2].at(1, mw1) == Approx(2.82));
  CHECK(world.samples[3].at(1, mw2) == 0.5);
  // A level of 0.01 MWh more takes charging before it and discharging after it.
  CHECK(world.samples[4].at(1, storage) == Approx(-0.01 / 0.8 / 0.5));
  CHECK(world.samples[4].at(2, storage) == Approx(0.01 / 0.5));
  CHECK(world.samples[4].at(3, storage) == 0);

  world.add_horizon_rule([](const double*) { return 1.0; }, GB_NO_STEP);
  CHECK(count({}) == 4 * 4 - 1);
}

TEST_CASE("perturbation turns back at a limit") {
  World world;
  world.add_step_rule([](const double* x) { return x[mw1] - 2.5; });
  std::vector<double> answer = World::plain_schedule();
  answer[mw1] = 3;
  answer[storage] = -0.6;
  answer[World::width + storage] = 0.48;
  world.run_round(answer, Rig("perturbation", {}, world.setup()));
  CHECK(world.samples.at(2).at(0, mw1) == Approx(2.98));
  CHECK(world.samples.at(4).at(0, level) == Approx(0.73));
}

TEST_CASE("the plane of a linear constraint is that constraint plus epsilon") {
  // Generator 2 runs too, since an idle generator's power gets no slope.
  std::vector<double> answer = peaked_schedule();
  for (size_t step = 0; step < World::steps; ++step) {
    answer[step * World::width + on2] = 1;
    answer[step * World::width + mw2] = 0.9;
  }
  World world;
  Options options{{"epsilon", "0.002"}};
  World::Rule rule;
  const auto local = [](const double* x) {
    return 2 * x[mw1] - x[mw2] + 0.3 * x[on1] - 0.2 * x[on2] - 4;
  };
  SUBCASE("of a step, by level") {
    rule = [&](const double* x) { return local(x + per_step) + 0.1 * x[per_step + level]; };
    world.add_step_rule([&](const double* x) { return local(x) + 0.1 * x[level]; });
  }
  SUBCASE("of a step, by storage power") {
    options["storage"] = "power";
    rule = [&](const double* x) { return local(x + per_step) - x[per_step + storage]; };
    world.add_step_rule([&](const double* x) { return local(x) - x[storage]; });
  }
  SUBCASE("of the horizon") {
    rule = [&](const double* x) {
      return local(x + per_step) - local(x) + x[2 * per_step + level];
    };
    world.add_horizon_rule(rule, GB_NO_STEP);
  }
  const gb_round round = world.run_round(answer, Rig("perturbation", {}, world.setup()));
  const Rig learner("sensitivity", options, world.setup());
  const gb_lesson lesson = world.teach(learner, round);
  CHECK(lesson.effect == GB_LESSON_ADDS);
  REQUIRE(lesson.model->row_count == 1);
  paper::Random random(4);
  for (int probe = 0; probe < 20; ++probe) {
    std::vector<double> features(World::steps * per_step);
    std::generate(features.begin(), features.end(), [&] { return random.uniform(); });
    CHECK(excess(*lesson.model, 0, features) ==
          Approx(rule(features.data()) + 0.002).epsilon(1e-6));
  }
}

TEST_CASE("sensitivity leaves out planes that others imply, and no more") {
  World world;
  world.add_step_rule([](const double* x) { return x[mw1] - 2.6; });
  world.add_step_rule([](const double* x) { return x[mw1] - 2.5; });
  world.add_step_rule([](const double* x) { return x[mw1] - 2.7 + x[on2]; });
  const gb_round round = world.run_round(peaked_schedule(), Rig("perturbation", {}, world.setup()));
  const Rig learner("sensitivity", {}, world.setup());
  const gb_lesson lesson = world.teach(learner, round);
  REQUIRE(lesson.model->row_count == 2);
  CHECK(excess(*lesson.model, 0, world.samples[0].features) == Approx(0.3001));
  CHECK(excess(*lesson.model, 1, world.samples[0].features) == Approx(0.1001));
}

TEST_CASE("sensitivity takes no slope from a sample without a solution") {
  World world;
  world.add_step_rule([](const double* x) { return x[on2] == 1 ? -5 : x[mw1] - 2.5; });
  world.add_step_rule([](const double* x) { return x[on2]; }, GB_CONSTRAINT_INDICATOR);
  const gb_round round = world.run_round(peaked_schedule(), Rig("perturbation", {}, world.setup()));
  const Rig learner("sensitivity", {}, world.setup());
  const gb_lesson lesson = world.teach(learner, round);
  REQUIRE(world.samples.at(3).at(1, on2) == 1);
  CHECK_FALSE(admits(*lesson.model, world.samples[3].features));
}

TEST_CASE("sensitivity charges the smaller generator a trifle, once, to settle ties") {
  World world(80);
  world.add_step_rule([](const double* x) { return x[mw1] - 2.5; });
  const gb_round round = world.run_round(peaked_schedule(), Rig("perturbation", {}, world.setup()));
  const Rig learner("sensitivity", {}, world.setup());
  const gb_model& first = *world.teach(learner, round).model;
  REQUIRE(first.column_count == World::steps);
  // The row after the plane: half the smaller unit's 60 per step, less the penalty column.
  const int32_t entry = first.row_starts[1];
  CHECK(first.row_columns[entry] == on2);
  CHECK(first.row_coefficients[entry] * first.costs[0] == Approx(30e-4));
  CHECK(world.teach(learner, round).model->column_count == 0);
  const Rig indifferent("sensitivity", {{"tie_break", "0"}}, world.setup());
  CHECK(world.teach(indifferent, round).model->column_count == 0);
}

TEST_CASE("sensitivity ends the run when it has nothing to add") {
  World world;
  bool warns = false;
  SUBCASE("the answer is feasible") {
    world.add_step_rule([](const double* x) { return x[mw1] - 3; });
  }
  SUBCASE("no sample has a solution") {
    world.add_step_rule([](const double*) { return 1.0; }, GB_CONSTRAINT_INDICATOR);
    warns = true;
  }
  const gb_round round = world.run_round(peaked_schedule(), Rig("perturbation", {}, world.setup()));
  const Rig learner("sensitivity", {}, world.setup());
  CHECK(world.teach(learner, round).effect == GB_LESSON_UNCHANGED);
  CHECK(contains(learner.log, "No sample shows a slope") == warns);
}

}  // namespace gridbrace::test
