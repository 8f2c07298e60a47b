#include "case/individual_loads.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

constexpr int no_group = -1;

std::string load_title(const FileLoad& load) {
  return load.name.empty() ? load.key : fmt::format("{} ({})", load.key, in_quotes(load.name));
}

Series times(double factor, Series values) {
  for (double& value : values) {
    value *= factor;
  }
  return values;
}

/// The shares of constant impedance and of constant current in [Z, I, P].
std::pair<double, double> read_zip(const Node& shares) {
  constexpr Range range{-max_zip_share, max_zip_share};
  constexpr double rounding = 1e-6;
  const std::vector<Node>& items = shares.children;
  if (!shares.is_list() || items.size() != 3 ||
      std::abs(items[0].as_number(range) + items[1].as_number(range) + items[2].as_number(range) -
               1) > rounding) {
    throw InputError(
        shares.where,
        fmt::format("{} must be three shares that add up to 1.", in_quotes(shares.key)),
        "Write those of constant impedance, current and power, like [0.3, 0.2, 0.5].");
  }
  return {items[0].as_number(), items[1].as_number()};
}

class LoadLister {
 public:
  LoadLister(const std::vector<Node>& nodes, const std::vector<LoadGroup>& groups,
             CaseContext& context)
      : nodes_(nodes), groups_(groups), context_(context) {}

  /// A load that `goes_with_bus` is in the group of its bus, unless another names it.
  void add(const FileLoad& load, bool goes_with_bus) {
    by_key_.emplace(load.key, loads_.size());
    if (!load.name.empty()) {
      by_name_[load.name].push_back(loads_.size());
    }
    loads_.push_back({load, goes_with_bus});
  }

  /// Gives each load its group, and adds those that the case declares.
  void sort_into_groups() {
    for (int group = 0; group < std::ssize(nodes_); ++group) {
      const Node& node = nodes_[group];
      refuse_together(node, {"bus", "buses"});
      refuse_together(node, {"bus", "loads"});
      refuse_together(node, {"profile", "p_mw"});
      refuse_together(node, {"q_profile", "q_mvar", "power_factor"});
      if (const Node* names = node.find("loads")) {
        for (const Node& name : names->as_list()) {
          pick(name, group);
        }
      } else if (node.find("bus") != nullptr) {
        declare(node, group);
      } else if (node.find("buses") == nullptr) {
        pick_namesake(node, group);
      }
    }
    std::vector<int> group_of_bus(context_.network.network().buses.size(), no_group);
    for (int group = 0; group < std::ssize(groups_); ++group) {
      for (const int bus : groups_[group].buses) {
        group_of_bus[bus] = group;
      }
    }
    for (Entry& entry : loads_) {
      if (entry.group == no_group && entry.goes_with_bus) {
        entry.group = group_of_bus[entry.file.bus];
      }
    }
  }

  [[nodiscard]] size_t size() const { return loads_.size(); }

  [[nodiscard]] std::vector<IndividualLoad> list() {
    std::vector<Settings> settings;
    for (int group = 0; group < std::ssize(groups_); ++group) {
      settings.push_back(read_settings(group));
    }
    const Settings none;
    std::vector<IndividualLoad> all;
    for (const Entry& entry : loads_) {
      IndividualLoad& load = all.emplace_back(
          with_series(entry.file, entry.group != no_group ? settings[entry.group] : none));
      if (entry.group != no_group) {
        const LoadGroup& group = groups_[entry.group];
        load.group = group.name;
        load.sheddable = group.sheddable;
        load.priority = group.priority;
      }
    }
    return all;
  }

 private:
  struct Entry {
    FileLoad file;
    bool goes_with_bus = true;
    int group = no_group;
  };

  /// What a group says about its loads. A series that it does not give is empty.
  struct Settings {
    Series profile;
    Series q_profile;
    Series p_mw;
    Series q_mvar;
    std::optional<double> mvar_per_mw;
    std::optional<std::pair<double, double>> p_zip;
    std::optional<std::pair<double, double>> q_zip;
  };

