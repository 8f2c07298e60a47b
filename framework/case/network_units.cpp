#include "case/network_units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "case/file_units.hpp"
#include "case/keys.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

constexpr std::array<const char*, 3> unit_sections = {"generators", "storages", "renewables"};

bool sets_reactive_power(const Node& entry) {
  return entry.key == "voltage_droop" || entry.key == "q_mvar" || entry.key == "power_factor";
}

bool leads_to(const Override& change, const std::string& path) {
  return change.path == path || change.path.starts_with(path + ".");
}

/// Whether some file of the case has set this key of a map to null. In a document that was parsed
/// but never merged, the null is still among the children.
bool was_removed(const Node& map, const std::string& key) {
  const auto removes = [&](const Node& entry) {
    return entry.key == key && entry.type == Node::Type::null && !entry.is_blank;
  };
  return std::ranges::count(map.removed_keys, key) > 0 ||
         std::ranges::any_of(map.unmatched_removals, removes) ||
         std::ranges::any_of(map.children, removes);
}

/// Each key of `layer` replaces the unit's. A way to set reactive power replaces any other.
void apply_layer(Node& unit, const Node* layer) {
  if (layer == nullptr) {
    return;
  }
  (void)layer->find("bus");  // demands a map
  const bool sets_mvar = std::ranges::any_of(layer->children, sets_reactive_power);
  std::erase_if(unit.children, [&](const Node& old) {
    return layer->find(old.key) != nullptr || was_removed(*layer, old.key) ||
           (sets_mvar && sets_reactive_power(old));
  });
  unit.children.insert(unit.children.end(), layer->children.begin(), layer->children.end());
  unit.unmatched_removals.insert(unit.unmatched_removals.end(), layer->unmatched_removals.begin(),
                                 layer->unmatched_removals.end());
}

/// By source: whether a grid connection of the case stands for it.
std::vector<bool> connected_sources(const NetworkIndex& index, std::vector<Connection> unmatched) {
  std::vector<bool> connected;
  for (const Source& source : index.network().sources) {
    const auto connection = std::ranges::find_if(unmatched, [&](const Connection& candidate) {
      return index.are_joined(candidate.bus, source.bus);
    });
    connected.push_back(source.control == SourceControl::reference &&
                        connection != unmatched.end());
    if (connected.back()) {
      unmatched.erase(connection);
    }
  }
  return connected;
}

void warn_of_ignored_sources(const Node& root, const NetworkFile& file,
                             const std::vector<bool>& is_used) {
  constexpr size_t max_listed = 8;
  std::string list;
  size_t count = 0;
  for (size_t i = 0; i < is_used.size(); ++i) {
    const Source& source = file.network.sources[i];
    const SourceDetails& details = file.details[i];
    if (!is_used[i] && ++count <= max_listed) {
      list += fmt::format("{}{}{} at bus {} ({:g} MW)", count > 1 ? ", " : "", source.name,
                          details.name.empty() ? "" : " " + in_quotes(details.name), details.bus_id,
                          source.p_mw + 0.0);
    }
  }
  if (count > 0) {
    log(LogLevel::warning,
        fmt::format("{}: the case ignores {} generator, storage or other infeed of the network "
                    "file: {}{}. {}Declare an external grid under grid.connections, or set "
                    "ignore_network_units: true.",
                    root.at("network").where.text(), count, list, count > max_listed ? ", ..." : "",
                    root.find("network_units") == nullptr
                        ? "Take its units with network_units, as gridbrace init does. "
                        : ""));
  }
}

class UnitImporter {
 public:
  UnitImporter(const Node& root, const std::vector<Override>& changes, const NetworkFile& file)
      : root_(root),
        setting_(root.at("network_units")),
        changes_(changes),
        file_(file),
        origin_{display_path(root.at("network").as_path())},
        small_mw_(small_unit_mw(file.network)),
        units_(file_units(file)) {
    setting_.allow_keys({"generators", "storages", "renewables", "kinds"});
    for (const char* section : unit_sections) {
      if (const Node* defaults = setting_.find(section)) {
        defaults->allow_keys(section_named(section).key_names());
      }
    }
    check_kinds();
  }

  /// Puts the file's units before the case's own. Those that `is_used` already are connections.
  void take(std::vector<bool>& is_used, GatheredUnits& gathered) {
    std::map<std::string, std::vector<Node>> entries;
    std::map<std::string, std::vector<std::string>> unknown_kinds;
    for (FileUnit unit : units_) {
      if (is_used[unit.source]) {
        continue;
      }
      is_used[unit.source] = true;
      place(unit);
      if (unit.section == "none" || is_removed(unit)) {
        forget_removal(unit, gathered.sections);
        continue;
      }
      if (!unit.is_kind_known) {
        unknown_kinds[unit.kind].push_back(unit.name);
      }
      const FileUnitKeys keys = keys_of(file_, unit, small_mw_);
      if (!keys.yaml.empty()) {
        entries[unit.section].push_back(entry_of(unit, keys));
      }
      taken_[unit.name] = {unit, keys.profile_scale};
      if (unit.draws_power) {
        gathered.loads.push_back(as_load(unit));
      }
    }
    for (auto& [name, section_entries] : entries) {
      put_first(std::move(section_entries), section_in(gathered.sections, name, setting_.where));
    }
    warn_of(unknown_kinds);
  }

