/// A Network under construction from pandapower's tables.
#pragma once

#include <unordered_map>

#include "network/network_file.hpp"
#include "network/pandapower_tables.hpp"

namespace gridbrace::pandapower {

struct Builder {
  const Tables& tables;
  Network network;
  std::vector<SourceDetails> details;

  struct FileBus {
    int id = 0;
    int index = -1;  ///< in the network; -1 if it is out of service
    double kv = 0;
  };
  std::unordered_map<int, FileBus> buses;

  /// The bus that a column of an element names. Throws InputError.
  [[nodiscard]] const FileBus& bus(const Element& element, std::string_view column) const;
  int add_auxiliary_bus(double kv);
  /// Takes a branch whose ends are set. Throws InputError if its values cannot be solved with.
  void add_branch(const Element& element, const Branch& branch);
};

/// Lines, transformers, impedances, and switches that have an impedance.
void add_branches(Builder& builder);

}  // namespace gridbrace::pandapower
