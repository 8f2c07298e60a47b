/// The ways in which forecast errors break a schedule, and how far a schedule is from each.
///
/// This is the first-order reliability method. Where a constraint is g + a'e for a step's errors e
/// with the covariance C, it fails if a'e / s exceeds the reliability index b = -g / s, where
/// s^2 = a'Ca. The likeliest such error, the design point, is b C a / s. docs/reliability.md has
/// the sources.
#pragma once

#include <array>

#include "risk/draw_oracles.hpp"
#include "risk/error_distribution.hpp"

namespace gridbrace {

/// A value for each step and each of its modes. Modes are only ever appended, so a list may end
/// before those that were found later.
using ModeIndices = std::vector<std::vector<double>>;

struct RiskProfile {
  /// How many standard deviations of each mode the step withstands.
  ModeIndices indices;
  /// The probability that a step fails in the modes that are like shortage, and in the others.
  std::array<Series, 2> by_side;

  [[nodiscard]] double step_risk(size_t step) const { return by_side[0][step] + by_side[1][step]; }
  [[nodiscard]] Series step_risks() const;
};

class FailureModes {
 public:
  /// Starts with two modes in each step: shortage and surplus. The arguments must outlive this.
  FailureModes(const DrawSetup& setup, const ErrorDistribution& errors);

  [[nodiscard]] size_t count(size_t step) const { return by_step_[step].size(); }
  [[nodiscard]] double correlation(size_t step, size_t first, size_t second) const;
  /// Between the shortages of neighbouring steps, on average.
  [[nodiscard]] double correlation_in_time() const;
  /// Each mode of each step at the same index.
  [[nodiscard]] ModeIndices uniform(double index) const;

  /// Adds the modes in which a constraint of the schedule has an index below `limit`, unless a like
  /// one is known. It takes one draw's work for each source of error.
  void discover(const Schedule& schedule, double limit);
  /// Searches along each mode for the error at which the oracles first reject the step.
  [[nodiscard]] RiskProfile profile(const Schedule& schedule) const;

  /// The design points at those indices. Scenario j holds mode j of each step that has so many.
  [[nodiscard]] std::vector<Realisation> scenarios(const ModeIndices& indices) const;
  /// By how many standard deviations a draw exceeds an index, at worst. Above 0 it should fail.
  [[nodiscard]] double excess(const Realisation& draw, const ModeIndices& indices) const;

 private:
  struct Mode {
    std::vector<double> weights;  ///< a / s
    std::vector<double> shift;    ///< C a / s
  };

  /// Scales the weights to a standard deviation of 1, and gives the one that they had.
  double normalise(size_t step, Mode& mode) const;
  [[nodiscard]] double projection(size_t step, size_t mode, const Realisation& draw) const;
  void move_along(size_t step, size_t mode, double index, Realisation& scenario) const;
  void discover_in(std::span<const int32_t> steps, std::span<const SharedAnswer> at_centre,
                   const Schedule& schedule, double limit);
  void add_near_modes(size_t step, std::span<const double> values, std::span<const float> gradients,
                      double limit);
  void search_along(size_t mode, std::span<const SharedAnswer> at_centre, const Schedule& schedule,
                    ModeIndices& indices) const;
  void add_step_risk(size_t step, RiskProfile& profile) const;

  const DrawSetup& setup_;
  const ErrorDistribution& errors_;
  std::vector<int32_t> all_steps_;
  std::vector<std::vector<Mode>> by_step_;
};

}  // namespace gridbrace
