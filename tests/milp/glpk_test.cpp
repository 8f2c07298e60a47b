/// GLPK's fatal errors, provoked by a memory limit. Recovery frees GLPK's environment, and that
/// lifts the limit again.
#include <glpk.h>

#include <thread>

#include "models.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

/// Needs several megabytes in GLPK. Each pair of columns costs at least 1.
Model wide_model() {
  Model model;
  for (int pair = 0; pair < 2500; ++pair) {
    model.add_at_least({{model.add_column({.cost = 1}), 1}, {model.add_column({.cost = 2}), 1}}, 1);
  }
  return model;
}

}  // namespace

TEST_CASE("glpk leaves no environment behind on a thread") {
  const Rig rig("glpk");
  const HardModel hard;
  std::thread([&] {
    CHECK(rig.solve(hard.model, {.start = hard.planted}).found());
    CHECK(glp_free_env() == 1);  // there was none
  }).join();
}

TEST_CASE("glpk solves again after a fatal error") {
  const Rig rig("glpk");
  glp_mem_limit(1);
  const Solution solution = rig.solve(wide_model());
  CHECK(contains(rig.log, "memory allocation limit exceeded"));
  CHECK(solution.outcome == GB_MILP_OPTIMAL);
  CHECK(solution.objective == 2500);
}

TEST_CASE("glpk reports a second fatal error, or falls back on the start") {
  const Model model = wide_model();
  Rig rig("glpk");
  rig.on_log = [] { glp_mem_limit(1); };
  glp_mem_limit(1);
  CHECK_THROWS_WITH((void)rig.solve(model), doctest::Contains("GLPK failed twice"));

  const std::vector<double> start(model.costs.size(), 1);
  glp_mem_limit(1);
  const Solution solution = rig.solve(model, {.start = start});
  CHECK(solution.outcome == GB_MILP_FEASIBLE);
  CHECK(solution.values == start);
  glp_free_env();
}

TEST_CASE("glpk keeps the incumbent of a search that a fatal error ends") {
  const HardModel hard;
  Rig rig("glpk");
  rig.on_log = [&] { rig.cancelled = [] { return true; }; };
  glp_mem_limit(1);
  const Solution solution = rig.solve(hard.model);
  CHECK(contains(rig.log, "memory allocation limit exceeded"));
  CHECK(solution.outcome == GB_MILP_FEASIBLE);
  CHECK(satisfies(hard.model, solution.values));
}

}  // namespace gridbrace::test
