#include "risk/forecast_errors.hpp"

#include <numbers>

namespace gridbrace {
namespace {

/// By Box and Muller's method, as std::normal_distribution differs between standard libraries.
double standard_normal(std::mt19937_64& engine) {
  const auto uniform = [&] { return static_cast<double>(engine() >> 11U) * 0x1p-53; };
  const double radius = std::sqrt(-2 * std::log(1 - uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

}  // namespace

ForecastErrors::ForecastErrors(const Case& forecast, const ErrorModel& model)
    : model_(model),
      forecast_(as_forecast(error_sources(forecast))),
      renewables_(forecast.renewables.size()),
      steps_(forecast.steps),
      step_correlation_(std::pow(model.time_correlation, forecast.step_hours)) {}

Series ForecastErrors::path(std::mt19937_64& engine) const {
  const double innovation_weight = std::sqrt(1 - step_correlation_ * step_correlation_);
  Series values(steps_);
  for (size_t step = 0; step < steps_; ++step) {
    const double fresh = standard_normal(engine);
    values[step] =
        step == 0 ? fresh : step_correlation_ * values[step - 1] + innovation_weight * fresh;
  }
  return values;
}

void ForecastErrors::disturb(std::span<Series> forecasts, double error,
                             std::mt19937_64& engine) const {
  const double shared_weight = std::sqrt(model_.unit_correlation);
  const double own_weight = std::sqrt(1 - model_.unit_correlation);
  const Series shared = path(engine);
  for (Series& values : forecasts) {
    const Series own = path(engine);
    for (size_t step = 0; step < steps_; ++step) {
      values[step] *=
          std::max(0.0, 1 + error * (shared_weight * shared[step] + own_weight * own[step]));
    }
  }
}

Realisation ForecastErrors::draw(std::mt19937_64& engine) const {
  Realisation drawn = forecast_;
  const std::span<Series> all(drawn.values);
  disturb(all.first(all.size() - renewables_), model_.load_error, engine);
  disturb(all.last(renewables_), model_.renewables_error, engine);
  return drawn;
}

}  // namespace gridbrace
