/// The section `network_units`, by which a case takes the units of its network file.
#pragma once

#include "case/sections.hpp"
#include "config/document.hpp"

namespace gridbrace {

/// Whether it is "generators", "storages" or "renewables".
[[nodiscard]] bool takes_network_units(std::string_view section);
/// Whether its path starts with one of those.
[[nodiscard]] bool is_change_of_units(const Override& change);

struct GatheredUnits {
  Node sections;                ///< a map of those three, as if the case had declared every unit
  std::vector<FileLoad> loads;  ///< the file's units at negative power
};

/// The case's own units, and those that it takes from the file as if it inherited them from a base
/// case. A unit's values in the file are overridden, in this order, by the keys for its section,
/// those for its kind, its own entry and `changes`. Fills in the context's unit profiles, and warns
/// of the infeeds that the case ignores. Throws InputError.
[[nodiscard]] GatheredUnits gather_units(const Node& root, const std::vector<Override>& changes,
                                         const NetworkFile& file,
                                         const std::vector<Connection>& connections,
                                         CaseContext& context);

}  // namespace gridbrace
