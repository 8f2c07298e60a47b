/// The sections `limits` and `branch_ratings_mva`.
#include <fmt/core.h>

#include <algorithm>
#include <gridbrace/naming.hpp>

#include "case/sections.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

/// MATPOWER's feeders give the source's bus equal limits. That states a setpoint: as a band, no
/// island could keep it.
bool is_setpoint(const VoltageLimits& limits) {
  return limits.min_pu && limits.min_pu == limits.max_pu;
}

void warn_of_tighter_limits(const Location& where, const std::vector<VoltageLimits>& stated,
                            const Case& grid_case) {
  std::vector<size_t> tighter;
  for (size_t bus = 0; bus < stated.size(); ++bus) {
    const VoltageLimits& limits = stated[bus];
    // Files of single precision store 0.95 a little off.
    constexpr double rounding_pu = 1e-6;
    if (!is_setpoint(limits) &&
        (limits.min_pu > grid_case.min_voltage_pu + rounding_pu ||
         (limits.max_pu && limits.max_pu < grid_case.max_voltage_pu - rounding_pu))) {
      tighter.push_back(bus);
    }
  }
  if (tighter.empty()) {
    return;
  }
  const VoltageLimits& first = stated[tighter.front()];
  log(LogLevel::warning,
      fmt::format("{}: the network file has tighter voltage limits than the default of {:g} to "
                  "{:g} pu, which applies: {:g} to {:g} pu at {}{}. Set limits.voltage_pu to "
                  "network for the file's limits, or to a band.",
                  where.text(), grid_case.min_voltage_pu, grid_case.max_voltage_pu,
                  first.min_pu.value_or(grid_case.min_voltage_pu),
                  first.max_pu.value_or(grid_case.max_voltage_pu),
                  bus_in_words(grid_case.network, tighter.front()),
                  tighter.size() > 1 ? fmt::format(", and at {} more", tighter.size() - 1) : ""));
}

/// A limit that the file leaves out keeps the default. The case's one band becomes the widest, for
/// plugins that know no other.
void take_network_limits(const Node& band, const std::vector<VoltageLimits>& stated,
                         Case& grid_case) {
  if (std::ranges::none_of(stated, &VoltageLimits::is_stated)) {
    throw InputError(band.where, "the network file states no voltage limits.",
                     "Write a band like [0.95, 1.05], or give the file's buses their limits.");
  }
  for (size_t bus = 0; bus < stated.size(); ++bus) {
    double min_pu = stated[bus].min_pu.value_or(grid_case.min_voltage_pu);
    double max_pu = stated[bus].max_pu.value_or(grid_case.max_voltage_pu);
    if (is_setpoint(stated[bus])) {
      min_pu = std::min(min_pu, grid_case.min_voltage_pu);
      max_pu = std::max(max_pu, grid_case.max_voltage_pu);
    }
    if (min_pu >= max_pu) {
      throw InputError(band.where,
                       fmt::format("by the network file, {} must be above {:g} and below {:g} pu.",
                                   bus_in_words(grid_case.network, bus), min_pu, max_pu),
                       "Correct its limits there, or write a band like [0.95, 1.05].");
    }
    grid_case.bus_min_voltage_pu.push_back(min_pu);
    grid_case.bus_max_voltage_pu.push_back(max_pu);
  }
  grid_case.min_voltage_pu = std::ranges::min(grid_case.bus_min_voltage_pu);
  grid_case.max_voltage_pu = std::ranges::max(grid_case.bus_max_voltage_pu);
}

void read_band(const Node& band, Case& grid_case) {
  if (band.is_list() && band.children.size() == 2) {
    grid_case.min_voltage_pu = band.children[0].as_number({0, 10});
    grid_case.max_voltage_pu = band.children[1].as_number({0, 10});
    if (grid_case.min_voltage_pu < grid_case.max_voltage_pu) {
      return;
    }
  }
  throw InputError(band.where, "\"voltage_pu\" must be a lower limit followed by a higher one.",
                   "Write it like [0.95, 1.05], or network for the file's limits.");
}

}  // namespace

void read_branch_ratings(const Node& root, const NetworkIndex& index, Network& network) {
  const Node* section = root.find("branch_ratings_mva");
  if (section == nullptr) {
    return;
  }
  for (const Node& entry : section->as_map()) {
    const double rating_mva =
        entry.as_number({1 / input_limits::magnitude, input_limits::magnitude});
    const Node name{
        .type = Node::Type::scalar, .scalar = entry.key, .where = entry.where, .is_quoted = true};
    Branch& branch = network.branches[index.branch_by_name(name, "\"branch_ratings_mva\"")];
    // The two ends of a transformer keep their proportion.
    for (double* end_mva : {&branch.from_rating_mva, &branch.to_rating_mva}) {
      *end_mva =
          *end_mva >= 0 && branch.rating_mva > 0 ? *end_mva / branch.rating_mva * rating_mva : -1;
    }
    branch.rating_mva = rating_mva;
  }
}

void read_limits(const Node& root, const std::vector<VoltageLimits>& stated, Case& grid_case) {
  const Node* band = nullptr;
  if (const Node* node = root.find("limits")) {
    node->allow_keys({"voltage_pu", "max_df_hz", "island_min_output"});
    grid_case.island_min_output = node->bool_or("island_min_output", false);
    grid_case.max_df_hz = node->number_or("max_df_hz", not_given, non_negative);
    if (grid_case.max_df_hz == 0) {
      throw InputError(node->at("max_df_hz").where, "\"max_df_hz\" must be above 0.",
                       "Raise it, or remove it for no limit on an island's frequency.");
    }
    band = node->find("voltage_pu");
  }
  if (band == nullptr) {
    warn_of_tighter_limits(root.at("network").where, stated, grid_case);
  } else if (band->scalar == "network") {
    take_network_limits(*band, stated, grid_case);
  } else {
    read_band(*band, grid_case);
  }
}

}  // namespace gridbrace
