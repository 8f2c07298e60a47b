/// The grid constraints of a case, for batches of single steps.
#pragma once

#include <memory>
#include <mutex>

#include "obstacles.hpp"

namespace gridbrace::acpf {

enum class Path {
  lanes,  ///< vector lanes, and KLU for the flows that they leave undecided
  klu
};

class Workspace;

/// All calls may run on several threads at once. A result depends on its point alone.
class Oracle {
 public:
  explicit Oracle(Case grid_case, Path path = Path::lanes);
  ~Oracle();

  [[nodiscard]] const Study& study() const { return study_; }
  [[nodiscard]] sdk::OracleInfo describe() const;
  void evaluate(const Points& points, std::span<double> values);
  /// Solves only the parts and deviations that the selected constraints belong to.
  void gradients(const Points& points, const gb_selection& selection, std::span<double> rows);
  /// Dead parts have voltage 0, and parts without a solution NaN. Each part sheds the least load
  /// with which it holds.
  [[nodiscard]] Table grid_state(int step, std::span<const double> point);
  /// By node of a part, at the shedding of its verdict. Empty if it is idle or has no solution.
  [[nodiscard]] std::vector<Complex> voltages(size_t part, OperatingPoint operating);
  [[nodiscard]] std::vector<std::string> obstacles() const { return find_obstacles(study_); }
  /// How many flows KLU has solved in the calls that have returned.
  [[nodiscard]] size_t klu_flows();
  /// How many flows both solvers have solved in those calls.
  [[nodiscard]] size_t flows();

 private:
  class Lease;

  void check(const Points& points) const;

  Study study_;
  Path path_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Workspace>> idle_;
};

}  // namespace gridbrace::acpf
