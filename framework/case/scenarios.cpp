/// The section `scenarios`.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "case/sections.hpp"
#include "case/time_window.hpp"
#include "config/document.hpp"
#include "support/log.hpp"
#include "support/split.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

Deviation read_deviation(const Node& node) {
  node.allow_keys({"load", "renewables"});
  return {.name = node.key,
          .load = node.number_or("load", 1, non_negative),
          .renewables = node.number_or("renewables", 1, non_negative)};
}

bool lists(const std::vector<int>& indices, int index) {
  return std::ranges::find(indices, index) != indices.end();
}

/// The indices of the elements that an optional list names, each once.
std::vector<int> read_indices(const Node& map, std::string_view key, auto&& index_of) {
  std::vector<int> indices;
  if (const Node* list = map.find(key)) {
    for (const Node& item : list->as_list()) {
      if (const int index = index_of(item); !lists(indices, index)) {
        indices.push_back(index);
      }
    }
  }
  return indices;
}

std::vector<std::string> names_of(const auto& elements) {
  std::vector<std::string> names;
  names.reserve(elements.size());
  for (const auto& element : elements) {
    names.push_back(element.name);
  }
  return names;
}

/// The kinds of elements that `each` goes through.
struct Kinds {
  bool lines = false;
  bool generators = false;
  bool storages = false;
  bool connections = false;
};

Kinds read_kinds(const Node& each) {
  Kinds kinds;
  for (const Node& item : each.is_list() ? each.children : std::vector{each}) {
    const std::string& word = item.as_text();
    if (word != "line" && word != "generator" && word != "storage" && word != "unit" &&
        word != "connection") {
      throw InputError(
          item.where, fmt::format("\"each\" cannot be {}.", in_quotes(word)),
          "Write line, generator, storage, unit or connection, or a list such as [line, unit].");
    }
    kinds.lines |= word == "line";
    kinds.connections |= word == "connection";
    kinds.generators |= word == "generator" || word == "unit";
    kinds.storages |= word == "storage" || word == "unit";
  }
  return kinds;
}

/// Adds the entries of `outages` to a case that has its units, loads and deviations.
class OutageReader {
 public:
  OutageReader(const CaseContext& context, Case& grid_case) : context_(context), case_(grid_case) {}

  void read(const Node& node) {
    node.allow_keys({"grid", "lines", "generators", "storages", "close", "shedding", "first_step",
                     "last_step", "from", "until", "each", "except", "connections"});
    owner_ = fmt::format("outage {}", node.key);
    Outage outage = read_elements(node);
    outage.name = node.key;
    outage.grid = node.bool_or("grid", false);
    outage.closed_branches = read_indices(
        node, "close", [&](const Node& line) { return context_.network.tie(line, owner_); });
    outage.shedding = node.bool_or("shedding", false);
    if (outage.shedding && std::ranges::none_of(case_.loads, &LoadGroup::sheddable) &&
        std::ranges::none_of(case_.individual_loads, &IndividualLoad::sheddable)) {
      warn(node.at("shedding"), "allows shedding, but no load group has \"sheddable: true\"");
    }
    read_window(node, outage);
    Outage spared;
    const Node* except = node.find("except");
    if (except != nullptr) {
      except->allow_keys({"lines", "generators", "storages", "connections"});
      spared = read_elements(*except);
    }
    if (node.find("each") != nullptr) {
      add_each(node, outage, spared);
    } else if (except != nullptr) {
      throw InputError(except->where, fmt::format("{} has \"except\" without \"each\".", owner_),
                       "Add \"each: line\" or \"each: unit\", or remove \"except\".");
    } else {
      add(node, std::move(outage));
    }
  }

 private:
  void warn(const Node& node, std::string_view what) const {
    log(LogLevel::warning, fmt::format("{}: {} {}.", node.where.text(), owner_, what));
  }

  [[nodiscard]] std::vector<int> read_units(const Node& map, const char* key,
                                            const auto& units) const {
    return read_indices(map, key, [&](const Node& item) {
      const auto found = std::ranges::find_if(
          units, [&name = item.as_text()](const auto& unit) { return unit.name == name; });
      if (found == units.end()) {
        const std::vector<std::string> names = names_of(units);
        throw InputError(
            item.where,
            fmt::format("{} names {}, which is not among the case's {}.", owner_,
                        in_quotes(item.scalar), key),
            names.empty() ? "The case has none, so remove the name." : suggest(item.scalar, names));
      }
      return static_cast<int>(found - units.begin());
    });
  }

  /// The lines, generators, storages and connections that a map lists.
  [[nodiscard]] Outage read_elements(const Node& map) const {
    return {
        .branches = read_indices(
            map, "lines", [&](const Node& line) { return context_.network.branch(line, owner_); }),
        .generators = read_units(map, "generators", case_.generators),
        .storages = read_units(map, "storages", case_.storages),
        .connections = read_units(map, "connections", case_.connections)};
  }