  [[nodiscard]] std::vector<std::string> known_names() const {
    std::vector<std::string> names;
    for (const Entry& entry : loads_) {
      names.push_back(entry.file.name.empty() ? entry.file.key : entry.file.name);
    }
    return names;
  }

  /// A bare number is the load's number in the file, as in "load 3".
  [[nodiscard]] size_t find(const Node& name, const std::string& owner) const {
    const bool is_number = !name.is_quoted && parse_number(name.as_text());
    const auto keyed = by_key_.find(is_number ? "load " + name.scalar : name.as_text());
    const auto named = is_number ? by_name_.end() : by_name_.find(name.scalar);
    if (named == by_name_.end() && keyed == by_key_.end()) {
      throw InputError(
          name.where,
          fmt::format("{} names the load {}, which is not in service in the network file.", owner,
                      in_quotes(name.scalar)),
          is_number && by_name_.contains(name.scalar)
              ? "Put a name that looks like a number in quotes."
              : suggest(name.scalar, known_names()));
    }
    if (named == by_name_.end()) {
      return keyed->second;
    }
    if (const std::vector<size_t>& all = named->second; all.size() > 1) {
      throw InputError(
          name.where,
          fmt::format("{} names the load {}, but the network file has {} of that name.", owner,
                      in_quotes(name.scalar), all.size()),
          fmt::format("Name each by its number, such as \"{}\" or \"{}\".", loads_[all[0]].file.key,
                      loads_[all[1]].file.key));
    }
    return named->second.front();
  }

  void pick(const Node& name, int group) {
    Entry& entry = loads_[find(name, "load group " + groups_[group].name)];
    if (entry.group != no_group) {
      throw InputError(name.where,
                       fmt::format("{} is already in load group {}.", load_title(entry.file),
                                   groups_[entry.group].name),
                       "List each load once.");
    }
    entry.group = group;
  }

  void pick_namesake(const Node& node, int group) {
    if (!by_name_.contains(node.key) && !by_key_.contains(node.key)) {
      throw InputError(node.where,
                       fmt::format("the key \"buses\" is missing from {}, and the network file has "
                                   "no load of that name.",
                                   in_quotes(node.key)),
                       "Add \"buses\" or \"loads\" to pick loads of the file, or \"bus\" and "
                       "\"p_mw\" for a new load.");
    }
    pick({.type = Node::Type::scalar, .scalar = node.key, .where = node.where, .is_quoted = true},
         group);
  }

  void declare(const Node& node, int group) {
    const int bus = context_.network.bus(node.at("bus"), "load " + node.key);
    (void)node.at("p_mw");
    if (const Node* factors = node.find("q_profile")) {
      throw InputError(
          factors->where,
          fmt::format("the load {} has no nominal Q for \"q_profile\" to scale.", node.key),
          "Give it \"q_mvar\" or \"power_factor\".");
    }
    if (by_name_.contains(node.key)) {
      log(LogLevel::warning, fmt::format("{}: {} adds a load, beside the network file's load of "
                                         "that name. To change that one, remove \"bus\".",
                                         node.where.text(), in_quotes(node.key)));
    }
    loads_.push_back({{{node.key, bus}, node.key}, false, group});
  }

  [[nodiscard]] Settings read_settings(int group) {
    const Node& node = nodes_[group];
    const auto series = [&](const char* key) {
      return node.find(key) != nullptr ? context_.series.read(node.at(key)) : Series();
    };
    Settings settings{node.find("profile") != nullptr ? groups_[group].profile : Series(),
                      series("q_profile"), series("p_mw"), series("q_mvar")};
    if (!settings.p_mw.empty() || !settings.q_mvar.empty()) {
      if (const auto count = std::ranges::count(loads_, group, &Entry::group); count != 1) {
        throw InputError(
            node.at(settings.p_mw.empty() ? "q_mvar" : "p_mw").where,
            fmt::format("\"p_mw\" and \"q_mvar\" are the powers of one load, but {} has {}.",
                        in_quotes(node.key), count),
            "Give each load an entry of its own, or scale all by \"profile\" and \"q_profile\".");
      }
    }
    if (const Node* power_factor = node.find("power_factor")) {
      settings.mvar_per_mw = read_mvar_per_mw(*power_factor);
    }
    if (const Node* shares = node.find("zip")) {
      settings.p_zip = settings.q_zip = read_zip(*shares);
    }
    if (const Node* shares = node.find("q_zip")) {
      settings.q_zip = read_zip(*shares);
    }
    return settings;
  }

