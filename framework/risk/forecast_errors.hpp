/// Seeded random forecast errors. docs/operation.md states the model.
#pragma once

#include <random>
#include <span>

#include "case/survival_target.hpp"

namespace gridbrace {

class ForecastErrors {
 public:
  ForecastErrors(const Case& forecast, const ErrorModel& model);

  [[nodiscard]] Realisation draw(std::mt19937_64& engine) const;

 private:
  /// A first-order autoregressive process with standard normal values, one per step.
  [[nodiscard]] Series path(std::mt19937_64& engine) const;
  /// Multiplies the series of all loads, or of all renewables, by their factors.
  void disturb(std::span<Series> forecasts, double error, std::mt19937_64& engine) const;

  ErrorModel model_;
  Realisation forecast_;
  size_t renewables_;
  size_t steps_;
  double step_correlation_;  ///< from one step to the next
};

}  // namespace gridbrace
