#include "surrogate.hpp"

#include <cmath>
#include <gridbrace/balance.hpp>
#include <numbers>
#include <numeric>

#include "tuning.hpp"

namespace gridbrace::method {
namespace {

double squared(double x) { return x * x; }

double site_distance(const Site& a, const Site& b) {
  double sum = 0;
  for (size_t j = 0; j < a.forecasts.size(); ++j) {
    sum += squared(a.forecasts[j] - b.forecasts[j]);
  }
  for (size_t j = 0; j < a.point.size(); ++j) {
    sum += squared(a.point[j] - b.point[j]);
  }
  return std::sqrt(sum);
}

bool is_same_site(const Site& a, const Site& b) { return a.step == b.step && a.point == b.point; }

double decay_rate() { return std::numbers::sqrt3 / tuning::surrogate_length_scale; }

/// The Matern 3/2 correlation at a distance.
double correlation(double gap) { return (1 + decay_rate() * gap) * std::exp(-decay_rate() * gap); }

/// Its derivative, over minus that distance.
double correlation_decay(double gap) {
  return squared(decay_rate()) * std::exp(-decay_rate() * gap);
}

/// The linear terms are measured from `origin`.
double covariance(const Site& a, const Site& b, const Site& origin, double step_noise) {
  double sum = squared(tuning::surrogate_offset);
  for (size_t j = 0; j < a.point.size(); ++j) {
    sum += squared(tuning::surrogate_slope) * (a.point[j] - origin.point[j]) *
           (b.point[j] - origin.point[j]);
  }
  for (size_t j = 0; j < a.forecasts.size(); ++j) {
    sum += squared(j == 0 ? tuning::surrogate_load_slope : tuning::surrogate_forecast_slope) *
           (a.forecasts[j] - origin.forecasts[j]) * (b.forecasts[j] - origin.forecasts[j]);
  }
  return sum + squared(tuning::surrogate_nonlinearity) * correlation(site_distance(a, b)) +
         (a.step == b.step ? squared(step_noise) : 0);
}

/// The gradient of covariance(sample, site, origin) by the site's point, where that is the origin.
Point covariance_gradient(const Site& sample, const Site& site) {
  const double factor =
      squared(tuning::surrogate_slope) +
      squared(tuning::surrogate_nonlinearity) * correlation_decay(site_distance(sample, site));
  Point gradient(site.point.size());
  for (size_t j = 0; j < gradient.size(); ++j) {
    gradient[j] = factor * (sample.point[j] - site.point[j]);
  }
  return gradient;
}

/// The factor L of a positive definite matrix L L', which grows by a row at a time.
class Cholesky {
 public:
  /// `row` ends with the diagonal entry.
  void add_row(std::vector<double> row) {
    solve_lower(row);
    const double rest =
        row.back() - std::inner_product(row.begin(), row.end() - 1, row.begin(), 0.0);
    row.back() = std::sqrt(std::max(rest, squared(tuning::surrogate_value_noise)));
    rows_.push_back(std::move(row));
  }

  void solve(std::span<double> x) const {
    solve_lower(x);
    for (size_t i = rows_.size(); i-- > 0;) {
      x[i] /= rows_[i][i];
      for (size_t j = 0; j < i; ++j) {
        x[j] -= rows_[i][j] * x[i];
      }
    }
  }

 private:
  void solve_lower(std::span<double> x) const {
    for (size_t i = 0; i < rows_.size(); ++i) {
      const std::vector<double>& row = rows_[i];
      x[i] = (x[i] - std::inner_product(row.begin(), row.end() - 1, x.begin(), 0.0)) / row.back();
    }
  }

