/// Where a one-line diagram puts each bus.
#pragma once

#include <cstdint>

#include "report/run_data.hpp"

namespace gridbrace::report {

/// A spanning tree on a grid, without crossings. A bus's column is its distance from the grid bus.
/// The longest path runs straight, and each lateral has a row of its own beside it.
struct FeederLayout {
  explicit FeederLayout(const Feeder& feeder);

  Indices column;
  Indices row;
  Indices parent_branch;  ///< -1 for the first bus of a part; other branches close a mesh
  int columns = 0;
  int rows = 0;
};

/// For each bus, the least bus that the branches which are not open connect it with.
[[nodiscard]] Indices connected_parts(const Feeder& feeder, std::span<const uint8_t> is_open);

}  // namespace gridbrace::report
