/// The oracles as one loop sees them, whether its case is the whole horizon or a window of it.
#pragma once

#include "oracle/oracle_set.hpp"
#include "pipeline/pipeline.hpp"

namespace gridbrace {

/// What a window needs of the whole case.
struct WindowContext {
  Host& host;  ///< of the whole case
  OracleSet& oracles;
  std::span<const double> past;  ///< the points of all steps before the window
};

/// Oracles never see a window as a case, since they may have data of their own by step number, and
/// may couple its steps to earlier ones. Single steps go to the whole case's oracles under their
/// true numbers. Oracles that couple steps get the horizon up to the window's end.
class WindowOracles {
 public:
  /// Announces the constraints to the host. `context` is nullptr unless the case is a window.
  WindowOracles(Host& host, const Pipeline& pipeline, const WindowContext* context);

  /// All oracles; in a window only those that couple steps.
  [[nodiscard]] OracleSet& own() { return *own_; }
  /// Of the loop's case, within the whole one.
  [[nodiscard]] int32_t first_step() const;
  /// As Host::allow_cancelling, for the hosts that the oracles have apart from the loop's.
  void allow_cancelling(double seconds_left);

  // As in OracleSet, with the steps and schedules of the loop's case.
  [[nodiscard]] std::span<const gb_constraint> step_constraints() const {
    return by_step().step_constraints();
  }
  [[nodiscard]] std::span<const gb_constraint> horizon_constraints() const {
    return horizon_constraints_;
  }
  [[nodiscard]] const std::vector<uint8_t>& reads_column() const {
    return by_step().reads_column();
  }
  [[nodiscard]] int64_t step_evaluations() const;
  [[nodiscard]] Verdicts judge(std::span<const Question> questions, Asking asking);
  [[nodiscard]] std::vector<double> differentiate(std::span<const Question> questions,
                                                  const gb_selection& selection);

 private:
  [[nodiscard]] const OracleSet& by_step() const { return context_ ? context_->oracles : *own_; }
  /// Each step of each question, under its number in the whole case.
  [[nodiscard]] std::vector<Question> steps_in_whole_case(
      std::span<const Question> questions) const;
  /// Each schedule with the past before it, in `values`.
  [[nodiscard]] std::vector<Question> with_past(std::span<const Question> schedules,
                                                std::vector<double>& values) const;

  const Layout& layout_;
  const WindowContext* context_;
  int64_t evaluations_before_ = 0;
  Case case_so_far_;
  std::optional<Host> host_so_far_;
  std::optional<OracleSet> own_;
  std::vector<gb_constraint> horizon_constraints_;
};

}  // namespace gridbrace
