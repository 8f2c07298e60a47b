/// The probability that a schedule fails anywhere in the horizon, from the search's own draws.
#pragma once

#include "risk/failure_modes.hpp"

namespace gridbrace {

/// The share of the first `draws` draws that the oracles reject.
[[nodiscard]] double count_risk(const DrawSetup& setup, const ErrorDistribution& errors,
                                const Schedule& schedule, size_t draws);

/// The same share, at a fraction of the work. The failure modes rank the draws, and the oracles
/// judge only those near the predicted limit, at most `max_judged` on each side of it.
[[nodiscard]] double screen_risk(const DrawSetup& setup, const ErrorDistribution& errors,
                                 const Schedule& schedule, const FailureModes& modes,
                                 const ModeIndices& indices, size_t draws, size_t max_judged);

}  // namespace gridbrace
