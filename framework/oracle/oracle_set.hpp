/// All oracles of a pipeline, seen as one with step constraints and horizon constraints.
#pragma once

#include "oracle/oracle.hpp"

namespace gridbrace {

enum class Asking {
  /// Leave out an oracle once a cheaper one has rejected the point. Its values are then NaN, and
  /// count as a violation of 1.
  until_rejected,
  all,
  /// All, and not from any cache.
  afresh
};

struct Verdicts {
  std::vector<SharedAnswer> steps;     ///< for each step of each point
  std::vector<SharedAnswer> horizons;  ///< for each schedule; empty for single steps
};

class OracleSet {
 public:
  /// Creates the oracles, and announces their constraints to the host. With a
  /// `cache_directory`, their answers are kept there from run to run.
  OracleSet(Host& host, const std::vector<PluginChoice>& choices,
            const std::string& cache_directory = "");

  [[nodiscard]] const std::vector<std::unique_ptr<Oracle>>& oracles() const { return oracles_; }
  [[nodiscard]] std::span<const gb_constraint> step_constraints() const {
    return by_step_.constraints;
  }
  [[nodiscard]] std::span<const gb_constraint> horizon_constraints() const {
    return by_horizon_.constraints;
  }
  /// Per column of a point, whether any oracle reads it.
  [[nodiscard]] const std::vector<uint8_t>& reads_column() const { return reads_column_; }
  [[nodiscard]] int64_t step_evaluations() const;

  /// The questions are all single steps or all schedules.
  [[nodiscard]] Verdicts judge(std::span<const Question> questions, Asking asking);
  /// See gradients_of. Single steps select step constraints, and schedules horizon constraints.
  [[nodiscard]] std::vector<double> differentiate(std::span<const Question> questions,
                                                  const gb_selection& selection);
  /// Certain reasons why no schedule can pass.
  [[nodiscard]] std::vector<std::string> obstacles() const;

 private:
  /// The oracles that take the same kind of question.
  struct Group {
    std::vector<Oracle*> members;  ///< in the pipeline's order, as their constraints are
    std::vector<gb_constraint> constraints;
  };
  struct Batch;

  const Features& features_;
  std::vector<std::unique_ptr<Oracle>> oracles_;  ///< the cheapest first
  Group by_step_;
  Group by_horizon_;
  std::vector<uint8_t> reads_column_;
};

}  // namespace gridbrace
