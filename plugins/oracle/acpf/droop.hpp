/// The Q(U) curve of a unit.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace gridbrace::acpf {

/// Reactive power over voltage, both in pu: linear between its corners and flat outside.
struct DroopCurve {
  struct Ramp {
    double from_pu;
    double to_pu;
    double slope;
  };
  struct Value {
    double q;
    double slope;
  };

  double first_q = 0;       ///< below all corners
  std::vector<Ramp> ramps;  ///< the pieces that are not flat
  double min_q = 0;
  double max_q = 0;

  DroopCurve() = default;
  DroopCurve(std::span<const double> corners_pu, std::span<const double> shares, double full_q) {
    if (shares.empty()) {
      return;
    }
    first_q = min_q = max_q = shares[0] * full_q;
    for (size_t i = 1; i < shares.size(); ++i) {
      const double rise = (shares[i] - shares[i - 1]) * full_q;
      if (rise != 0) {
        ramps.push_back(
            {corners_pu[i - 1], corners_pu[i], rise / (corners_pu[i] - corners_pu[i - 1])});
      }
      min_q = std::min(min_q, shares[i] * full_q);
      max_q = std::max(max_q, shares[i] * full_q);
    }
  }

  /// Clipped to +-limit. At a corner the slope is that of the piece above it.
  [[nodiscard]] Value at(double vm_pu, double limit) const {
    Value value{first_q, 0};
    for (const Ramp& ramp : ramps) {
      value.q += ramp.slope * (std::clamp(vm_pu, ramp.from_pu, ramp.to_pu) - ramp.from_pu);
      if (vm_pu >= ramp.from_pu && vm_pu < ramp.to_pu) {
        value.slope = ramp.slope;
      }
    }
    return std::abs(value.q) < limit ? value : Value{std::copysign(limit, value.q), 0};
  }

  /// The share of a change of voltage that leads to the middle of the next ramp, or 1 if less.
  /// What `limit` clips is no part of a ramp.
  [[nodiscard]] double share_to_ramp(double vm_pu, double change_pu, double limit) const {
    double share = 1;
    double from_q = first_q;
    for (const Ramp& ramp : ramps) {
      const double to_q = from_q + ramp.slope * (ramp.to_pu - ramp.from_pu);
      const double low = ramp.from_pu + (std::clamp(from_q, -limit, limit) - from_q) / ramp.slope;
      const double high = ramp.to_pu + (std::clamp(to_q, -limit, limit) - to_q) / ramp.slope;
      if (high - low > 1e-12 && (vm_pu < low ? change_pu > 0 : vm_pu >= high && change_pu < 0)) {
        share = std::min(share, ((low + high) / 2 - vm_pu) / change_pu);
      }
      from_q = to_q;
    }
    return share;
  }
};

}  // namespace gridbrace::acpf
