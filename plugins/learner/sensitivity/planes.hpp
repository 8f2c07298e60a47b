/// Planes through one point, with the slopes that samples around it show.
#pragma once

#include <cstddef>
#include <vector>

namespace gridbrace::sensitivity {

/// g(x) = offset + slopes . x
struct Plane {
  double offset = 0;
  std::vector<double> slopes;
};

/// What is known of some constraints around a centre.
struct Neighbourhood {
  std::vector<double> centre;
  std::vector<double> values;              ///< of each constraint at the centre
  std::vector<std::vector<double>> moves;  ///< per sample: its coordinates less the centre's
  std::vector<std::vector<double>> rises;  ///< per sample and constraint; NaN if unknown
};

/// A plane per constraint. Samples that move one coordinate each give finite differences, and any
/// others a least-squares fit. Directions that no sample tried have slope 0. A constraint of which
/// no sample tells gets no slopes at all.
[[nodiscard]] std::vector<Plane> fit_planes(const Neighbourhood& around);

/// Without the planes that stay below another one throughout the unit cube.
[[nodiscard]] std::vector<Plane> without_dominated(std::vector<Plane> planes);

}  // namespace gridbrace::sensitivity
