#include "case/case_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "case/network_parts.hpp"
#include "case/sections.hpp"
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

/// Names head a schedule's columns and stand in violations, so no two units may share one.
void check_units(const Node& root, size_t steps) {
  std::map<std::string, std::string> taken{{"grid", "the main grid"}};
  size_t units = named_entries(root, "loads").size();
  const auto claim_names = [&](const Node& parent, const char* section, std::string_view kind) {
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
  for (const char* section : {"generators", "storages", "renewables"}) {
    claim_names(root, section, "unit");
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

/// A case schedules only the units that it declares.
void warn_of_network_units(const Node& network, const NetworkIndex& index, const Case& grid_case,
                           const std::vector<SourceDetails>& details) {
  constexpr size_t most_listed = 8;
  std::string list;
  size_t count = 0;
  std::vector<Connection> unmatched = grid_case.connections;
  for (size_t i = 0; i < details.size(); ++i) {
    const Source& source = grid_case.network.sources[i];
    const auto connection = std::ranges::find_if(unmatched, [&](const Connection& candidate) {
      return index.are_joined(candidate.bus, source.bus);
    });
    if (source.control == SourceControl::reference && connection != unmatched.end()) {
      unmatched.erase(connection);
    } else if (++count <= most_listed) {
      list += fmt::format("{}{} at bus {} ({:g} MW)", count > 1 ? ", " : "", source.name,
                          details[i].bus_id, source.p_mw + 0.0);
    }
  }
  if (count > 0) {
    log(LogLevel::warning,
        fmt::format("{}: the case ignores {} generator, storage or other infeed of the network "
                    "file: {}{}. Declare what you need under grid.connections, generators, "
                    "storages or renewables "
                    "(gridbrace init does), then set ignore_network_units: true.",
                    network.where.text(), count, list, count > most_listed ? ", ..." : ""));
  }
}

std::string file_stem(const std::string& path) {
  const std::string name = path.substr(path.rfind('/') + 1);
  return name.substr(0, name.rfind('.'));
}

}  // namespace

std::vector<std::string> case_keys() {
  return {"format",   "name",   "currency", "horizon",    "network",  "ignore_network_units",
          "profiles", "grid",   "loads",    "generators", "storages", "renewables",
          "reserve",  "limits", "scenarios"};
}

LoadedCase resolve_case(const Node& root, InputFiles& files) {
  root.allow_keys(case_keys());
  SeriesReader series(root, files);
  check_units(root, series.horizon().steps);
  Case data;
  data.name = root.text_or("name", file_stem(root.where.file));
  data.currency = root.text_or("currency", "EUR");
  data.steps = static_cast<int>(series.horizon().steps);
  data.step_hours = static_cast<double>(series.horizon().step_s) / seconds_per_hour;
  data.step_times = series.step_times();

  const Node& network = root.at("network");
  const std::string network_name = display_path(network.as_path());
  NetworkFile file = parse_network(files.read(network.as_path(), network.where), network_name,
                                   switches_to_keep(root));
  data.network = std::move(file.network);
  const NetworkIndex index(data.network, network_name, network.where);
  CaseContext context{index, series};

  read_grid(root, context, data);
  data.loads = read_loads(root, context);
  for (const Node& node : named_entries(root, "generators")) {
    data.generators.push_back(read_generator(node, context));
  }
  for (const Node& node : named_entries(root, "storages")) {
    data.storages.push_back(read_storage(node, context));
  }
  for (const Node& node : named_entries(root, "renewables")) {
    data.renewables.push_back(read_renewable(node, context));
  }
  if (const Node* reserve = root.find("reserve")) {
    read_reserve(*reserve, context, data);
  }
  read_limits(root, file.voltage_limits, data);
  read_scenarios(root, context, data);
  divide_into_parts(network.where, data);

  if (!root.bool_or("ignore_network_units", false)) {
    warn_of_network_units(network, index, data, file.details);
  }
  return {std::move(data), series.step_times()};
}

LoadedCase read_case(const std::string& path, const std::vector<Override>& overrides,
                     InputFiles& files, const Location& named_at) {
  Node root = load_document(path, "gridbrace-case/1", files, named_at);
  for (const Override& change : overrides) {
    apply_override(root, change);
  }
  return resolve_case(root, files);
}

}  // namespace gridbrace
