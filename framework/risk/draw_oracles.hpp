/// The oracles of one draw.
#pragma once

#include "model/schedule.hpp"
#include "oracle/oracle_set.hpp"
#include "oracle/realised_case.hpp"

namespace gridbrace {

/// What it takes to judge draws. The oracles get the same `seed` for each.
struct DrawSetup {
  const Case& forecast;
  const std::vector<PluginChoice>& oracles;
  uint64_t seed;
  std::function<bool()> is_over = {};  ///< asked before each draw

  void stop_if_over() const {
    if (is_over && is_over()) {
      throw Stop{};
    }
  }
};

/// The oracles get each draw as a case of its own, so they need not know of forecast errors.
class DrawOracles {
 public:
  /// The schedule is one for the forecast. Throws Stop if the setup's time is over.
  DrawOracles(const DrawSetup& setup, const Realisation& draw, Schedule schedule)
      : realised_(setup.forecast, draw, setup.seed),
        oracles_(realised_.host(), setup.oracles),
        schedule_(std::move(schedule)) {
    setup.stop_if_over();
    realised_.map_points(0, schedule_);
  }

  [[nodiscard]] const OracleSet& oracles() const { return oracles_; }

  [[nodiscard]] Verdicts judge_horizon() {
    const Question question{GB_NO_STEP, schedule_.data()};
    return oracles_.judge({&question, 1}, Asking::afresh);
  }

  /// Asks only the oracles that take single steps.
  [[nodiscard]] std::vector<SharedAnswer> judge_steps(std::span<const int32_t> steps) {
    std::vector<Question> questions;
    for (const int32_t step : steps) {
      questions.push_back({step, realised_.host().layout().step(schedule_, step).data()});
    }
    return oracles_.judge(questions, Asking::afresh).steps;
  }

 private:
  RealisedCase realised_;
  OracleSet oracles_;
  Schedule schedule_;
};

}  // namespace gridbrace
