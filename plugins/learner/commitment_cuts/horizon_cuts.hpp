/// Cuts over the whole schedule, for the constraints of oracles that couple steps.
#pragma once

#include "cells/atlas.hpp"

namespace gridbrace::cells {

/// A cut is a tangent at a differentiated schedule. The schedules that follow it and differ in one
/// generator of one step give the cut its term for switching that generator.
class HorizonCuts {
 public:
  explicit HorizonCuts(const sdk::Setup& setup) : setup_(setup), layout_(setup.layout()) {}

  /// Counts the cuts that told something new.
  [[nodiscard]] int revision() const { return revision_; }

  /// Takes in a sample of a whole schedule.
  void observe(const gb_sample& sample);
  /// They may be missed at a penalty: a tangent of an unknown function proves nothing.
  void add_to(Model& lesson, double penalty) const;

 private:
  void begin_cuts(const gb_sample& sample, std::span<const double> schedule);
  void refine_cuts(const gb_sample& sample, std::span<const double> schedule);

  sdk::Setup setup_;
  Layout layout_;
  std::vector<Cut> cuts_;
  size_t first_open_ = 0;  ///< the cuts from here on are tangents at base_
  Point base_;
  std::vector<double> base_values_;
  Point last_switched_;
  int revision_ = 0;
};

}  // namespace gridbrace::cells
