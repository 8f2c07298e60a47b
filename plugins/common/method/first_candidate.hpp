/// The commitments that the search starts from.
#pragma once

#include <gridbrace/master.hpp>

#include "state.hpp"

namespace gridbrace::method {

/// The candidate that runs as many units as the linear rows allow, since that is the likeliest to
/// survive an outage. Only its commitments matter, not its dispatch.
[[nodiscard]] std::optional<Candidate> max_commitment_candidate(const sdk::Master& master,
                                                                State& state);
/// A candidate with the commitments of a schedule.
[[nodiscard]] std::optional<Candidate> candidate_like(const double* schedule,
                                                      const sdk::Master& master, State& state);

}  // namespace gridbrace::method
