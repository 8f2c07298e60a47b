/// How a load depends on its voltage.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace gridbrace::acpf {

/// The ZIP model of a load's P or Q: its shares of constant impedance and of constant current. The
/// rest is constant power.
struct ZipShares {
  double impedance = 0;
  double current = 0;

  [[nodiscard]] bool is_constant() const { return impedance == 0 && current == 0; }
  [[nodiscard]] double constant() const { return 1 - impedance - current; }
  /// The factor on what the load draws at 1 pu.
  [[nodiscard]] double at(double vm_pu) const {
    return constant() + vm_pu * (current + vm_pu * impedance);
  }

  /// The least and the most that a load of `nominal` can draw within a band of voltage. Fitted
  /// shares may be negative, so the parabola's vertex may lie inside the band.
  [[nodiscard]] std::pair<double, double> range(double nominal, double min_pu,
                                                double max_pu) const {
    constexpr double unbounded = std::numeric_limits<double>::infinity();
    if (is_constant() || nominal == 0) {
      return {nominal, nominal};
    }
    if (!std::isfinite(max_pu)) {
      return {-unbounded, unbounded};
    }
    const double vertex_pu = impedance != 0 ? -current / (2 * impedance) : min_pu;
    const double inner_pu = std::max(min_pu, std::min(vertex_pu, max_pu));
    return std::minmax({nominal * at(min_pu), nominal * at(inner_pu), nominal * at(max_pu)});
  }
};

}  // namespace gridbrace::acpf
