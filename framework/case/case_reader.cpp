#include "case/case_reader.hpp"

#include <fmt/core.h>

#include <map>

#include "case/sections.hpp"
#include "network/network_file.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

Grid no_connection(int steps) {
  return {.buy_price = Series(steps), .sell_price = Series(steps), .connected = false};
}

Grid read_grid(const Node& node, CaseContext& context) {
  node.allow_keys({"bus", "voltage_pu", "max_buy_mw", "max_sell_mw", "buy_price", "sell_price"});
  return {.bus = context.network.bus(node.at("bus"), "the grid"),
          .voltage_pu = node.number_or("voltage_pu", 1, {0.5, 1.5}),
          .max_buy_mw = node.at("max_buy_mw").as_number(non_negative),
          .max_sell_mw = node.at("max_sell_mw").as_number(non_negative),
          .buy_price = context.series.read(node.at("buy_price")),
          .sell_price = context.series.read(node.at("sell_price"))};
}

void read_limits(const Node& node, Case& grid_case) {
  node.allow_keys({"voltage_pu", "max_df_hz", "island_min_output"});
  grid_case.island_min_output = node.bool_or("island_min_output", false);
  grid_case.max_df_hz = node.number_or("max_df_hz", not_given, non_negative);
  if (grid_case.max_df_hz == 0) {
    throw InputError(node.at("max_df_hz").where, "\"max_df_hz\" must be above 0.",
                     "Raise it, or remove it for no limit on an island's frequency.");
  }
  const Node* band = node.find("voltage_pu");
  if (band == nullptr) {
    return;
  }
  if (band->is_list() && band->children.size() == 2) {
    grid_case.min_voltage_pu = band->children[0].as_number({0, 10});
    grid_case.max_voltage_pu = band->children[1].as_number({0, 10});
    if (grid_case.min_voltage_pu < grid_case.max_voltage_pu) {
      return;
    }
  }
  throw InputError(band->where, "\"voltage_pu\" must be a lower limit followed by a higher one.",
                   "Write it like [0.95, 1.05].");
}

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
  for (const char* section : {"generators", "storages", "renewables"}) {
    for (const Node& node : named_entries(root, section)) {
      ++units;
      const auto [other, is_new] = taken.emplace(node.key, "the unit at " + node.where.text());
      if (!is_new) {
        throw InputError(
            node.where,
            fmt::format("{} is also the name of {}.", in_quotes(node.key), other->second),
            "Give each unit its own name.");
      }
    }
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

void sum_forecasts(Case& grid_case) {
  const std::vector<Bus>& buses = grid_case.network.buses;
  std::vector<bool> grouped(buses.size());
  grid_case.load_mw.assign(grid_case.steps, 0);
  grid_case.renewables_mw.assign(grid_case.steps, 0);
  const auto add = [](Series& total, double factor, const Series& part) {
    for (size_t step = 0; step < total.size(); ++step) {
      total[step] += factor * part[step];
    }
  };
  for (const LoadGroup& group : grid_case.loads) {
    double nominal_mw = 0;
    for (const int bus : group.buses) {
      nominal_mw += buses[bus].load_mw;
      grouped[bus] = true;
    }
    add(grid_case.load_mw, nominal_mw, group.profile);
    if (group.sheddable) {
      grid_case.sheddable_mw.resize(grid_case.steps);
      add(grid_case.sheddable_mw, nominal_mw, group.profile);
    }
  }
  double constant_mw = 0;
  for (size_t bus = 0; bus < buses.size(); ++bus) {
    constant_mw += grouped[bus] ? 0 : buses[bus].load_mw;
  }
  add(grid_case.load_mw, constant_mw, Series(grid_case.steps, 1));
  for (const Renewable& unit : grid_case.renewables) {
    add(grid_case.renewables_mw, 1, unit.output_mw);
  }
}

/// A case schedules only the units that it declares.
void warn_of_network_units(const Node& network, const Case& grid_case,
                           const std::vector<SourceDetails>& details) {
  constexpr size_t most_listed = 8;
  std::string list;
  size_t count = 0;
  bool grid_seen = false;
  for (size_t i = 0; i < details.size(); ++i) {
    const Source& source = grid_case.network.sources[i];
    if (!grid_seen && source.control == SourceControl::reference && grid_case.grid.connected &&
        source.bus == grid_case.grid.bus) {
      grid_seen = true;
    } else if (++count <= most_listed) {
      list += fmt::format("{}{} at bus {} ({:g} MW)", count > 1 ? ", " : "", source.name,
                          details[i].bus_id, source.p_mw + 0.0);
    }
  }
  if (count > 0) {
    log(LogLevel::warning,
        fmt::format("{}: the case ignores {} generator, storage or other infeed of the network "
                    "file: {}{}. Declare what you need under generators, storages or renewables "
                    "(gridbrace init does), then set ignore_network_units: true.",
                    network.where.text(), count, list, count > most_listed ? ", ..." : ""));
  }
}

void warn_of_detached_load(const Node& network, const Case& grid_case) {
  const std::vector<int> parts = connected_parts(grid_case.network);
  std::vector<bool> supplied(parts.size());
  supplied[parts[grid_case.grid.bus]] = grid_case.grid.connected;
  for (const Generator& unit : grid_case.generators) {
    supplied[parts[unit.bus]] = true;
  }
  for (const Storage& unit : grid_case.storages) {
    supplied[parts[unit.bus]] = supplied[parts[unit.bus]] || unit.grid_forming;
  }
  for (size_t i = 0; i < parts.size(); ++i) {
    if (const Bus& bus = grid_case.network.buses[i]; !supplied[parts[i]] && bus.load_mw != 0) {
      log(LogLevel::warning,
          fmt::format(
              "{}: bus {} has load, but no line in service leads from it to a grid "
              "connection, a generator or a grid-forming storage. No schedule can supply it.",
              network.where.text(), bus.id));
      return;
    }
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

  const Node& network = root.at("network");
  const std::string network_name = display_path(network.as_path());
  NetworkFile file = parse_network(files.read(network.as_path(), network.where), network_name);
  data.network = std::move(file.network);
  const NetworkIndex index(data.network, network_name, network.where);
  CaseContext context{index, series};

  const Node* grid = root.find("grid");
  data.grid = grid != nullptr ? read_grid(*grid, context) : no_connection(data.steps);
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
  if (const Node* limits = root.find("limits")) {
    read_limits(*limits, data);
  }
  read_scenarios(root, context, data);
  sum_forecasts(data);

  if (!root.bool_or("ignore_network_units", false)) {
    warn_of_network_units(network, data, file.details);
  }
  warn_of_detached_load(network, data);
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
