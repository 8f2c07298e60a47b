/// Cases built in code, and the pipeline that solves them without an oracle.
#pragma once

#include <algorithm>
#include <random>

#include "loop/loop.hpp"

namespace gridbrace::test {

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}
  int between(int least, int most) {
    return least + static_cast<int>(engine_() % (most - least + 1));
  }
  bool one_in(int count) { return between(1, count) == 1; }
  Series series(int steps, int least, int most) {
    Series values(steps);
    std::generate(values.begin(), values.end(), [&] { return between(least, most); });
    return values;
  }

 private:
  std::mt19937 engine_;
};

/// No units, no load, and a generous grid connection at price 0.
inline Case empty_case(int steps, double step_hours = 1) {
  const Series zeros(steps);
  return {
      .steps = steps,
      .step_hours = step_hours,
      .load_mw = zeros,
      .renewables_mw = zeros,
      .grid = {.max_buy_mw = 1000, .max_sell_mw = 1000, .buy_price = zeros, .sell_price = zeros}};
}

inline Generator& add_generator(Case& grid_case, double min_mw, double max_mw,
                                double cost_per_mwh) {
  return grid_case.generators.emplace_back(
      Generator{.name = "G" + std::to_string(grid_case.generators.size()),
                .min_mw = min_mw,
                .max_mw = max_mw,
                .cost_per_mwh = cost_per_mwh,
                .min_output_mw = Series(grid_case.steps, 0),
                .max_output_mw = Series(grid_case.steps, max_mw)});
}

/// Solves the linear problem to optimality.
inline RunResult solve_exactly(const Case& grid_case, const std::string& strategy = "backend") {
  InputFiles files;
  const Pipeline pipeline =
      read_pipeline(find_pipeline("economic"),
                    {parse_override("oracle=null"), parse_override("milp.gap=0"),
                     parse_override("search.strategy=" + strategy)},
                    files);
  return run_pipeline(pipeline, grid_case);
}

}  // namespace gridbrace::test
