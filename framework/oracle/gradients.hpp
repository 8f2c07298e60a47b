/// Gradients of an oracle's constraints, its own or by finite differences.
#pragma once

#include "oracle/oracle.hpp"

namespace gridbrace {

/// A row of oracle.width() per selected constraint, NaN where there is no gradient. Grid power
/// counts as a function of the other columns, so its own entry is 0.
[[nodiscard]] std::vector<double> gradients_of(Oracle& oracle, const Features& features,
                                               std::span<const Question> questions,
                                               const gb_selection& selection);

/// The same, by finite differences even if the oracle has gradients.
[[nodiscard]] std::vector<double> finite_differences(Oracle& oracle, const Features& features,
                                                     std::span<const Question> questions,
                                                     const gb_selection& selection);

}  // namespace gridbrace
