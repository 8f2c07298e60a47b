/// Holds the vector path against KLU, and their failures against a slow continuation.
#pragma once

#include "study.hpp"

namespace gridbrace::acpf::rig {

struct Survey {
  size_t flows = 0;
  size_t left_to_klu = 0;       ///< by the vector path
  size_t unsolved = 0;          ///< by the vector path and its fallback
  size_t disagreements = 0;     ///< on whether there is a solution
  size_t missed = 0;            ///< unsolved, though 100 even steps from light load succeed
  double worst_difference = 0;  ///< of voltage in pu, frequency in Hz, or loading
};

/// Solves every live part of every scenario at each point, on both paths.
[[nodiscard]] Survey survey(const Study& study, const Points& points);

}  // namespace gridbrace::acpf::rig
