/// Solves linear programs of a few dense rows.
///
/// Pricing solves hundreds of thousands of these, and a backend takes far longer to set one up than
/// to solve it. This is the dual simplex method on a dense tableau, with the bound-flipping ratio
/// test. Each column must have a finite bound on its cheaper side. The all-slack basis is then dual
/// feasible, so there is no first phase.
///
/// internal::CheckedLp is the same method with the perturbed costs and checked bounds that proofs
/// need, but pricing with it was slower and sent the search to a worse local optimum on one case.
#pragma once

#include <span>
#include <vector>

namespace gridbrace::method {

class DenseLp {
 public:
  /// Starts a new program, and keeps the memory of the last.
  void reset(std::span<const double> costs, std::span<const double> lower,
             std::span<const double> upper);
  /// Returns the row's coefficients, as zeros. They must be written before the next call.
  std::span<double> add_row(double lower, double upper);

  /// Returns whether it found an optimum.
  [[nodiscard]] bool solve();
  [[nodiscard]] double value(size_t column) const { return values_[column]; }
  /// Whether the optimum rests on a row.
  [[nodiscard]] bool binds(size_t row) const;

 private:
  struct Breakpoint {
    double ratio;
    double size;
    size_t place;
  };

  [[nodiscard]] double* tableau_row(size_t row) { return tableau_.data() + row * width_; }
  /// Updates the basic values. Returns the row that is farthest out of bounds, or none.
  [[nodiscard]] size_t choose_leaving();
  [[nodiscard]] size_t choose_entering(size_t row);
  void pivot(size_t row, size_t place);

  static constexpr size_t none = static_cast<size_t>(-1);

  // The variables are the columns and then the rows' activities. The tableau gives each basic one
  // as a sum over the nonbasic ones.
  size_t width_ = 0;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<double> values_;
  std::vector<size_t> basic_;
  std::vector<size_t> nonbasic_;
  std::vector<double> nonbasic_values_;
  std::vector<double> reduced_costs_;
  std::vector<double> tableau_;
  std::vector<Breakpoint> breakpoints_;
};

}  // namespace gridbrace::method
