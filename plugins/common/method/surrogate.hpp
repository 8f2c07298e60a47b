/// Estimates the constraints of one commitment, in any step, from samples of it in any steps.
///
/// This is Gaussian process regression, or kriging (Rasmussen and Williams, "Gaussian Processes for
/// Machine Learning", 2006, algorithm 2.1), over a step's coordinates and forecasts. With K the
/// covariances among the samples and k those between them and a site, a constraint's estimate is
/// k' K^-1 g. The weights K^-1 k depend on the sites alone, so they serve all constraints. The
/// covariance is that of a linear function, plus a Matern 3/2 term for the nonlinear rest.
#pragma once

#include <array>
#include <gridbrace/case.hpp>

#include "problem.hpp"

namespace gridbrace::method {

/// A step's net load, and then its components: the load groups and the renewables, which are added
/// to the other entries in round-robin order. All are shares of the horizon's largest net load.
using Forecasts = std::array<double, 9>;

/// By step.
[[nodiscard]] std::vector<Forecasts> forecasts_of(const Case& grid_case);

/// Where a sample was taken, or an estimate is wanted.
struct Site {
  size_t step;
  Forecasts forecasts;
  Point point;

  [[nodiscard]] double net_load() const { return forecasts.front(); }
};

/// What a surrogate says of one site. It is valid until that surrogate changes.
class Estimate {
 public:
  /// The standard deviation of each value, in units of its constraint's steepness.
  [[nodiscard]] double deviation() const { return deviation_; }
  [[nodiscard]] std::vector<double> values() const;
  [[nodiscard]] double value(int32_t constraint) const;
  [[nodiscard]] Point gradient(int32_t constraint) const;

 private:
  friend class Surrogate;
  struct Source {
    const std::vector<float>* values;
    double weight;
    Point slope_weights;
  };

  std::vector<Source> sources_;  ///< the nearest first
  double deviation_ = infinity;
};

class Surrogate {
 public:
  /// Every estimate rests on the samples that are `pinned`, and on the nearest others. A sample
  /// that is known already can only become pinned.
  void add_solved(Site site, std::span<const double> values, bool pinned);
  void add_unsolved(Site site);

  [[nodiscard]] bool has_solved_sample() const { return !solved_.empty(); }
  [[nodiscard]] bool has_sample_at(const Site& site) const;
  [[nodiscard]] bool has_solved_sample_in(size_t step) const;
  /// It needs a solved sample. `step_noise` is the standard deviation of what sets a step apart
  /// from others with the same forecasts.
  [[nodiscard]] Estimate estimate(const Site& site, double step_noise) const;
  /// Whether the nearest sample is a solved one.
  [[nodiscard]] bool seems_solved(const Site& site) const;
  /// Whether points like this were unsolved at a lower and a higher net load, and none between
  /// those was solved.
  [[nodiscard]] bool seems_unsolved(const Site& site) const;
  /// Infinite without any sample.
  [[nodiscard]] double distance_to_sample(const Site& site) const;
  [[nodiscard]] size_t value_count() const;

 private:
  struct Sample {
    Site site;
    std::vector<float> values;
    bool is_pinned;
  };

  [[nodiscard]] std::vector<const Sample*> samples_for(const Site& site) const;

  std::vector<Sample> solved_;
  std::vector<Site> unsolved_;
};

}  // namespace gridbrace::method
