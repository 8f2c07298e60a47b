/// The section `scenarios`.
#include <fmt/core.h>

#include <algorithm>

#include "case/sections.hpp"

namespace gridbrace {
namespace {

Deviation read_deviation(const Node& node) {
  node.allow_keys({"load", "renewables"});
  return {.name = node.key,
          .load = node.number_or("load", 1, non_negative),
          .renewables = node.number_or("renewables", 1, non_negative)};
}

Outage read_outage(const Node& node, const CaseContext& context) {
  node.allow_keys({"grid", "lines"});
  Outage outage{.name = node.key, .grid = node.bool_or("grid", false)};
  if (const Node* lines = node.find("lines")) {
    for (const Node& line : lines->as_list()) {
      const int branch = context.network.branch(line, "outage " + node.key);
      if (std::count(outage.branches.begin(), outage.branches.end(), branch) == 0) {
        outage.branches.push_back(branch);
      }
    }
  }
  return outage;
}

}  // namespace

void read_scenarios(const Node& root, CaseContext& context, Case& grid_case) {
  if (const Node* section = root.find("scenarios")) {
    section->allow_keys({"deviations", "outages"});
    const auto& deviations = named_entries(*section, "deviations");
    const auto& outages = named_entries(*section, "outages");
    const size_t count =
        std::max<size_t>(deviations.size(), 1) * std::max<size_t>(outages.size(), 1);
    if (count > input_limits::scenarios) {
      throw InputError(
          section->where,
          fmt::format("deviations times outages make {} scenarios, above the limit of {}.", count,
                      input_limits::scenarios),
          "Keep the most severe ones.");
    }
    for (const Node& node : deviations) {
      grid_case.deviations.push_back(read_deviation(node));
    }
    for (const Node& node : outages) {
      grid_case.outages.push_back(read_outage(node, context));
    }
  }
  if (grid_case.deviations.empty()) {
    grid_case.deviations.push_back({.name = "nominal"});
  }
  if (grid_case.outages.empty()) {
    grid_case.outages.push_back({.name = "none"});
  }
}

}  // namespace gridbrace
