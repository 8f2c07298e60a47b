/// The grid constraints of a case, for batches of single steps.
#pragma once

#include <memory>
#include <mutex>

#include "study.hpp"

namespace gridbrace::acpf {

/// All calls may run on several threads at once. A result depends on its point alone.
class Oracle {
 public:
  explicit Oracle(Case grid_case);
  ~Oracle();

  [[nodiscard]] const Study& study() const { return study_; }
  [[nodiscard]] sdk::OracleInfo describe() const;
  void evaluate(const Points& points, std::span<double> values);
  /// Solves only the parts and deviations that the selected constraints belong to.
  void gradients(const Points& points, const gb_selection& selection, std::span<double> rows);
  /// Dead parts have voltage 0, and parts without a solution NaN.
  [[nodiscard]] Table grid_state(int step, std::span<const double> point);
  [[nodiscard]] std::vector<std::string> obstacles() const { return study_.obstacles(); }

 private:
  class Workspace;
  class Lease;

  void check(const Points& points) const;

  Study study_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Workspace>> idle_;
};

}  // namespace gridbrace::acpf
