/// Tells the undisturbed state from the outages proper.
#pragma once

#include <gridbrace/case.hpp>

namespace gridbrace {

/// Whether nothing fails or switches in an outage: the base case of contingency analysis.
[[nodiscard]] inline bool is_intact(const Outage& outage) {
  return !outage.grid && outage.connections.empty() && outage.branches.empty() &&
         outage.closed_branches.empty() && outage.generators.empty() && outage.storages.empty();
}

}  // namespace gridbrace
