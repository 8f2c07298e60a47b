/// The commented case that `gridbrace init` writes for a network.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "network/network_file.hpp"

namespace gridbrace {

/// Each bus's voltage in a network's own flow, or nothing if that has no solution.
using FlowSolver = std::function<std::vector<double>(const Network&)>;

/// `network_path` is as the case is to name it. The flows decide the voltage band.
[[nodiscard]] std::string starter_case(const NetworkFile& file, const std::string& network_path,
                                       const FlowSolver& solve_vm_pu);

}  // namespace gridbrace
