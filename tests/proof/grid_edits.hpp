/// Small changes to a case that several features make.
#pragma once

#include "conformance/step_region.hpp"

namespace gridbrace::test {

auto& any_of(auto& items, conformance::Random& random) { return items[random.below(items.size())]; }

inline int any_bus(const Case& data, conformance::Random& random) {
  size_t bus = 0;
  do {
    bus = random.below(data.network.buses.size());
  } while (data.network.buses[bus].auxiliary);
  return static_cast<int>(bus);
}

inline int add_bus(Case& data, Bus bus) {
  const auto index = static_cast<int>(data.network.buses.size());
  bus.id = bus.auxiliary ? 0 : index + 1;
  bus.base_kv = 20;
  data.network.buses.push_back(bus);
  return index;
}

inline int add_branch(Case& data, Branch branch) {
  const auto index = static_cast<int>(data.network.branches.size());
  branch.name = "added " + std::to_string(index);
  data.network.branches.push_back(branch);
  return index;
}

inline int add_loop(Case& data, conformance::Random& random) {
  const int from = any_bus(data, random);
  int to = from;
  while (to == from) {
    to = any_bus(data, random);
  }
  return add_branch(data, {.from = from,
                           .to = to,
                           .r_pu = random.uniform(0.01, 0.3),
                           .x_pu = random.uniform(0.01, 0.3)});
}

inline void ensure_outage(Case& data, bool loses_grid) {
  if (std::ranges::count(data.outages, loses_grid, &Outage::grid) == 0) {
    data.outages.push_back({loses_grid ? "island" : "intact", loses_grid});
  }
}

}  // namespace gridbrace::test
