/// The readers of a case's sections, and what they share. All of them throw InputError.
#pragma once

#include <gridbrace/case.hpp>
#include <string>
#include <unordered_map>
#include <vector>

#include "case/series_reader.hpp"
#include "config/node.hpp"

namespace gridbrace {

/// Finds buses and branches by what the network file calls them.
class NetworkIndex {
 public:
  /// The network must outlive this.
  NetworkIndex(const Network& network, std::string file, Location named_at);

  [[nodiscard]] const Network& network() const { return network_; }
  [[nodiscard]] const std::string& file() const { return file_; }

  /// The index of the bus with this number. `owner` is for messages: "generator DG1".
  [[nodiscard]] int bus(const Node& number, const std::string& owner) const;
  /// The index of a branch in service, given as [from, to], [from, to, circuit] or its name.
  [[nodiscard]] int branch(const Node& line, const std::string& owner) const;
  /// Likewise, of a branch that is out of service.
  [[nodiscard]] int tie(const Node& line, const std::string& owner) const;

 private:
  [[nodiscard]] bool joins(int bus, int other) const;
  [[nodiscard]] int branch_by_name(const Node& name, const std::string& owner) const;
  [[nodiscard]] int branch_by_ends(const Node& ends, const std::string& owner,
                                   bool in_service) const;

  const Network& network_;
  std::string file_;
  Location named_at_;
  std::unordered_map<int64_t, int> bus_of_id_;
  std::vector<std::vector<int>> branches_at_;  ///< per bus
};

struct CaseContext {
  const NetworkIndex& network;
  SeriesReader& series;
};

/// The entries of an optional map of named things, with their names checked.
[[nodiscard]] const std::vector<Node>& named_entries(const Node& parent, std::string_view key);

/// Demands lower <= upper for two keys of `map`. `detail` may add " in step 3".
void check_order(const Node& map, std::string_view lower_key, double lower,
                 std::string_view upper_key, double upper, std::string_view detail = "");
void check_order(const Node& map, std::string_view lower_key, const Series& lower,
                 std::string_view upper_key, const Series& upper);

[[nodiscard]] Generator read_generator(const Node& node, CaseContext& context);
[[nodiscard]] Storage read_storage(const Node& node, CaseContext& context);
[[nodiscard]] Renewable read_renewable(const Node& node, CaseContext& context);
[[nodiscard]] std::vector<LoadGroup> read_loads(const Node& root, CaseContext& context);
/// Fills in the deviations and outages.
void read_scenarios(const Node& root, CaseContext& context, Case& grid_case);

}  // namespace gridbrace