  /// Once all changes are applied, drops the file's values that they have superseded.
  void settle(Node& sections, CaseContext& context) const {
    for (Node& section : sections.children) {
      for (Node& entry : section.children) {
        const auto found = taken_.find(entry.key);
        if (found != taken_.end() && found->second.unit.section == section.key) {
          settle_unit(entry, found->second, context);
        } else if (entry.is_map() && entry.find("bus") == nullptr) {
          throw InputError(
              entry.where,
              fmt::format("{} has no \"bus\", and is not among the {} that the network file gives.",
                          in_quotes(entry.key), section.key),
              taken_.empty() ? "Add \"bus\"." : remedy_for_stray(entry.key));
        }
      }
    }
  }

 private:
  struct Taken {
    FileUnit unit;
    double profile_scale = 1;
  };

  [[nodiscard]] const Node* kind_settings(const FileUnit& unit) const {
    const Node* kinds = setting_.find("kinds");
    return kinds != nullptr ? kinds->find(unit.kind) : nullptr;
  }

  void check_kinds() const {
    const Node* kinds = setting_.find("kinds");
    if (kinds == nullptr) {
      return;
    }
    std::set<std::string> known;
    for (const FileUnit& unit : units_) {
      known.insert(unit.kind);
    }
    for (const Node& kind : kinds->as_map()) {
      if (!known.contains(kind.key)) {
        throw InputError(
            kind.where,
            fmt::format("the network file has no unit of the kind {}.", in_quotes(kind.key)),
            suggest(kind.key, {known.begin(), known.end()}));
      }
    }
  }

  /// The unit's own entry in a section of the case, if it has one.
  [[nodiscard]] const Node* own_entry(const std::string& section, const std::string& name) const {
    const Node* entries = root_.find(section);
    return entries != nullptr && entries->is_map() ? entries->find(name) : nullptr;
  }

  /// Chooses the unit's section. The case may move a whole kind to the other one, or a single unit
  /// by naming it there.
  void place(FileUnit& unit) const {
    const bool can_move = unit.section != "storages" && !unit.draws_power;
    const Node* kind = kind_settings(unit);
    if (const Node* section = kind != nullptr ? kind->find("section") : nullptr) {
      const std::string& word = section->as_text();
      if (word != "none" &&
          (unit.section == "storages" ? word != "storages"
                                      : word != "generators" && word != "renewables")) {
        throw InputError(section->where,
                         fmt::format("{} cannot go to the section {}.", unit.name, in_quotes(word)),
                         unit.section == "storages"
                             ? "Write storages, or none to leave the kind out."
                             : "Write generators, renewables, or none to leave the kind out.");
      }
      unit.section = can_move || word == "none" ? word : unit.section;
      unit.is_kind_known = true;
    }
    const auto is_named_in = [&](const std::string& section) {
      return own_entry(section, unit.name) != nullptr ||
             std::ranges::any_of(changes_, [&](const Override& change) {
               return change.value.type != Node::Type::null &&
                      leads_to(change, section + "." + unit.name) &&
                      !is_of_longer_name(change, section, unit);
             });
    };
    const std::string other = unit.section == "generators" ? "renewables" : "generators";
    if (unit.section != "none" && is_named_in(unit.section)) {
      unit.is_kind_known = true;
    } else if (unit.section != "none" && can_move && is_named_in(other)) {
      unit.section = other;
      unit.is_kind_known = true;
    }
  }

  /// A path to the unit "G.1" also starts like one to the unit "G".
  [[nodiscard]] static bool is_of_longer_name(const Override& change, const std::string& section,
                                              const FileUnit& unit) {
    const std::string rest =
        change.path.substr(std::min(change.path.size(), section.size() + unit.name.size() + 2));
    return !rest.empty() && std::ranges::count(section_named(section).key_names(),
                                               rest.substr(0, rest.find('.'))) == 0;
  }

  [[nodiscard]] bool is_removed(const FileUnit& unit) const {
    const Node* section = root_.find(unit.section);
    return was_removed(root_, unit.section) ||
           (section != nullptr && was_removed(*section, unit.name));
  }

  /// Drops the record of a null that removes a unit of the file, or it would be reported as a typo.
  static void forget_removal(const FileUnit& unit, Node& sections) {
    for (Node& section : sections.children) {
      const auto is_its_null = [&](const Node& entry) {
        return entry.key == unit.name && entry.type == Node::Type::null;
      };
      std::erase_if(section.unmatched_removals, is_its_null);
      std::erase_if(section.children, is_its_null);
    }
  }

  [[nodiscard]] Node entry_of(const FileUnit& unit, const FileUnitKeys& keys) const {
    Node entry = parse_yaml(keys.yaml, origin_, "");
    const Node* own = own_entry(unit.section, unit.name);
    entry.key = unit.name;
    entry.where = own != nullptr ? own->where : setting_.where;
    apply_layer(entry, setting_.find(unit.section));
    apply_layer(entry, kind_settings(unit));
    std::erase_if(entry.children, [](const Node& child) { return child.key == "section"; });
    std::erase_if(entry.unmatched_removals,
                  [](const Node& child) { return child.key == "section"; });
    apply_layer(entry, own);
    return entry;
  }

