/// From operating points to a block of flows, and from its results to constraint values and
/// gradients.
#pragma once

#include "block.hpp"
#include "study.hpp"

namespace gridbrace::acpf {

/// Sets up a lane for each operating point, at all of which the part must be live.
void fill_block(const Study& study, const Part& part,
                std::span<const OperatingPoint> operating_points, Block& block);

// `values` are the constraints of one deviation, and a `constraint` counts within them. Only the
// part's own are written.

/// For a part that is dead, or whose outage does not threaten the step.
void write_idle_values(const Study& study, const Part& part, const OperatingPoint& operating,
                       double* values);
/// Fills in a row of zeros. No power revives a dead part, so nearly all rows stay as they are.
void write_idle_gradient(const Study& study, const Part& part, const OperatingPoint& operating,
                         size_t constraint, std::span<double> row);

/// A lane of a block that has been solved.
struct Flow {
  const Study& study;
  const Part& part;
  const OperatingPoint& operating;
  const Block& block;
  size_t lane;

  [[nodiscard]] bool converged() const { return block.converged[lane]; }
  [[nodiscard]] UnitOutput output(size_t unit) const {
    return block.solved_output(part.circuit, unit, lane);
  }
  void write_values(double* values) const;
  /// The gradient at a fixed shed fraction. `row` comes as zeros, and the block must have been
  /// solved with the part's scheduled units varied.
  void write_gradient(size_t constraint, std::span<double> row) const;
  /// A constraint's slope by the share of a tier that is shed. The flow must have converged, with
  /// the part's tiers varied.
  [[nodiscard]] double slope_by_tier(size_t constraint, size_t tier) const;
  /// By how much those slopes say that shedding less, or also more, could lower a constraint.
  [[nodiscard]] double max_relief(size_t constraint, bool deeper_too) const;
};

}  // namespace gridbrace::acpf
