#include "planes.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <paper/numerics.hpp>

namespace gridbrace::sensitivity {
namespace {

/// Picks the flattest of the planes that fit equally well, and barely bends any other.
constexpr double ridge = 1e-9;
/// Smaller slopes are the oracle's and the fit's noise, and would trouble the MILP solver.
constexpr double min_slope = 1e-6;

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

bool stays_below(const Plane& low, const Plane& high) {
  double excess = low.offset - high.offset;
  for (size_t k = 0; k < low.slopes.size(); ++k) {
    excess += std::max(low.slopes[k] - high.slopes[k], 0.0);
  }
  return excess <= 1e-12;
}

}  // namespace

std::vector<Plane> fit_planes(const Neighbourhood& around) {
  const size_t size = around.centre.size();
  // These weights make each sample a difference quotient, whether it moved far or little.
  std::vector<double> weights;
  for (const std::vector<double>& move : around.moves) {
    weights.push_back(1 / dot(move, move));
  }
  std::map<std::vector<bool>, paper::NormalEquations> systems;  // by the samples they use
  std::vector<Plane> planes(around.values.size());
  for (size_t c = 0; c < planes.size(); ++c) {
    std::vector<bool> known;
    std::vector<double> moments(size);
    for (size_t s = 0; s < around.moves.size(); ++s) {
      known.push_back(!std::isnan(around.rises[s][c]));
      for (size_t k = 0; known[s] && k < size; ++k) {
        moments[k] += weights[s] * around.moves[s][k] * around.rises[s][c];
      }
    }
    if (std::find(known.begin(), known.end(), true) == known.end()) {
      continue;
    }
    const auto [system, is_new] = systems.try_emplace(known, size, ridge);
    if (is_new) {
      for (size_t s = 0; s < known.size(); ++s) {
        system->second.add(around.moves[s], known[s] ? weights[s] : 0);
      }
      system->second.factor();
    }
    Plane& plane = planes[c];
    plane.slopes = system->second.solve(std::move(moments));
    for (double& slope : plane.slopes) {
      slope = std::abs(slope) < min_slope ? 0 : slope;
    }
    plane.offset = around.values[c] - dot(plane.slopes, around.centre);
  }
  return planes;
}

std::vector<Plane> without_dominated(std::vector<Plane> planes) {
  std::vector<Plane> kept;
  for (Plane& plane : planes) {
    if (std::none_of(kept.begin(), kept.end(),
                     [&](const Plane& other) { return stays_below(plane, other); })) {
      std::erase_if(kept, [&](const Plane& other) { return stays_below(other, plane); });
      kept.push_back(std::move(plane));
    }
  }
  return kept;
}

}  // namespace gridbrace::sensitivity
