#include "risk/error_distribution.hpp"

#include <array>

namespace gridbrace {

/// Users' seeds are below 2^63, so no check can meet one of these draws.
ErrorDistribution::ErrorDistribution(const Case& forecast, const ErrorModel& model, uint64_t seed)
    : sources_(error_sources(forecast)),
      centre_(as_forecast(sources_)),
      sigmas_(centre_.values),
      random_(std::in_place, forecast, model),
      unit_correlation_(model.unit_correlation),
      first_seed_((std::mt19937_64(seed)() >> 2U) | (uint64_t{1} << 63U)) {
  for (size_t source = 0; source < sources_.size(); ++source) {
    for (double& sigma : sigmas_[source]) {
      sigma *= sources_[source].is_load ? model.load_error : model.renewables_error;
    }
  }
}

ErrorDistribution::ErrorDistribution(const Case& forecast, std::vector<Realisation> members)
    : sources_(error_sources(forecast)),
      centre_(members.front()),
      sigmas_(centre_.values),
      members_(std::move(members)) {
  const auto count = static_cast<double>(members_.size());
  for (size_t source = 0; source < sources_.size(); ++source) {
    for (int step = 0; step < forecast.steps; ++step) {
      // Summed around the first member, so that a source without error has a spread of exactly 0.
      double& mean = centre_.values[source][step];
      double sum = 0;
      double squares = 0;
      for (const Realisation& member : members_) {
        const double difference = member.values[source][step] - mean;
        sum += difference;
        squares += difference * difference;
      }
      mean += sum / count;
      const double variance = std::max(0.0, squares - sum * sum / count) / (count - 1);
      sigmas_[source][step] = std::copysign(std::sqrt(variance), mean);
    }
  }
}

std::vector<double> ErrorDistribution::covariance_times(size_t step,
                                                        std::span<const double> weights) const {
  std::vector<double> product(sources_.size());
  if (random_) {
    std::array<double, 2> sum_of_kind{};
    for (size_t source = 0; source < product.size(); ++source) {
      sum_of_kind[sources_[source].is_load ? 1 : 0] += weights[source] * sigma(source, step);
    }
    for (size_t source = 0; source < product.size(); ++source) {
      const double own = weights[source] * sigma(source, step);
      const double shared = sum_of_kind[sources_[source].is_load ? 1 : 0];
      product[source] = sigma(source, step) * std::lerp(own, shared, unit_correlation_);
    }
  }
  for (const Realisation& member : members_) {
    const auto error = [&](size_t source) {
      return member.values[source][step] - centre_.values[source][step];
    };
    double projection = 0;
    for (size_t source = 0; source < product.size(); ++source) {
      projection += weights[source] * error(source);
    }
    for (size_t source = 0; source < product.size(); ++source) {
      product[source] += error(source) * projection / static_cast<double>(members_.size() - 1);
    }
  }
  return product;
}

Realisation ErrorDistribution::draw(size_t number) const {
  if (!random_) {
    return members_.at(number);
  }
  std::mt19937_64 engine(first_seed_ + number);
  return random_->draw(engine);
}

}  // namespace gridbrace