  void read_window(const Node& node, Outage& outage) const {
    const StatedWindow window = read_stated_window(node, owner_, context_.series.horizon());
    outage.first_step = window.first_step;
    outage.end_step = window.end_step;
    if (outage.first_step >= std::min(outage.end_step, case_.steps)) {
      warn(node, "has its window outside the horizon, so no schedule is checked against it");
    }
  }

  /// Adds the outage once for each further element that may fail with it.
  void add_each(const Node& node, const Outage& common, const Outage& spared) {
    const Kinds kinds = read_kinds(node.at("each"));
    const size_t before = case_.outages.size();
    const auto add_one = [&](std::vector<int> Outage::*list, int index, const std::string& name) {
      if (!lists(common.*list, index) && !lists(spared.*list, index)) {
        Outage outage = common;
        outage.name = fmt::format("{}:{}", common.name, name);
        (outage.*list).push_back(index);
        count_generated(node);
        add(node, std::move(outage));
      }
    };
    for (int index = 0; kinds.lines && index < std::ssize(case_.network.branches); ++index) {
      if (const Branch& branch = case_.network.branches[index];
          branch.in_service && !branch.is_contact) {
        add_one(&Outage::branches, index, branch.name);
      }
    }
    for (int index = 0; kinds.generators && index < std::ssize(case_.generators); ++index) {
      add_one(&Outage::generators, index, case_.generators[index].name);
    }
    for (int index = 0; kinds.storages && index < std::ssize(case_.storages); ++index) {
      add_one(&Outage::storages, index, case_.storages[index].name);
    }
    // Once the whole grid is lost, no single connection is left to fail.
    for (int index = 0; kinds.connections && !common.grid && index < std::ssize(case_.connections);
         ++index) {
      add_one(&Outage::connections, index, case_.connections[index].name);
    }
    if (case_.outages.size() == before) {
      throw InputError(node.at("each").where,
                       fmt::format("\"each\" finds nothing that could fail in {}.", owner_),
                       "Name a kind that the case has, or remove the outage.");
    }
  }

  void count_generated(const Node& node) {
    generated_buses_ += case_.deviations.size() * case_.network.buses.size();
    if (generated_buses_ > input_limits::generated_scenario_buses) {
      throw InputError(
          node.at("each").where,
          fmt::format("the scenarios that \"each\" makes, times {} buses, exceed the "
                      "limit of {}.",
                      case_.network.buses.size(), input_limits::generated_scenario_buses),
          "List the most severe outages, or use fewer deviations.");
    }
  }

  void add(const Node& node, Outage outage) {
    if (!names_.insert(outage.name).second) {
      throw InputError(node.where,
                       fmt::format("two outages get the name {}.", in_quotes(outage.name)),
                       "Rename the outage, or the unit that it is named after.");
    }
    case_.outages.push_back(std::move(outage));
  }

  const CaseContext& context_;
  Case& case_;
  std::string owner_;  ///< for messages: "outage storm"
  std::set<std::string> names_;
  size_t generated_buses_ = 0;
};

void check_count(const Node& section, size_t deviations, size_t outages) {
  const size_t count = std::max<size_t>(deviations, 1) * std::max<size_t>(outages, 1);
  if (count > input_limits::scenarios) {
    throw InputError(
        section.where,
        fmt::format("deviations times outages make {} scenarios, above the limit of {}.", count,
                    input_limits::scenarios),
        "Keep the most severe ones.");
  }
}

/// An entry of `waived_steps`: steps, and pairs of a first and a last step. `total` counts the
/// steps of all entries.
void read_waiver(const Node& entry, size_t& total, Case& grid_case) {
  const auto outage = std::ranges::find(grid_case.outages, entry.key, &Outage::name);
  if (outage == grid_case.outages.end()) {
    throw InputError(
        entry.where,
        fmt::format("\"waived_steps\" names {}, which is not among the case's outages.",
                    in_quotes(entry.key)),
        suggest(entry.key, names_of(grid_case.outages)));
  }
  const Range steps{0, static_cast<double>(grid_case.steps - 1)};
  std::vector<std::pair<int, int>> spans;
  for (const Node& item : entry.as_list()) {
    const bool is_pair = item.is_list() && item.children.size() == 2;
    if (!(is_pair || item.is_scalar()) ||
        (is_pair && item.children[0].as_integer(steps) > item.children[1].as_integer(steps))) {
      throw InputError(item.where,
                       fmt::format("{} is neither a step nor a first and a later last step.",
                                   in_quotes(yaml_flow(item))),
                       "Write the list like [[8, 11], 14], for the steps 8 to 11 and 14.");
    }
    const int64_t first = (is_pair ? item.children[0] : item).as_integer(steps);
    const int64_t last = (is_pair ? item.children[1] : item).as_integer(steps);
    total += static_cast<size_t>(last - first + 1);
    if (total > input_limits::waived_steps) {
      throw InputError(item.where,
                       fmt::format("\"waived_steps\" exceeds the limit of {} steps in all.",
                                   input_limits::waived_steps),
                       "Remove outages that are waived throughout, or give them a window.");
    }
    spans.emplace_back(first, last);
  }
  std::ranges::sort(spans);
  for (int step = 0; const auto& [first, last] : spans) {
    for (step = std::max(step, first); step <= last; ++step) {
      outage->waived_steps.push_back(step);
    }
  }
}