  [[nodiscard]] FileLoad as_load(const FileUnit& unit) const {
    const Source& source = file_.network.sources[unit.source];
    const bool holds_mvar = source.control == SourceControl::fixed_power;
    return {{unit.name, source.bus, -source.p_mw, holds_mvar ? -source.q_mvar : 0}, source.name};
  }

  static void put_first(std::vector<Node> entries, Node& section) {
    (void)section.find("");  // demands a map
    std::set<std::string> names;
    for (const Node& entry : entries) {
      names.insert(entry.key);
    }
    for (Node& own : section.children) {
      if (!names.contains(own.key)) {
        entries.push_back(std::move(own));
      }
    }
    section.children = std::move(entries);
  }

  void warn_of(const std::map<std::string, std::vector<std::string>>& unknown_kinds) const {
    for (const auto& [kind, names] : unknown_kinds) {
      log(LogLevel::warning,
          fmt::format("{0}: the network file's kind {1} ({2}{3}) is not known, so it counts as "
                      "renewable. Say which it is under network_units: kinds: {{{4}: {{section: "
                      "renewables}}}}, or generators.",
                      setting_.where.text(), in_quotes(kind), names.front(),
                      names.size() > 1 ? fmt::format(" and {} more", names.size() - 1) : "",
                      yaml_scalar(kind)));
    }
  }

  void settle_unit(Node& entry, const Taken& taken, CaseContext& context) const {
    const auto is_from_file = [&](const Node& child) { return child.where.file == origin_.file; };
    if (std::ranges::count_if(entry.children, sets_reactive_power) > 1) {
      std::erase_if(entry.children, [&](const Node& child) {
        return sets_reactive_power(child) && is_from_file(child);
      });
    }
    const FileUnit& unit = taken.unit;
    const std::string& profile = file_.details[unit.source].profile;
    const Node* series = entry.find(unit.section == "renewables" ? "profile" : "max_output_mw");
    if (context.profiles.are_used() && !profile.empty() && unit.section != "storages" &&
        !unit.draws_power && (series == nullptr || is_from_file(*series))) {
      std::erase_if(entry.children, [&](const Node& child) {
        return child.key == "profile" && is_from_file(child);
      });
      Series& shares = context.unit_profiles[unit.name] =
          context.profiles.of_plant(profile, unit.name);
      for (double& share : shares) {
        share *= taken.profile_scale;
      }
    }
  }

  [[nodiscard]] std::string remedy_for_stray(const std::string& name) const {
    if (const auto found = taken_.find(name); found != taken_.end()) {
      return fmt::format("Move it to \"{}\".", found->second.unit.section);
    }
    std::vector<std::string> names;
    for (const auto& [known, taken] : taken_) {
      names.push_back(known);
    }
    return suggest(name, names) + " A new unit needs a \"bus\".";
  }

  const Node& root_;
  const Node& setting_;
  const std::vector<Override>& changes_;
  const NetworkFile& file_;
  Location origin_;  ///< of the values that the network file gives
  double small_mw_;
  std::vector<FileUnit> units_;
  std::map<std::string, Taken> taken_;
};

}  // namespace

bool takes_network_units(std::string_view section) {
  return std::ranges::count(unit_sections, section) > 0;
}

bool is_change_of_units(const Override& change) {
  return std::ranges::any_of(unit_sections,
                             [&](const char* section) { return leads_to(change, section); });
}

GatheredUnits gather_units(const Node& root, const std::vector<Override>& changes,
                           const NetworkFile& file, const std::vector<Connection>& connections,
                           CaseContext& context) {
  GatheredUnits gathered{.sections = {.type = Node::Type::map, .where = root.where}};
  for (const char* name : unit_sections) {
    if (const Node* section = root.find(name)) {
      gathered.sections.children.push_back(*section);
    }
  }
  std::vector<bool> is_used = connected_sources(context.network, connections);
  std::optional<UnitImporter> importer;
  if (root.find("network_units") != nullptr) {
    importer.emplace(root, changes, file).take(is_used, gathered);
  }
  for (const Override& change : changes) {
    // A unit that is only a load has no entry for the null to find.
    const bool removes_load =
        change.value.type == Node::Type::null &&
        std::erase_if(gathered.loads, [&](const FileLoad& load) {
          return change.path == "generators" || change.path == "generators." + load.name;
        }) > 0;
    apply_override(gathered.sections, change);
    for (size_t i = 0; removes_load && i < gathered.sections.children.size(); ++i) {
      gathered.sections.children[i].unmatched_removals.clear();
    }
  }
  if (importer) {
    importer->settle(gathered.sections, context);
  }
  if (!root.bool_or("ignore_network_units", false)) {
    warn_of_ignored_sources(root, file, is_used);
  }
  return gathered;
}

}  // namespace gridbrace
