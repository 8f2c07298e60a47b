/// The section `loads`.
#include <fmt/core.h>

#include <algorithm>
#include <gridbrace/internal/load_summary.hpp>
#include <optional>
#include <set>

#include "case/individual_loads.hpp"
#include "case/sections.hpp"

namespace gridbrace {
namespace {

/// Hands out each bus to at most one load group.
class BusClaims {
 public:
  explicit BusClaims(const NetworkIndex& network)
      : network_(network), claims_(network.network().buses.size()) {}

  std::vector<int> listed(const Node& group) {
    std::vector<int> buses;
    if (group.find("buses") == nullptr) {
      return buses;
    }
    for (const Node& number : group.at("buses").children) {
      const int64_t id = network_.bus_id(number, "load group " + group.key);
      const int bus = network_.bus(number, "load group " + group.key);
      Claim& claim = claims_[bus];
      if (claim.group == nullptr) {
        claim = {&group, id};
        buses.push_back(bus);
      } else if (claim.group != &group || claim.id == id) {
        const std::string joined =
            claim.id == id ? "" : fmt::format(", which a closed switch joins to bus {},", claim.id);
        throw InputError(number.where,
                         fmt::format("bus {}{} is already in load group {}.", number.scalar, joined,
                                     claim.group->key),
                         "List each bus once.");
      }
    }
    return buses;
  }

  /// A bus that no group lists goes with a listed one that closed switches join it to.
  void add_joined(const std::vector<Node>& nodes, std::vector<LoadGroup>& groups) {
    std::vector<Claim> by_busbar(claims_.size());
    for (int bus = 0; bus < std::ssize(claims_); ++bus) {
      Claim& first = by_busbar[network_.busbar(bus)];
      first = first.group == nullptr ? claims_[bus] : first;
    }
    for (int bus = 0; bus < std::ssize(claims_); ++bus) {
      const Claim& joined = by_busbar[network_.busbar(bus)];
      if (claims_[bus].group == nullptr && joined.group != nullptr) {
        claims_[bus] = joined;
        groups[joined.group - nodes.data()].buses.push_back(bus);
      }
    }
  }

  [[nodiscard]] std::vector<int> rest() const {
    std::vector<int> buses;
    for (size_t bus = 0; bus < claims_.size(); ++bus) {
      if (claims_[bus].group == nullptr) {
        buses.push_back(static_cast<int>(bus));
      }
    }
    return buses;
  }

 private:
  struct Claim {
    const Node* group = nullptr;
    int64_t id = 0;
  };

  const NetworkIndex& network_;
  std::vector<Claim> claims_;
};

}  // namespace

void read_loads(const Node& root, const std::vector<FileLoad>& file_loads,
                const std::vector<FileLoad>& drawing_units, CaseContext& context, Case& grid_case) {
  const std::vector<Node>& nodes = named_entries(root, "loads");
  BusClaims claims(context.network);
  std::vector<LoadGroup>& groups = grid_case.loads;
  std::optional<size_t> takes_rest;
  std::set<int> priorities;
  for (const Node& node : nodes) {
    node.allow_keys({"buses", "loads", "bus", "profile", "q_profile", "p_mw", "q_mvar",
                     "power_factor", "zip", "q_zip", "sheddable", "priority"});
    if (node.find("buses") != nullptr && !node.at("buses").is_list()) {
      const Node& buses = node.at("buses");
      if (buses.scalar != "rest") {
        throw InputError(buses.where, "\"buses\" must be a list or the word rest.",
                         "Write it like [7, 8], or rest for all buses of no other group.");
      }
      if (takes_rest) {
        throw InputError(buses.where,
                         fmt::format("load group {} already takes the rest of the buses.",
                                     groups[*takes_rest].name),
                         "List the buses of one of the two groups.");
      }
      takes_rest = groups.size();
    }
    groups.push_back({.name = node.key,
                      .buses = claims.listed(node),
                      .profile = context.series.read_or(node, "profile", 1),
                      .sheddable = node.bool_or("sheddable", false),
                      .priority = static_cast<int>(node.integer_or("priority", 0, {-1e9, 1e9}))});
    if (groups.back().sheddable && priorities.insert(groups.back().priority).second &&
        priorities.size() > input_limits::priorities) {
      throw InputError(node.where,
                       fmt::format("the sheddable load groups have more than {} priorities.",
                                   input_limits::priorities),
                       "Give groups of similar importance the same priority.");
    }
  }
  claims.add_joined(nodes, groups);
  if (takes_rest) {
    groups[*takes_rest].buses = claims.rest();
  }
  // A case that can do without individual loads is handed to plugins by bus and group.
  if (context.profiles.are_used() || !drawing_units.empty() ||
      !grid_case.network.voltage_dependent_loads.empty() ||
      std::ranges::any_of(nodes, needs_individual_loads)) {
    grid_case.individual_loads =
        read_individual_loads(root, groups, file_loads, drawing_units, context);
    internal::summarise_loads(grid_case);
  }
}

}  // namespace gridbrace
