#include <doctest/doctest.h>

#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

/// The cost of a pipeline's schedule, which must pass a separate check.
double audited_cost(const std::string& case_path, std::vector<std::string> arguments) {
  const Scratch scratch;
  arguments.insert(arguments.begin(), "run");
  arguments.insert(arguments.end(), {"--case", case_path, "--out", "out"});
  const Outcome outcome = scratch.gridbrace(arguments);
  REQUIRE_MESSAGE(outcome.status == 0, outcome.out, outcome.err);
  CHECK(scratch.gridbrace({"check", case_path, "out/schedule.csv"}).status == 0);
  return std::stod(outcome.out.substr(outcome.out.find("Cost:") + 5));
}

}  // namespace

TEST_CASE("every method solves the storm case, and default no worse than the others") {
  const std::string storm = source_path("configs/cases/storm/storm.yaml");
  const double cost = audited_cost(storm, {"default"});
  CHECK(cost <= audited_cost(storm, {"tree"}));
  CHECK(cost <= audited_cost(storm, {"oblique", "--set", "stop.first_feasible=true"}));
  CHECK(cost <= audited_cost(storm, {"sensitivity"}));
}

TEST_CASE("a microgrid without a main grid is scheduled, with and without gradients") {
  const Scratch scratch;
  const std::string path = scratch.write("case.yaml", "extends: " + baran33_path("simplified") + R"(
grid: null
generators:
  DG1: {start_cost: 30, no_load_cost_per_hour: 10, min_up_minutes: 120, ramp_mw_per_hour: 0.8}
  DG4: {start_cost: 30, cost_per_mwh: 80, min_down_minutes: 180}
storages:
  ST1: {wear_cost_per_mwh: 3, self_discharge_per_hour: 0.01}
renewables:
  WT1: {peak_mw: 12, rating_mva: 2, curtailable: true, curtailment_cost_per_mwh: 5}
limits: {max_df_hz: 0.5}
scenarios: {outages: {main_grid: null, line_2_3: null}}
)");
  const double by_tree = audited_cost(path, {"tree", "--set", "stop.max_iterations=8"});
  CHECK(audited_cost(path, {"default"}) <= by_tree);
  CHECK(audited_cost(path, {"default", "--set", "oracle.gradients=false"}) <= by_tree);
}

TEST_CASE("the methods curtail a plant that would raise the voltage too far") {
  const Scratch scratch;
  const std::string path = scratch.write("case.yaml", "extends: " + baran33_path("simplified") + R"(
horizon: {steps: 3}
renewables:
  WT1: {bus: 18, peak_mw: 25, rating_mva: 3.6, curtailable: true}
scenarios: {outages: {main_grid: null, line_2_3: null}}
)");
  CHECK(scratch.gridbrace({"run", "economic", "--case", path}).status == 1);
  const double cost = audited_cost(path, {"default"});
  for (const char* pipeline : {"tree", "oblique", "sensitivity"}) {
    INFO(pipeline);
    CHECK(cost <= audited_cost(path, {pipeline}) + 0.01);
  }
}

}  // namespace gridbrace::test
