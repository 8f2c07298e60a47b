/// A Network under construction from pandapower's tables.
#pragma once

#include <cmath>
#include <unordered_map>

#include "network/network_file.hpp"
#include "network/pandapower_tables.hpp"

namespace gridbrace::pandapower {

struct Builder {
  const Tables& tables;
  const KeptSwitches& kept;
  Network network;
  std::vector<SourceDetails> details;
  std::vector<FileLoad> loads;

  struct FileBus {
    int id = 0;
    int index = -1;  ///< in the network; -1 if it is out of service
    double kv = 0;
    std::string name = {};
  };
  std::unordered_map<int, FileBus> buses;

  /// The bus that a column of an element names. Throws InputError.
  [[nodiscard]] const FileBus& bus(const Element& element, std::string_view column) const;
  /// Whether a bus switch makes its two buses one.
  [[nodiscard]] bool fuses(const Element& bus_switch) const;
  /// Whether the case asks for a switch by its name.
  [[nodiscard]] bool keeps_by_name(const Element& any_switch) const;
  int add_auxiliary_bus(double kv);
  /// Takes a branch whose ends are set. Throws InputError if its values cannot be solved with.
  void add_branch(const Element& element, const Branch& branch);
};

[[nodiscard]] inline bool have_one_voltage(const Builder::FileBus& one,
                                           const Builder::FileBus& other) {
  return std::abs(one.kv - other.kv) <= 1e-6 * one.kv;
}

/// The elements of a table that are in service, at a bus that is in service too.
[[nodiscard]] std::vector<Element> elements_in_service(const Builder& builder,
                                                       std::string_view table);

/// Loads, shunts and sources.
void add_injections(Builder& builder);
/// Whether all parts are within the limit on magnitudes. False for NaN.
[[nodiscard]] bool is_power(std::initializer_list<double> parts_mva);

/// Lines, transformers, impedances, and the switches that do not fuse their buses.
void add_branches(Builder& builder);

}  // namespace gridbrace::pandapower