  std::vector<std::vector<double>> rows_;
};

}  // namespace

std::vector<Forecasts> forecasts_of(const Case& grid_case) {
  std::vector<Forecasts> by_step(static_cast<size_t>(grid_case.steps));
  size_t parts = 0;
  const auto add_part = [&](const Series& profile, double mw) {
    const size_t place = 1 + parts++ % (std::tuple_size_v<Forecasts> - 1);
    for (size_t step = 0; step < by_step.size(); ++step) {
      by_step[step][place] += mw * profile[step];
    }
  };
  for (const LoadGroup& group : grid_case.loads) {
    double nominal_mw = 0;
    for (const int bus : group.buses) {
      nominal_mw += grid_case.network.buses[bus].load_mw;
    }
    add_part(group.profile, nominal_mw);
  }
  for (const Renewable& plant : grid_case.renewables) {
    add_part(plant.output_mw, -1);
  }
  double largest_mw = tuning::rounding_error;
  for (size_t step = 0; step < by_step.size(); ++step) {
    by_step[step].front() = net_load_mw(grid_case, step);
    largest_mw = std::max(largest_mw, std::abs(by_step[step].front()));
  }
  for (Forecasts& forecasts : by_step) {
    std::ranges::for_each(forecasts, [=](double& mw) { mw /= largest_mw; });
  }
  return by_step;
}

// Values are measured from the nearest sample's, so that a constant is met exactly.

std::vector<double> Estimate::values() const {
  const std::vector<float>& nearest = *sources_.front().values;
  std::vector<double> sums(nearest.begin(), nearest.end());
  for (const Source& source : std::span(sources_).subspan(1)) {
    for (size_t k = 0; k < sums.size(); ++k) {
      sums[k] += source.weight * ((*source.values)[k] - nearest[k]);
    }
  }
  return sums;
}

double Estimate::value(int32_t constraint) const {
  const float nearest = (*sources_.front().values)[constraint];
  double sum = nearest;
  for (const Source& source : sources_) {
    sum += source.weight * ((*source.values)[constraint] - nearest);
  }
  return sum;
}

Point Estimate::gradient(int32_t constraint) const {
  Point sums(sources_.front().slope_weights.size());
  for (const Source& source : sources_) {
    const double rise = (*source.values)[constraint] - (*sources_.front().values)[constraint];
    for (size_t j = 0; rise != 0 && j < sums.size(); ++j) {
      sums[j] += source.slope_weights[j] * rise;
    }
  }
  return sums;
}

void Surrogate::add_solved(Site site, std::span<const double> values, bool pinned) {
  for (Sample& known : solved_) {
    if (is_same_site(known.site, site)) {
      known.is_pinned = known.is_pinned || pinned;
      return;
    }
  }
  std::vector<float> kept(values.size());
  std::ranges::transform(values, kept.begin(), [](double value) {
    return static_cast<float>(
        std::clamp(value, -tuning::max_surrogate_size, tuning::max_surrogate_size));
  });
  solved_.push_back({std::move(site), std::move(kept), pinned});
}

void Surrogate::add_unsolved(Site site) {
  if (!has_sample_at(site)) {
    unsolved_.push_back(std::move(site));
  }
}

bool Surrogate::has_sample_at(const Site& site) const {
  const auto is_there = [&](const Site& known) { return is_same_site(known, site); };
  return std::ranges::any_of(solved_, is_there, &Sample::site) ||
         std::ranges::any_of(unsolved_, is_there);
}

bool Surrogate::has_solved_sample_in(size_t step) const {
  return std::ranges::any_of(solved_, [=](const Sample& one) { return one.site.step == step; });
}

std::vector<const Surrogate::Sample*> Surrogate::samples_for(const Site& site) const {
  std::vector<std::pair<double, const Sample*>> by_distance;
  for (const Sample& sample : solved_) {
    by_distance.emplace_back(site_distance(sample.site, site), &sample);
  }
  std::ranges::sort(by_distance);
  const size_t near_count =
      tuning::surrogate_neighbours + std::ranges::count_if(solved_, &Sample::is_pinned);
  std::vector<const Sample*> chosen;
  for (const auto& [gap, sample] : by_distance) {
    if (chosen.size() < near_count || sample->is_pinned) {
      chosen.push_back(sample);
    }
  }
  return chosen;
}

Estimate Surrogate::estimate(const Site& site, double step_noise) const {
  const std::vector<const Sample*> samples = samples_for(site);
  Estimate estimate;
  Cholesky factor;
  std::vector<double> covariances;
  for (size_t i = 0; i < samples.size(); ++i) {
    const Site& own = samples[i]->site;
    std::vector<double> row(i + 1);
    for (size_t j = 0; j <= i; ++j) {
      row[j] = covariance(own, samples[j]->site, site, step_noise);
    }
    row.back() += squared(tuning::surrogate_value_noise);
    factor.add_row(std::move(row));
    covariances.push_back(covariance(own, site, site, step_noise));
    estimate.sources_.push_back({&samples[i]->values, 0, covariance_gradient(own, site)});
  }
  std::vector<double> weights = covariances;
  factor.solve(weights);
  double variance = covariance(site, site, site, step_noise);
  for (size_t i = 0; i < samples.size(); ++i) {
    estimate.sources_[i].weight = weights[i];
    variance -= weights[i] * covariances[i];
  }
  estimate.deviation_ = std::sqrt(std::max(variance, 0.0));
  for (size_t j = 0; j < site.point.size(); ++j) {
    for (size_t i = 0; i < samples.size(); ++i) {
      weights[i] = estimate.sources_[i].slope_weights[j];
    }
    factor.solve(weights);
    for (size_t i = 0; i < samples.size(); ++i) {
      estimate.sources_[i].slope_weights[j] = weights[i];
    }
  }
  return estimate;
}

double Surrogate::distance_to_sample(const Site& site) const {
  double nearest = infinity;
  for (const Sample& sample : solved_) {
    nearest = std::min(nearest, site_distance(sample.site, site));
  }
  for (const Site& unsolved : unsolved_) {
    nearest = std::min(nearest, site_distance(unsolved, site));
  }
  return nearest;
}

bool Surrogate::seems_solved(const Site& site) const {
  const double nearest = distance_to_sample(site);
  return has_solved_sample() && std::ranges::all_of(unsolved_, [&](const Site& unsolved) {
           return site_distance(unsolved, site) > nearest;
         });
}

bool Surrogate::seems_unsolved(const Site& site) const {
  double below = -infinity;
  double above = infinity;
  for (const Site& unsolved : unsolved_) {
    if (distance(unsolved.point, site.point) <= tuning::unsolved_reach) {
      const double load = unsolved.net_load();
      below = load <= site.net_load() ? std::max(below, load) : below;
      above = load >= site.net_load() ? std::min(above, load) : above;
    }
  }
  return above - below < infinity && std::ranges::none_of(solved_, [&](const Sample& sample) {
           return sample.site.net_load() >= below && sample.site.net_load() <= above;
         });
}

size_t Surrogate::value_count() const {
  return solved_.empty() ? 0 : solved_.size() * solved_.front().values.size();
}

}  // namespace gridbrace::method
