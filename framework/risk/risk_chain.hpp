/// From the risks of the steps to that of the horizon, in a form that an LP can hold.
#pragma once

#include "risk/failure_modes.hpp"

namespace gridbrace {

/// A horizon that fails has a step that fails although the one before it holds. So its risk is at
/// most the sum over the steps of r(t) h(r(t-1) / r(t)), where h is the probability that the step
/// before holds, given that this one fails. With h = 1 that is Bonferroni's bound, which counts a
/// long error once for each of its steps.
///
/// Here h is that of two normal errors at a typical index, as the largest of a few secants. That
/// makes the sum convex. Shortage and surplus each have a chain of their own.
class RiskChain {
 public:
  /// A term of the sum is the largest of own * r(t) + before * r(t-1) over the secants.
  struct Secant {
    double own;
    double before;
  };

  /// `correlation` is between the errors of neighbouring steps.
  RiskChain(double correlation, double typical_risk);

  [[nodiscard]] const std::vector<Secant>& secants() const { return secants_; }
  [[nodiscard]] double term(double risk, double risk_before) const;
  [[nodiscard]] double sum(const RiskProfile& profile) const;

 private:
  std::vector<Secant> secants_;
};

}  // namespace gridbrace
