/// Loads one by one, each with its own series of P and Q.
#pragma once

#include "case/sections.hpp"

namespace gridbrace {

/// Whether an entry of `loads` says more than a profile for some buses can.
[[nodiscard]] bool needs_individual_loads(const Node& group);

/// Every load of the file, and those that the case declares. `groups` are the entries of `loads`,
/// with their buses and profiles. Throws InputError.
[[nodiscard]] std::vector<IndividualLoad> read_individual_loads(
    const Node& root, const std::vector<LoadGroup>& groups, const std::vector<FileLoad>& file_loads,
    const std::vector<FileLoad>& drawing_units, CaseContext& context);

}  // namespace gridbrace
