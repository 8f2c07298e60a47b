#include "network/network_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "support/error.hpp"
#include "support/input_limits.hpp"
#include "support/text.hpp"

namespace gridbrace {

std::string tidy_name(std::string name) {
  std::ranges::replace_if(name, is_control, ' ');
  return std::string(trimmed(name));
}

void number_parallel_branches(std::vector<Branch>& branches) {
  struct Count {
    int total = 0;
    int numbered = 0;
  };
  std::unordered_map<std::string, Count> counts;
  for (const Branch& branch : branches) {
    ++counts[branch.name].total;
  }
  for (Branch& branch : branches) {
    if (Count& count = counts[branch.name]; count.total > 1) {
      branch.name += fmt::format("#{}", ++count.numbered);
    }
  }
}

void check_network_size(size_t buses, size_t branches, const std::string& file) {
  if (buses > input_limits::buses || branches > input_limits::branches) {
    throw InputError({file},
                     fmt::format("the network exceeds the limit of {} buses or {} branches.",
                                 input_limits::buses, input_limits::branches),
                     "Cut out the part that you want to study.");
  }
}

std::vector<int> connected_parts(const Network& network) {
  return connected_parts(network, &Branch::in_service);
}

std::vector<int> busbars_of(const Network& network) {
  return connected_parts(
      network, [](const Branch& branch) { return branch.in_service && branch.is_contact; });
}

/// Union-find with path halving, in which the lower index becomes the root.
std::vector<int> connected_parts(const Network& network,
                                 const std::function<bool(const Branch&)>& joins) {
  std::vector<int> parts(network.buses.size());
  std::iota(parts.begin(), parts.end(), 0);
  const auto root = [&](int bus) {
    while (parts[bus] != bus) {
      bus = parts[bus] = parts[parts[bus]];
    }
    return bus;
  };
  for (const Branch& branch : network.branches) {
    if (joins(branch)) {
      const int from = root(branch.from);
      const int to = root(branch.to);
      parts[std::max(from, to)] = std::min(from, to);
    }
  }
  for (int& part : parts) {
    part = parts[part];  // a parent comes before its children, so it is final
  }
  return parts;
}

}  // namespace gridbrace
