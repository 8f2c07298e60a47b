/// A step's cells and cuts in words.
#pragma once

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "cells/cell.hpp"

namespace gridbrace::cells {

inline std::string describe_cut(const sdk::Setup& setup, const Cut& cut) {
  const double scale = cut.steepness() > 0 ? cut.steepness() : 1;
  std::string text;
  for (size_t j = 0; j < cut.slopes.size(); ++j) {
    if (const double slope = cut.slopes[j] / scale; std::abs(slope) >= 5e-4) {
      const std::string_view name = setup.features()[j].name;
      text += fmt::format("{:+.3f} {} ", slope, name.substr(0, name.rfind('[')));
    }
  }
  text += fmt::format("{}<= {:.3f}", text.empty() ? "0 " : "", cut.limit / scale);
  if (cut.constraint < 0) {
    return text + " (short of a point without solution)";
  }
  const gb_constraint& constraint = setup.step_constraints()[cut.constraint];
  return text + fmt::format(" ({} at {}{}{})", constraint.kind, constraint.element,
                            *constraint.scenario != '\0' ? " in " : "", constraint.scenario);
}

/// A line per cell, with the latest binding cut of each constraint.
inline std::string describe_cells(const sdk::Setup& setup, const Case& grid_case,
                                  const std::vector<Cell*>& cells) {
  std::string text;
  for (const Cell* cell : cells) {
    std::string names;
    for (size_t g = 0; g < cell->on().size(); ++g) {
      if (cell->on()[g] != 0) {
        names += names.empty() ? "" : ", ";
        names += grid_case.generators[g].name;
      }
    }
    text +=
        fmt::format("step {}: may run {}", cell->step(), names.empty() ? "no generator" : names);
    std::set<int32_t> described;
    for (auto cut = cell->cuts().rbegin(); cut != cell->cuts().rend(); ++cut) {
      if (cut->binds && described.insert(cut->constraint).second) {
        text += described.size() == 1 ? " if " : " and ";
        text += describe_cut(setup, *cut);
      }
    }
    text += "\n";
  }
  return text;
}

}  // namespace gridbrace::cells
