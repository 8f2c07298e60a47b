#include <doctest/doctest.h>

#include <cmath>

#include "world.hpp"

namespace gridbrace::test {
namespace {

using doctest::Approx;
using enum World::Column;

/// The share of samples that differ from the first in a step's generators.
double share_changed(const World& world, size_t step) {
  const auto changed =
      std::count_if(world.samples.begin(), world.samples.end(), [&](const auto& s) {
        return s.at(step, mw1) != world.samples[0].at(step, mw1) || s.at(step, on2) != 0;
      });
  return static_cast<double>(changed) / static_cast<double>(world.samples.size());
}

/// Zero at the plain schedule's generators, and so large elsewhere that the search stays there.
double moved(const double* x) {
  double sum = 0;
  for (size_t step = 0; step < World::steps; ++step, x += per_step) {
    sum += x[mw1] != 2 || x[on2] != 0 ? 100 : 0;
  }
  return sum;
}

const Options single_changes{{"changes", "[1]"}, {"sigmas", "[0.1]"}, {"window", "4000"}};

}  // namespace

TEST_CASE("local search keeps every sample within the units' ranges") {
  World world;
  world.run_round(World::plain_schedule(),
                  Rig("local_search", {{"changes", "[12]"}, {"sigmas", "[1]"}, {"window", "300"}},
                      world.setup()));
  int at_power_limit = 0;
  for (const World::Sample& sample : world.samples) {
    for (size_t step = 0; step < World::steps; ++step) {
      const double mw = sample.at(step, mw1);
      CHECK((sample.at(step, on1) == 1 ? mw >= 1 && mw <= 3 : mw == 0));
      CHECK(std::abs(sample.at(step, storage)) <= 0.6 + 1e-12);
      CHECK(std::abs(sample.at(step, level) - 0.5) <= 0.5 + 1e-12);
      at_power_limit += std::abs(sample.at(step, storage)) == Approx(0.6) ? 1 : 0;
    }
  }
  CHECK(at_power_limit > 100);
}

TEST_CASE("local search gives each neighbourhood ten samples when nothing improves") {
  World world;
  world.prices = {0, 0, 0, 0};
  world.run_round(World::plain_schedule(), Rig("local_search", {}, world.setup()));
  REQUIRE(world.samples.size() == 1 + 6 * 10);
  const std::vector<int> table_2{8, 4, 3, 2, 1, 1};
  for (size_t i = 1; i < world.samples.size(); ++i) {
    int changes = 0;
    for (size_t step = 0; step < World::steps; ++step) {
      for (const World::Column column : {mw1, mw2}) {
        changes += world.samples[i].at(step, column) != world.samples[0].at(step, column) ? 1 : 0;
      }
    }
    CHECK(changes <= table_2[(i - 1) / 10]);
  }
}

TEST_CASE("local search picks steps by eq. 30") {
  World world;
  world.linear_rule = moved;
  // Of a step's five variables, three show in its generators; the last step has only four.
  const auto expect = [&](const std::vector<double>& weights) {
    world.run_round(World::plain_schedule(), Rig("local_search", single_changes, world.setup()));
    const double total = 5 * (weights[0] + weights[1] + weights[2]) + 4 * weights[3];
    for (size_t step = 0; step < World::steps; ++step) {
      CHECK(std::abs(share_changed(world, step) - 3 * weights[step] / total) < 0.025);
    }
  };
  SUBCASE("by cost while feasible") {
    world.prices = {1, 2, 3, 6};
    expect(world.prices);
  }
  SUBCASE("also when costs are zero or negative") {
    world.prices = {-10, 0, 10, -10};
    expect({1, 11, 21, 1});
  }
  SUBCASE("else by violation, with that of no step added to each") {
    world.add_horizon_rule([](const double*) { return 3.0; }, 2);
    world.add_horizon_rule([](const double*) { return 1.0; }, GB_NO_STEP);
    expect({1, 1, 4, 1});
  }
}

TEST_CASE("local search puts violation before cost, linear constraints included") {
  World world;
  world.add_step_rule([](const double* x) { return 2.5 - x[mw1] - x[mw2]; });
  world.linear_rule = [](const double* x) { return 1 - x[on2]; };
  const Options patient{{"window", "100"}, {"min_improvement_rate", "0.01"}};
  world.run_round(World::plain_schedule(), Rig("local_search", patient, world.setup()));
  double cheapest = infinity;
  for (const World::Sample& sample : world.samples) {
    cheapest = sample.raw.feasible != 0 ? std::min(cheapest, sample.raw.cost) : cheapest;
  }
  CHECK(cheapest == Approx(4 * 2.5 * 10).epsilon(0.02));
}

TEST_CASE("local search follows its seed") {
  World world;
  const auto last_sample = [&](uint64_t seed) {
    world.run_round(World::plain_schedule(), Rig("local_search", {}, world.setup(seed)));
    return world.samples.back().point;
  };
  CHECK(last_sample(1) == last_sample(1));
  CHECK(last_sample(1) != last_sample(2));
}

TEST_CASE("local search refuses neighbourhoods that make no sense") {
  World world;
  CHECK_THROWS_AS(Rig("local_search", {{"changes", "[3, 1]"}}, world.setup()), sdk::BadInput);
  CHECK_THROWS_AS(Rig("local_search", {{"changes", "[1.5]"}, {"sigmas", "[1]"}}, world.setup()),
                  sdk::BadInput);
}

}  // namespace gridbrace::test
