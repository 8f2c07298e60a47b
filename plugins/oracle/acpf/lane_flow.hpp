/// Newton-Raphson on all lanes of a block at once, with the widest vectors the processor has.
#pragma once

#include <memory>

#include "block.hpp"
#include "elimination.hpp"
#include "step_control.hpp"

namespace gridbrace::acpf {

using NewtonStatuses = std::array<NewtonStatus, lane_count>;

/// Working memory that serves any circuit. Give each thread its own.
class LaneFlow {
 public:
  [[nodiscard]] static std::unique_ptr<LaneFlow> create();
  virtual ~LaneFlow() = default;

  /// Fills in the results of the lanes that converge. It takes the same steps as KluFlow but
  /// never pivots, so a lane that ends undecided may still have a solution.
  virtual NewtonStatuses solve(const Circuit& circuit, const Elimination& elimination,
                               Block& block) = 0;
  [[nodiscard]] virtual const char* instruction_set() const = 0;
};

}  // namespace gridbrace::acpf
