/// What the loop tells the outside while it runs: its status, its rounds and its incumbents.
#pragma once

#include <gridbrace/model.hpp>

#include "loop/loop.hpp"
#include "loop/sample.hpp"
#include "support/stopwatch.hpp"

namespace gridbrace {

class Reporter {
 public:
  /// A window of a rolling horizon logs its rounds only for debugging.
  Reporter(const RunOptions& options, int steps, bool is_window, const RunResult& result)
      : options_(options), steps_(steps), is_window_(is_window), result_(result) {}

  /// `activity` is a literal. In all of these, `best` is the evaluator's best sample.
  void show(const char* activity, const std::optional<Sample>& best);
  /// Keeps the status and the incumbent fresh within a round, as far as that is cheap.
  void note_batch(const std::optional<Sample>& best);
  /// Passes on the incumbent, if it is new.
  void publish(const std::optional<Sample>& best);
  void log_round() const;

 private:
  const RunOptions& options_;
  int steps_;
  bool is_window_;
  const RunResult& result_;
  const char* activity_ = "";
  Stopwatch watch_;
  Stopwatch since_status_;
  double publishing_seconds_ = 0;
  double published_cost_ = infinity;
};

}  // namespace gridbrace
