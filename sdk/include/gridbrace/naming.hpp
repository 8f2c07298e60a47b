/// Names of buses and branches for messages, which use the names in the network file.
#pragma once

#include <gridbrace/network.hpp>

namespace gridbrace {

[[nodiscard]] inline const char* kind_in_words(BranchKind kind) {
  switch (kind) {
    case BranchKind::transformer:
      return "transformer";
    case BranchKind::switchgear:
      return "switch";
    case BranchKind::impedance:
      return "impedance";
    default:
      return "line";
  }
}

/// The file's name for a bus index, or "". Where switches join several of the file's buses into
/// one, it is the name of the one whose id the joined bus has.
[[nodiscard]] inline std::string bus_name(const Network& network, size_t bus) {
  for (const BusLabel& label : network.labels) {
    if (label.bus == static_cast<int>(bus) && label.id == network.buses[bus].id) {
      return label.name;
    }
  }
  return {};
}

/// "bus 4 (Main busbar)", or "bus 4" if the name adds nothing to the number.
[[nodiscard]] inline std::string bus_in_words(const Network& network, size_t bus) {
  const std::string number = std::to_string(network.buses[bus].id);
  const std::string name = bus_name(network, bus);
  const bool adds_nothing =
      name.empty() || name == number || name == "bus " + number || name == "Bus " + number;
  return "bus " + number + (adds_nothing ? "" : " (" + name + ")");
}

/// "transformer T1". Without a name in the file it is "transformer 0-4", and with one that another
/// branch of its kind shares, "transformer T1 (0-4)".
[[nodiscard]] inline std::string branch_in_words(const Network& network, size_t index) {
  const Branch& branch = network.branches[index];
  const std::string kind = kind_in_words(branch.kind);
  if (branch.label.empty()) {
    return branch.name.starts_with("switch ") ? branch.name : kind + " " + branch.name;
  }
  bool is_shared = false;
  for (const Branch& other : network.branches) {
    is_shared |= &other != &branch && other.kind == branch.kind && other.label == branch.label;
  }
  // Files often put the kind into the name, as in "Line 3".
  const bool says_kind = branch.label.size() > kind.size() && (branch.label[0] | ' ') == kind[0] &&
                         branch.label.compare(1, kind.size(), kind.substr(1) + " ") == 0;
  return kind + (says_kind ? branch.label.substr(kind.size()) : " " + branch.label) +
         (is_shared ? " (" + branch.name + ")" : "");
}

}  // namespace gridbrace
