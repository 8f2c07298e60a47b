/// What no schedule can overcome.
#pragma once

#include "study.hpp"

namespace gridbrace::acpf {

/// Reasons why no schedule can pass, at most one for each part of each outage. Each is certain.
[[nodiscard]] std::vector<std::string> find_obstacles(const Study& study);

}  // namespace gridbrace::acpf
