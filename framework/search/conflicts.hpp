/// Why a case's linear requirements have no solution.
#pragma once

#include "host/host.hpp"
#include "model/schedule.hpp"

namespace gridbrace {

struct Conflict {
  std::vector<std::string> sentences;
  Schedule closest;  ///< misses the requirements by the least; empty if none was found
};

/// Names a set of requirements that cannot hold together but can without any one of them.
[[nodiscard]] Conflict find_conflict(const Instance& backend, const Features& features);

}  // namespace gridbrace
