/// Regions of one step's points to try a relaxation on, and linear programs within them.
#pragma once

#include <gridbrace/internal/dense_vectors.hpp>
#include <gridbrace/relaxation.hpp>
#include <random>

#include "search/solver.hpp"

namespace gridbrace::conformance {

using internal::dot;
using Values = std::vector<double>;

/// Random numbers that, unlike those of <random>'s distributions, are the same in every library.
class Random {
 public:
  explicit Random(uint64_t seed) : engine_(seed) {}

  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  bool bernoulli(double probability) { return uniform(0, 1) < probability; }
  size_t below(size_t count) { return engine_() % count; }
  double one_of(std::initializer_list<double> values) {
    return values.begin()[below(values.size())];
  }

 private:
  std::mt19937_64 engine_;
};

/// from + share (to - from)
[[nodiscard]] Values between(const Values& from, const Values& to, double share);

/// coefficients . point <= upper
struct Inequality {
  Values coefficients;
  double upper = 0;
};

/// Its points have the grid power that the balance gives, and no power from an idle generator.
class StepRegion {
 public:
  /// All that the limits of the units and of the grid allow.
  StepRegion(const Host& host, Solver& solver, int32_t step);

  /// A random part of this region that holds `centre`: with fixed and free commitments, narrow and
  /// wide bounds, and further rows.
  [[nodiscard]] StepRegion part_around(const Values& centre, Random& random) const;
  void add_row(const Inequality& row);

  [[nodiscard]] int32_t step() const { return step_; }
  [[nodiscard]] sdk::Region view() const { return {step_, lower_, upper_, rows_, row_upper_}; }
  [[nodiscard]] double range(size_t column) const { return upper_[column] - lower_[column]; }
  /// The widest range that the case gives a column of power.
  [[nodiscard]] double scale_mw() const { return scale_mw_; }
  /// The columns that can change under a point's commitment, apart from the grid power.
  [[nodiscard]] std::vector<size_t> movable_columns(const Values& point) const;
  [[nodiscard]] bool share_commitment(const Values& a, const Values& b) const;

  /// Fills in the grid power.
  void complete(Values& point) const;
  /// Undoes rounding errors, and tells whether the point then lies within the region.
  [[nodiscard]] bool admit(Values& point) const;

  /// `point` with its free commitments drawn anew. Only a start for `best_near`.
  [[nodiscard]] Values recommit(Values point, double on_probability, Random& random) const;
  [[nodiscard]] Values random_direction(Random& random) const;

  /// The point of the same commitment that lies farthest along `direction`, and within `radius`
  /// ranges of `start` in each of `columns`. It violates `soft_rows` as little as it can.
  [[nodiscard]] std::optional<Values> best_near(const Values& start,
                                                std::span<const size_t> columns, double radius,
                                                const Values& direction,
                                                std::span<const Inequality> soft_rows = {}) const;

 private:
  [[nodiscard]] size_t width() const { return lower_.size(); }
  void narrow_around(const Values& centre, Random& random);
  void add_unit_rows();
  [[nodiscard]] Inequality balance_row(double sign) const;

  const Host* host_;
  Solver* solver_;
  int32_t step_;
  Values lower_, upper_, rows_, row_upper_;
  Values import_gradient_;  ///< of the grid power, by each other column
  double scale_mw_ = 0;
};

}  // namespace gridbrace::conformance
