/// Making a plan that passes as small as it can be.
#pragma once

#include "remedy/criterion.hpp"

namespace gridbrace::remedy {

/// Leaves out changes until each is needed. Those that come first are the likeliest to stay.
[[nodiscard]] Plan without_needless_changes(const Plan& plan, const Criterion& criterion);

/// Lowers the size of one change of a plan that passes, for as long as it does. The first step down
/// divides it by `descent`.
void shrink(Plan& plan, size_t index, double descent, const Criterion& criterion);

/// The same for all added generators at once, in their proportions.
void shrink_generators(Plan& plan, double descent, const Criterion& criterion);

/// Keeps of one outage's waived steps those that are needed. Steps that are not among `suspects`
/// hold alone, and the first suspects are the likeliest to be needed.
void narrow_waiver(Plan& plan, size_t index, std::span<const int> suspects,
                   const Criterion& criterion);

}  // namespace gridbrace::remedy
