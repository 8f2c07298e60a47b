/// The cheapest point of a cell under its cuts.
#pragma once

#include "atlas.hpp"

namespace gridbrace::cells {

struct Plan {
  /// The least by which the cuts must be missed; infinite if the case's own limits rule it out.
  double shortfall = infinity;
  double value = infinity;  ///< the cost plus the aim's prices, if there is no shortfall
  double cost = infinity;
  Point point = {};

  [[nodiscard]] bool feasible() const { return shortfall == 0; }
};

/// Solves a small LP on the pipeline's backend.
[[nodiscard]] Plan plan_cell(const Atlas& atlas, const Cell& cell, const Aim& aim);

}  // namespace gridbrace::cells
