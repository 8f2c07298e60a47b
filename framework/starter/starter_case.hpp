/// The short, commented case that `gridbrace init` writes for a network.
#pragma once

#include <string>

namespace gridbrace {

struct StarterRequest {
  std::string network_path;
  std::string path_in_case;  ///< the network as the case is to name it
  std::string start = {};    ///< a day, "2016-06-21"; empty for the first of any embedded profiles
};

/// The case as YAML. Its backup generators and its limits are tried on the default pipeline's
/// oracle, and a comment tells of whatever had to be widened or left out. Writes no file. Throws
/// InputError or PluginError.
[[nodiscard]] std::string starter_case(const StarterRequest& request);

}  // namespace gridbrace
