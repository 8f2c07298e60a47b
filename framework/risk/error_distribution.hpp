/// What the search for a survival target may know of the forecast errors.
#pragma once

#include <optional>

#include "risk/forecast_errors.hpp"

namespace gridbrace {

/// The random model, with a stream of draws that no check uses, or some members of an ensemble.
/// Vectors have a value for each source, in the units of a Realisation.
class ErrorDistribution {
 public:
  ErrorDistribution(const Case& forecast, const ErrorModel& model, uint64_t seed);
  ErrorDistribution(const Case& forecast, std::vector<Realisation> members);

  [[nodiscard]] const std::vector<ErrorSource>& sources() const { return sources_; }
  /// The forecast, or the mean of the members.
  [[nodiscard]] const Realisation& centre() const { return centre_; }
  /// A standard deviation, with the sign of the centre.
  [[nodiscard]] double sigma(size_t source, size_t step) const { return sigmas_[source][step]; }
  /// The covariance matrix of a step's errors, times a vector.
  [[nodiscard]] std::vector<double> covariance_times(size_t step,
                                                     std::span<const double> weights) const;

  /// 0 for the random model, whose draws never end.
  [[nodiscard]] size_t member_count() const { return members_.size(); }
  [[nodiscard]] Realisation draw(size_t number) const;

 private:
  std::vector<ErrorSource> sources_;
  Realisation centre_;
  std::vector<Series> sigmas_;
  std::vector<Realisation> members_;
  std::optional<ForecastErrors> random_;
  double unit_correlation_ = 0;
  uint64_t first_seed_ = 0;
};

}  // namespace gridbrace
