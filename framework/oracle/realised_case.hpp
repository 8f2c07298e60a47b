/// A case under a forecast error, and what becomes of a schedule in it.
#pragma once

#include "case/error_sources.hpp"
#include "host/host.hpp"

namespace gridbrace {

/// Generators and storages keep their schedule. What is curtailed stays the same share of a plant's
/// output, and the grid power follows from the balance. So the map of points is affine.
class RealisedCase {
 public:
  RealisedCase(const Case& forecast, const Realisation& realisation, uint64_t seed);

  /// For oracles that are to see this case.
  [[nodiscard]] Host& host() { return host_; }

  /// Turns the points of the forecast, from a step on, into those of this case.
  void map_points(size_t first_step, std::span<double> points) const;
  /// The chain rule for that map: turns a gradient by this case's points into one by the
  /// forecast's.
  void map_gradient_back(size_t first_step, std::span<double> gradient) const;

 private:
  struct Curtailment {
    size_t column;
    Series ratio;  ///< of the plant's output to its forecast
  };

  Case case_;
  Host host_;
  std::vector<Curtailment> curtailments_;
};

}  // namespace gridbrace
