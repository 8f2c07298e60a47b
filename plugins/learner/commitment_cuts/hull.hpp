/// A step's choice among cells, as the convex hull of their union (Balas's formulation).
#pragma once

#include "cells/atlas.hpp"

namespace gridbrace::cells {

enum class Rigour {
  strict,
  /// The cuts may be missed, at a penalty.
  elastic,
  /// Also any other commitment may be chosen, at a higher one.
  open
};

/// Adds a binary per cell, its own copy of the step's powers, and the cuts that bind.
void add_hull(Model& lesson, const sdk::Setup& setup, const Atlas& atlas, size_t step,
              const std::vector<Cell*>& cells, Rigour rigour);

/// The penalty per unit by which a cut is missed: far above what meeting it can cost.
[[nodiscard]] inline double penalty(const Atlas& atlas) { return 1e4 * atlas.price_scale(); }

}  // namespace gridbrace::cells
