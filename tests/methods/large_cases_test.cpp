/// The default method's ways with large cases, on an oracle whose optimum is known in closed form.
#include <fmt/core.h>

#include "default_run.hpp"
#include "support/paths.hpp"

namespace gridbrace::test {
namespace {

constexpr double load_cost_per_hour = 3.715 * 100;

constexpr const char* tied_in_time = ", start_cost: 5, min_up_minutes: 120";

/// Writes case.yaml, and returns the setting for the analytic oracle with a radius of 1.
std::string write_case(const Scratch& scratch, int steps, int spare_count,
                       const std::string& spare_keys, const std::string& shape) {
  std::string text = fmt::format(
      "format: gridbrace-case/1\nhorizon: {{steps: {}, step_minutes: 60}}\nnetwork: {}\n"
      "grid: {{bus: 1, max_buy_mw: 6, max_sell_mw: 6, buy_price: 100, sell_price: 90}}\n"
      "generators:\n"
      "  x: {{bus: 2, min_mw: 0.1, max_mw: 1.8, cost_per_mwh: 70}}\n"
      "  y: {{bus: 2, min_mw: 0.1, max_mw: 1.8, cost_per_mwh: 60}}\n",
      steps, source_path("configs/cases/baran33/baran33.m"));
  for (int spare = 0; spare < spare_count; ++spare) {
    text += fmt::format("  spare{}: {{bus: 3, min_mw: 0.02, max_mw: 0.1, cost_per_mwh: {}{}}}\n",
                        spare, 150 + spare, spare_keys);
  }
  std::string radii = "1";
  for (int step = 1; step < steps; ++step) {
    radii += ", 1";
  }
  scratch.write("case.yaml", text);
  return fmt::format("oracle={{plugin: {}, shape: {}, radius: [{}]}}",
                     build_path("tests/methods/test_analytic.so"), shape, radii);
}

/// The cost beyond buying all of the load. With the disc, x^2 + y^2 <= 1 in each step. A MWh of x
/// saves 30 and one of y 40, so a step saves at most 50. The spare generators never pay.
double extra_cost(int steps, int spare_count, const std::string& spare_keys,
                  const std::string& shape = "disc") {
  const Scratch scratch;
  const std::string oracle = write_case(scratch, steps, spare_count, spare_keys, shape);
  return run_default(scratch, "case.yaml", {oracle}).cost - steps * load_cost_per_hour;
}

doctest::Approx optimum(int steps) {
  return doctest::Approx(-50 * steps).scale(steps * load_cost_per_hour).epsilon(5e-4);
}

}  // namespace

TEST_CASE("default finds the optimum with lifted cuts") {
  CHECK(extra_cost(80, 11, tied_in_time) == optimum(80));
}

TEST_CASE("lifted cuts need no oracle of single steps") {
  // x and y may run for 80 hours together, and y saves the most: 72 an hour. The margin of a cut
  // that couples steps may cost the last hour.
  const double cost = extra_cost(80, 11, tied_in_time, "run_hours");
  CHECK(cost >= -72 * 80 - 1e-3);
  CHECK(cost <= -72 * 79 + 1e-3);
}

TEST_CASE("lifting ends where a unit that the incumbent lacks leaves no solution") {
  const Scratch scratch;
  const std::string oracle = write_case(scratch, 80, 11, tied_in_time, "no_y");
  std::string prices = "100";
  for (int step = 1; step < 80; ++step) {
    prices += fmt::format(", {}", 100 + step);
  }
  const Outcome outcome =
      scratch.gridbrace({"run", "default", "--case", "case.yaml", "--out", "out", "--set", oracle,
                         "--set", "case.constraints.hours={rule: sum(y.on) <= 10}", "--set",
                         "case.grid.buy_price=[" + prices + "]", "--set", "stop.max_seconds=300"});
  CHECK_MESSAGE(contains(outcome.out, "converged"), outcome.out, outcome.err);
}

TEST_CASE("default finds the optimum where disjuncts share their columns") {
  CHECK(extra_cost(3, 64, "") == optimum(3));
}

TEST_CASE("default finds the optimum over a horizon of many windows") {
  CHECK(extra_cost(120, 2, ", start_cost: 5") == optimum(120));
}

}  // namespace gridbrace::test