/// The first step that none of the chosen outages threatens, or else the number of steps.
int first_step_without(const Case& grid_case, auto&& is_chosen) {
  // The changes in their count, since steps times outages can be too many to visit.
  std::vector<int> changes(grid_case.steps + 1);
  const auto add = [&](int first_step, int end_step, int count) {
    changes[std::min(first_step, grid_case.steps)] += count;
    changes[std::clamp(end_step, std::min(first_step, grid_case.steps), grid_case.steps)] -= count;
  };
  for (const Outage& outage : grid_case.outages) {
    if (is_chosen(outage)) {
      add(outage.first_step, outage.end_step, 1);
      for (const int step : outage.waived_steps) {
        add(std::max(step, outage.first_step), std::min(step + 1, outage.end_step), -1);
      }
    }
  }
  std::partial_sum(changes.begin(), changes.end(), changes.begin());
  return static_cast<int>(std::ranges::find(changes, 0) - changes.begin());
}

/// Outages replace the undisturbed state, so their windows and waivers may leave it unchecked.
void warn_of_unchecked_step(const Node& section, const Case& grid_case) {
  const size_t connections = connections_of(grid_case).size();
  const int without_any = first_step_without(grid_case, [](const Outage&) { return true; });
  const int without_grid = first_step_without(grid_case, [&](const Outage& outage) {
    return connections == 0 || (!outage.grid && outage.connections.size() < connections);
  });
  if (without_grid == grid_case.steps) {
    return;
  }
  const std::string finding =
      without_any < grid_case.steps
          ? fmt::format("no outage is left in step {}, so no power flow checks it", without_any)
          : fmt::format(
                "every outage loses the main grid in step {}, so no power flow checks "
                "that step with the grid connected",
                without_grid);
  log(LogLevel::warning,
      fmt::format("{}: {}. Add \"none: {{}}\" to the outages, and do not waive it.",
                  section.where.text(), finding));
}

/// The numbers of the buses in [2, 3] or "switch 2-3", if an item of `lines` has either form.
std::optional<std::pair<int, int>> named_buses(const Node& line) {
  constexpr std::string_view prefix = "switch ";
  std::vector<std::string> ends;
  if (line.scalar.starts_with(prefix)) {
    const std::string place = line.scalar.substr(prefix.size());
    ends = split(place.substr(0, place.find('#')), '-');
  }
  for (const Node& item : line.children) {
    ends.push_back(item.scalar);
  }
  ends.resize(2);
  const double from = parse_number(ends[0]).value_or(-1);
  const double to = parse_number(ends[1]).value_or(-1);
  if (!(from >= 0 && to >= 0 && std::max(from, to) <= std::numeric_limits<int>::max())) {
    return std::nullopt;
  }
  return std::pair(static_cast<int>(std::min(from, to)), static_cast<int>(std::max(from, to)));
}

}  // namespace

KeptSwitches switches_to_keep(const Node& root) {
  KeptSwitches kept{.rated = true};
  const auto child = [](const Node* map, std::string_view key) {
    return map != nullptr && map->is_map() ? map->find(key) : nullptr;
  };
  const Node* outages = child(root.find("scenarios"), "outages");
  for (size_t i = 0; outages != nullptr && i < outages->children.size(); ++i) {
    if (const Node* lines = child(&outages->children[i], "lines")) {
      for (const Node& line : lines->children) {
        if (const auto buses = named_buses(line)) {
          kept.between.insert(*buses);
        } else if (line.children.size() >= 2) {
          kept.between_named.emplace(line.children[0].scalar, line.children[1].scalar);
        }
        kept.named.insert(line.scalar);
      }
    }
  }
  return kept;
}

void read_scenarios(const Node& root, CaseContext& context, Case& grid_case) {
  grid_case.deviations = {{.name = "nominal"}};
  if (const Node* section = root.find("scenarios")) {
    section->allow_keys({"deviations", "outages", "waived_steps", "survival"});
    const auto& deviations = named_entries(*section, "deviations");
    const auto& outages = named_entries(*section, "outages");
    check_count(*section, deviations.size(), outages.size());
    if (!deviations.empty()) {
      grid_case.deviations.resize(deviations.size());
      std::ranges::transform(deviations, grid_case.deviations.begin(), read_deviation);
    }
    OutageReader reader(context, grid_case);
    for (const Node& node : outages) {
      reader.read(node);
      check_count(*section, deviations.size(), grid_case.outages.size());
    }
  }
  if (grid_case.outages.empty()) {
    grid_case.outages.push_back({.name = "none"});
  }
  if (const Node* section = root.find("scenarios")) {
    if (const Node* waivers = section->find("waived_steps")) {
      for (size_t total = 0; const Node& entry : waivers->as_map()) {
        read_waiver(entry, total, grid_case);
      }
    }
    warn_of_unchecked_step(*section, grid_case);
  }
}

}  // namespace gridbrace
