/// Infeasibility certificates that follow from bounds on power alone, without a flow.
#pragma once

#include "study.hpp"

namespace gridbrace::acpf {

/// Reasons why no schedule can pass, the largest first. Each is certain. For each part of each
/// outage there is at most one of each kind.
[[nodiscard]] std::vector<std::string> find_obstacles(const Study& study);

}  // namespace gridbrace::acpf
