#include "case/case_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "case/keys.hpp"
#include "case/network_parts.hpp"
#include "case/network_units.hpp"
#include "case/sections.hpp"
#include "case/survival_section.hpp"
#include "model/module.hpp"
#include "network/network_file.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

void read_reserve(const Node& node, CaseContext& context, Case& grid_case) {
  node.allow_keys({"min_mw", "max_mw"});
  if (const Node* lower = node.find("min_mw")) {
    grid_case.min_reserve_mw = context.series.read(*lower);
  }
  if (const Node* upper = node.find("max_mw")) {
    grid_case.max_reserve_mw = context.series.read(*upper);
  }
  check_order(node, "min_mw", grid_case.min_reserve_mw, "max_mw", grid_case.max_reserve_mw);
}

/// The map that holds a module's section.
const Node& parent_of(const Module& module, const Node& root, const Node& gathered_units) {
  const Section* section = module.section();
  return section != nullptr && takes_network_units(section->name) ? gathered_units : root;
}

/// Names head a schedule's columns and stand in violations, so no two units may share one.
void check_units(const Node& root, const Node& sections, size_t steps) {
  std::map<std::string, std::string> taken{{"grid", "the main grid"}};
  size_t units = named_entries(root, "loads").size();
  const auto claim_names = [&](const Node& parent, std::string_view section,
                               std::string_view kind) {
    for (const Node& node : named_entries(parent, section)) {
      ++units;
      const auto [other, is_new] =
          taken.emplace(node.key, fmt::format("the {} at {}", kind, node.where.text()));
      if (!is_new) {
        throw InputError(
            node.where,
            fmt::format("{} is also the name of {}.", in_quotes(node.key), other->second),
            fmt::format("Give each {} its own name.", kind));
      }
    }
  };
  for (const Module* module : modules()) {
    if (const Section* section = module->section(); section != nullptr && section->holds_units) {
      claim_names(parent_of(*module, root, sections), section->name, "unit");
    }
  }
  if (const Node* grid = root.find("grid"); grid != nullptr && grid->is_map()) {
    claim_names(*grid, "connections", "connection");
  }
  if (units > input_limits::units || units * steps > input_limits::unit_steps) {
    throw InputError(
        root.at("horizon").where,
        fmt::format("{} units over {} steps exceed the limit of {} units, or of {} for "
                    "units times steps.",
                    units, steps, input_limits::units, input_limits::unit_steps),
        "Join units that share a bus, or shorten the horizon.");
  }
}

/// Adds the key that a --set of a branch's rating names. The branch's name may hold dots, which
/// would otherwise be read as further levels of the path.
void make_room_for_rating(Node& root, const Override& change) {
  constexpr std::string_view prefix = "branch_ratings_mva.";
  if (change.path.starts_with(prefix) && change.value.type != Node::Type::null) {
    Node& section = section_in(root, "branch_ratings_mva", change.value.where);
    const std::string name = change.path.substr(prefix.size());
    if (section.find(name) == nullptr) {
      section.children.push_back({.key = name});
    }
  }
}

std::string file_stem(const std::string& path) {
  const std::string name = path.substr(path.rfind('/') + 1);
  return name.substr(0, name.rfind('.'));
}

}  // namespace

std::vector<std::string> case_keys() {
  std::vector<std::string> keys{"format",   "name",    "currency",
                                "horizon",  "network", "ignore_network_units",
                                "profiles", "grid",    "loads"};
  for (const Module* module : modules()) {
    if (const Section* section = module->section()) {
      keys.push_back(section->name);
    }
  }
  keys.insert(keys.end(), {"reserve", "limits", "scenarios", "network_units", "network_profiles",
                           "branch_ratings_mva"});
  return keys;
}

LoadedCase resolve_case(Node root, InputFiles& files, const std::vector<Override>& overrides,
                        const NetworkFile* parsed_network) {
  // Changes to units wait until those of the network file are there to be changed.
  std::vector<Override> unit_changes;
  for (const Override& change : overrides) {
    if (is_change_of_units(change)) {
      unit_changes.push_back(change);
    } else {
      make_room_for_rating(root, change);
      apply_override(root, change);
    }
  }
  root.allow_keys(case_keys());
  SeriesReader series(root, files);
  Case data;
  data.name = root.text_or("name", file_stem(root.where.file));
  data.currency = root.text_or("currency", "EUR");
  data.steps = static_cast<int>(series.horizon().steps);
  data.step_hours = static_cast<double>(series.horizon().step_s) / seconds_per_hour;
  data.step_times = series.step_times();

  const Node& network = root.at("network");
  const std::string network_name = display_path(network.as_path());
  const NetworkFile file =
      parsed_network != nullptr
          ? *parsed_network
          : parse_network(files.read(network.as_path(), network.where), network_name,
                          switches_to_keep(root),
                          NetworkProfiles::are_wanted(root) ? WithProfiles::yes : WithProfiles::no);
  data.network = file.network;
  const NetworkIndex index(data.network, network_name, network.where);
  read_branch_ratings(root, index, data.network);
  NetworkProfiles profiles(root, file, series.horizon());
  CaseContext context{index, series, profiles};

  data.connections = read_connections(root, index);
  const GatheredUnits units = gather_units(root, unit_changes, file, data.connections, context);
  check_units(root, units.sections, series.horizon().steps);
  read_grid(root, context, data);
  read_loads(root, file.loads, units.loads, context, data);
  for (const Module* module : modules()) {
    module->read(parent_of(*module, root, units.sections), context, data);
  }
  if (const Node* reserve = root.find("reserve")) {
    read_reserve(*reserve, context, data);
  }
  read_limits(root, file.voltage_limits, data);
  read_scenarios(root, context, data);
  divide_into_parts(network.where, data);
  for (const Module* module : modules()) {
    module->link(parent_of(*module, root, units.sections), context, data);
  }
  std::optional<SurvivalTarget> survival = read_survival(root, data, series.horizon(), files);
  return {std::move(data), series.step_times(), series.horizon().zone.name(), std::move(survival)};
}

LoadedCase read_case(const std::string& path, const std::vector<Override>& overrides,
                     InputFiles& files, const Location& named_at) {
  return resolve_case(load_document(path, "gridbrace-case/1", files, named_at), files, overrides);
}

}  // namespace gridbrace