  /// The factors on a nominal power that the case gives no series for.
  [[nodiscard]] Series file_factors(const FileLoad& load, const char* suffix) const {
    if (!context_.profiles.are_used() || load.profile.empty()) {
      return Series(context_.series.horizon().steps, 1);
    }
    return context_.profiles.of_load(load.profile + suffix, load_title(load));
  }

  [[nodiscard]] IndividualLoad with_series(const FileLoad& file, const Settings& own) const {
    IndividualLoad load{.name = file.name.empty() ? file.key : file.name, .bus = file.bus};
    load.p_mw =
        !own.p_mw.empty()
            ? own.p_mw
            : times(file.p_mw, !own.profile.empty() ? own.profile : file_factors(file, "_pload"));
    if (!own.q_mvar.empty()) {
      load.q_mvar = own.q_mvar;
    } else if (own.mvar_per_mw) {
      load.q_mvar = times(*own.mvar_per_mw, load.p_mw);
    } else if (!own.q_profile.empty() || !own.profile.empty()) {
      load.q_mvar = times(file.q_mvar, !own.q_profile.empty() ? own.q_profile : own.profile);
    } else if (!own.p_mw.empty() && file.p_mw != 0) {
      load.q_mvar = times(file.q_mvar / file.p_mw, load.p_mw);
    } else {
      load.q_mvar = times(file.q_mvar, file_factors(file, "_qload"));
    }
    std::tie(load.p_impedance_share, load.p_current_share) =
        own.p_zip.value_or(std::pair(file.p_impedance_share, file.p_current_share));
    std::tie(load.q_impedance_share, load.q_current_share) =
        own.q_zip.value_or(std::pair(file.q_impedance_share, file.q_current_share));
    return load;
  }

  const std::vector<Node>& nodes_;
  const std::vector<LoadGroup>& groups_;
  CaseContext& context_;
  std::vector<Entry> loads_;
  std::unordered_map<std::string, size_t> by_key_;
  std::unordered_map<std::string, std::vector<size_t>> by_name_;
};

}  // namespace

bool needs_individual_loads(const Node& group) {
  return group.find("buses") == nullptr ||
         std::ranges::any_of(group.children, [](const Node& child) {
           return child.key != "buses" && child.key != "profile" && child.key != "sheddable" &&
                  child.key != "priority";
         });
}

std::vector<IndividualLoad> read_individual_loads(const Node& root,
                                                  const std::vector<LoadGroup>& groups,
                                                  const std::vector<FileLoad>& file_loads,
                                                  const std::vector<FileLoad>& drawing_units,
                                                  CaseContext& context) {
  LoadLister lister(named_entries(root, "loads"), groups, context);
  for (const FileLoad& load : file_loads) {
    lister.add(load, true);
  }
  for (const FileLoad& load : drawing_units) {
    lister.add(load, false);
  }
  lister.sort_into_groups();
  if (const size_t steps = context.series.horizon().steps;
      lister.size() * steps > input_limits::unit_steps) {
    throw InputError(
        root.at("horizon").where,
        fmt::format(
            "{} individual loads over {} steps exceed the limit of {} for loads times steps.",
            lister.size(), steps, input_limits::unit_steps),
        "Shorten the horizon.");
  }
  return lister.list();
}

}  // namespace gridbrace
