/// Finds buses and branches by what the network file calls them.
#pragma once

#include <gridbrace/network.hpp>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "config/node.hpp"

namespace gridbrace {

/// Each look-up throws InputError at the node that it is given.
class NetworkIndex {
 public:
  /// The network must outlive this.
  NetworkIndex(const Network& network, std::string file, Location named_at);

  [[nodiscard]] const Network& network() const { return network_; }

  /// The index of the bus with this number or name. `owner` is for messages: "generator DG1".
  [[nodiscard]] int bus(const Node& written, const std::string& owner) const;
  /// The index of a branch in service, given as [from, to], [from, to, circuit] or its name.
  [[nodiscard]] int branch(const Node& line, const std::string& owner) const;
  /// Likewise, of a branch that is out of service.
  [[nodiscard]] int tie(const Node& line, const std::string& owner) const;
  /// Of any branch: by "2-3#1", by the file's name "T1", or by "transformer T1".
  [[nodiscard]] int branch_by_name(const Node& name, const std::string& owner) const;
  /// The number of a bus that is given by its number or its name.
  [[nodiscard]] int64_t bus_id(const Node& written, const std::string& owner) const;
  /// Whether two buses are one, or closed switches without impedance join them.
  [[nodiscard]] bool are_joined(int bus, int other) const {
    return busbar_of_[bus] == busbar_of_[other];
  }
  /// The lowest index of a bus that is joined to this one in that way.
  [[nodiscard]] int busbar(int bus) const { return busbar_of_[bus]; }

 private:
  [[nodiscard]] int far_end(const Branch& branch, int bus) const;
  [[nodiscard]] bool joins(int bus, int other) const;
  [[nodiscard]] std::optional<int> open_switch_between(int from, int to) const;
  [[nodiscard]] int64_t numbered_bus_id(const Node& number, const std::string& owner) const;
  [[nodiscard]] std::optional<int> open_switch_at_end_of(const Branch& line) const;
  [[nodiscard]] int branch_by_ends(const Node& ends, const std::string& owner,
                                   bool in_service) const;

  const Network& network_;
  std::string file_;
  Location named_at_;
  std::unordered_map<int64_t, int> bus_of_id_;
  std::unordered_map<std::string, std::vector<int>> ids_of_name_;
  std::vector<int> busbar_of_;
  std::vector<std::vector<int>> branches_at_;  ///< per busbar
};

}  // namespace gridbrace
