/// One pipeline's way through a horizon, window by window.
#pragma once

#include "loop/loop.hpp"
#include "support/log.hpp"
#include "support/signals.hpp"
#include "support/stopwatch.hpp"

namespace gridbrace {

struct RollingJob {
  const Case& whole;
  int window_steps;
  int stride_steps;
  RunOptions options;
  double max_seconds;  ///< of the whole run; 0 for no limit
  /// Shares of the time, each a window's, that are left for what follows the pass.
  int spare_shares = 0;
  LogLevel progress_level = LogLevel::info;
  Stopwatch watch = {};

  [[nodiscard]] double seconds() const { return options.seconds_before + watch.seconds(); }
  [[nodiscard]] double seconds_left() const {
    return max_seconds > 0 ? max_seconds - seconds() : infinity;
  }
  [[nodiscard]] bool is_over() const { return interrupted() || seconds_left() <= 0; }
};

struct PassResult {
  /// Without an audit. It has a status and a stop reason only if the case is proved infeasible.
  RunResult run;
  /// All units are idle where nothing was planned; empty if that is everywhere.
  Schedule schedule;
  bool is_complete = false;  ///< every step was planned
  bool lacked_time = false;
};

[[nodiscard]] PassResult roll_through(const RollingJob& job, const Pipeline& pipeline);

}  // namespace gridbrace
