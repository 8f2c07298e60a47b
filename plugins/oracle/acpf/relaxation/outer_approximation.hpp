/// The convex relaxation of a program over a box, as an LP that gains rows as they are violated
/// (Kelley's cutting planes). Each row holds for the whole box, so the LP's bound always does.
#pragma once

#include <gridbrace/internal/checked_lp.hpp>
#include <memory>

#include "relaxation/envelopes.hpp"

namespace gridbrace::acpf {

/// How far a solve goes.
struct Precision {
  double tolerance;          ///< of the objective
  int rounds;                ///< of adding rows
  double enough = infinity;  ///< a bound at which it may stop
};

/// A copy goes on from the same basis, and its ranges may then be narrowed apart.
class OuterApproximation {
 public:
  /// The program must outlive it and its copies.
  explicit OuterApproximation(const Program& program);

  [[nodiscard]] const Program& program() const { return *program_; }
  [[nodiscard]] std::span<const Range> ranges() const { return ranges_; }
  void narrow(Variable variable, Range range) { ranges_[variable].narrow(range); }
  /// Narrows the outputs of the relations, after their arguments were.
  void propagate();
  /// Fixes a column in the LP alone. Ranges and envelopes stay valid for the whole box.
  void pin(Variable column, double value);

  /// A lower bound on the objective over the solutions of the program within the ranges. Infinite
  /// if there is none.
  double minimise(const Affine& objective, const Precision& precision);

  /// What it and its copies have spent, roughly in multiplications.
  [[nodiscard]] size_t work() const { return shared_->work; }

  // The results of the last solve.

  [[nodiscard]] const internal::CheckedLp& lp() const { return lp_; }
  [[nodiscard]] std::span<const double> values() const { return values_; }
  /// By variable: what the objective would gain if the envelope or range that holds it moved up.
  [[nodiscard]] std::span<const double> shadow_prices() const { return shadow_prices_; }

 private:
  /// What it has in common with its copies.
  struct Shared {
    std::vector<std::vector<const Relation*>> pools;
    std::vector<Terms> row_variables = {};  ///< by a row's tag: the variables that the row bounds
    size_t work = 0;
  };
  struct Candidate {
    double violation;
    LinearRow row;
    Terms variables = {};
  };

  void read_solution();
  void add_row(const LinearRow& row, Terms variables);
  void add_worst(std::vector<Candidate>& candidates);
  void separate_limits(double tolerance);
  void separate_relations(double tolerance);
  void separate_pool(std::span<const Relation* const> members, double tolerance);

  const Program* program_;
  std::vector<Range> ranges_;
  bool is_empty_ = false;
  internal::CheckedLp lp_;
  std::shared_ptr<Shared> shared_;
  std::vector<double> values_;
  std::vector<double> shadow_prices_;
  std::vector<double> form_;
};

}  // namespace gridbrace::acpf
