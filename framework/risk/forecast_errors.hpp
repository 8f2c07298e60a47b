/// Seeded random forecast errors. docs/operation.md states the model.
#pragma once

#include <random>

#include "model/schedule.hpp"

namespace gridbrace {

struct ErrorModel {
  /// Standard deviations, as shares of the forecast.
  double load_error = 0.05;
  double renewables_error = 0.15;
  double time_correlation = 0.8;  ///< between a unit's errors one hour apart
  double unit_correlation = 0.5;  ///< between two loads or groups, or two renewables
};

/// The name of a draw's only deviation, which changes nothing.
inline constexpr const char* drawn_deviation = "drawn";

/// A course that the horizon may take: the case with other series.
struct Draw {
  Case grid_case;
  Schedule schedule;  ///< with the grid power and the curtailment that follow
};

class ForecastErrors {
 public:
  ForecastErrors(const Case& forecast, Schedule schedule, const ErrorModel& model, uint64_t seed);

  [[nodiscard]] Draw next();

 private:
  [[nodiscard]] double normal();
  /// Standard normal values, one per step, correlated over time.
  [[nodiscard]] Series path();
  /// One unit's factors on its forecast, given the path that it shares with its kind.
  [[nodiscard]] Series factors(const Series& shared, double error);
  void disturb_load_groups(Case& grid_case);
  void disturb_individual_loads(Case& grid_case);
  void disturb_renewables(Draw& draw);

  Draw forecast_;
  ErrorModel model_;
  std::mt19937_64 engine_;
};

}  // namespace gridbrace
