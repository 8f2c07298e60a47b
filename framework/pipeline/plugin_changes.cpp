#include "pipeline/plugin_changes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/plugin_choice.hpp"
#include "support/log.hpp"
#include "support/split.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

/// The entries of one kind of plugin: none, one, or those of a list.
template <class MaybeConstNode>
std::span<MaybeConstNode> entries_of_kind(MaybeConstNode& root, const std::string& kind) {
  const auto slot = std::ranges::find(root.children, kind, &Node::key);
  if (slot == root.children.end() || slot->type == Node::Type::null) {
    return {};
  }
  return slot->is_list() ? std::span(slot->children) : std::span(&*slot, 1);
}

/// Like Node::find, but leaves a malformed entry for choose_plugin to refuse.
const Node* value_in(const Node& entry, std::string_view key) {
  return entry.is_map() ? entry.find(key) : entry.is_scalar() && key == "plugin" ? &entry : nullptr;
}

bool is_naming_key(const std::string& key) {
  return std::ranges::count(plugin_naming_keys(), key) > 0;
}

/// Turns `cart` into `{plugin: cart}`, so that keys can be added to it.
void spell_out(Node& entry) {
  if (entry.is_scalar()) {
    Node name = entry;
    name.key = "plugin";
    entry = {.type = Node::Type::map,
             .key = entry.key,
             .children = {name},
             .where = name.where,
             .directory = name.directory};
  }
}

/// Naming the plugin of an entry that had none is no change: its options were meant for this one.
bool differs_in(const Node& old_entry, const Node& entry, const std::string& key) {
  const Node* before = value_in(old_entry, key);
  const Node* now = value_in(entry, key);
  if (before == nullptr || now == nullptr || !before->is_scalar() || !now->is_scalar()) {
    return false;
  }
  if (key == "plugin" && names_plugin_file(before->scalar) && names_plugin_file(now->scalar)) {
    return before->as_path() != now->as_path();
  }
  return before->scalar != now->scalar;
}

/// A value that is replaced as a whole keeps nothing, not even what the new plugin could use.
void log_replaced_options(std::span<const Node> old_entries, const Node& replacement,
                          LogLevel level) {
  const auto entries =
      replacement.is_list() ? std::span(replacement.children) : std::span(&replacement, 1);
  for (const Node& old_entry : old_entries) {
    for (const Node& option : old_entry.children) {
      const auto restates = [&](const Node& entry) {
        return value_in(entry, option.key) != nullptr;
      };
      if (old_entry.is_map() && !is_naming_key(option.key) &&
          std::ranges::none_of(entries, restates)) {
        log(level,
            fmt::format("{}: the option {} is left out, since {} replaces its whole entry.",
                        option.where.text(), in_quotes(option.key), replacement.where.text()));
      }
    }
  }
}

/// Whether a plugin cannot take an option that was meant for another. If so, it logs why.
bool is_unfit_for(const PluginLibrary& plugin, const std::string& kind, const Node& option) {
  const std::string who =
      fmt::format("the {} {}", kind == "milp" ? "backend" : kind, plugin.name());
  const auto options = plugin.options();
  const auto declared = std::ranges::find(options, option.key, &gb_option::name);
  if (declared == options.end()) {
    log(LogLevel::warning, fmt::format("{}: {} has no option {}, so it is left out.",
                                       option.where.text(), who, in_quotes(option.key)));
    return true;
  }
  // Without a default to fall back on, the refusal itself is the most helpful error.
  if (declared->default_yaml == nullptr || accepts_value(*declared, option)) {
    return false;
  }
  log(LogLevel::warning,
      fmt::format("{}: {} does not take {} for {} ({}), so it keeps its default, {}.",
                  option.where.text(), who, yaml_flow(option), in_quotes(option.key),
                  describe_type(*declared), declared->default_yaml));
  return true;
}

}  // namespace

void PluginChanges::merge_file(Node& root, Node file) {
  const int layer = files_++;
  for (const std::string& kind : plugin_kinds()) {
    const Node* given = file.find(kind);
    if (given == nullptr) {
      continue;
    }
    const auto inherited = entries_of_kind(root, kind);
    if (!given->is_map() || (!inherited.empty() && root.at(kind).is_list())) {
      log_replaced_options(inherited, *given, LogLevel::info);
    } else if (!inherited.empty()) {
      spell_out(inherited.front());
    }
    const auto entries = entries_of_kind(file, kind);
    histories_[kind].resize(entries.size());
    for (size_t i = 0; i < entries.size(); ++i) {
      for (const Node& option : entries[i].children) {
        histories_[kind][i].given_in[option.key] = layer;
      }
    }
  }
  const Node old_root = root;
  merge_document(root, std::move(file));
  for (const std::string& kind : plugin_kinds()) {
    note_changes(kind, old_root, root, layer);
  }
}

void PluginChanges::apply(Node& root, const Override& change) {
  const std::vector<std::string> path = split(change.path, '.');
  if (path.empty() || std::ranges::count(plugin_kinds(), path.front()) == 0) {
    apply_override(root, change);
    return;
  }
  const std::string& kind = path.front();
  const int layer = files_ + change.layer;
  const Node old_root = root;
  const auto old_entries = entries_of_kind(old_root, kind);
  const bool picks_item = path.size() > 1 && !old_entries.empty() && old_root.at(kind).is_list();
  const size_t key_at = picks_item ? 2 : 1;
  size_t item = 0;
  if (picks_item) {
    item = static_cast<size_t>(std::clamp(parse_number(path[1]).value_or(0), 0.0,
                                          static_cast<double>(old_entries.size() - 1)));
  }
  if (path.size() > key_at && !old_entries.empty()) {
    spell_out(entries_of_kind(root, kind)[item]);
  }
  apply_override(root, change);  // refuses an item that the list lacks

  std::vector<History>& histories = histories_[kind];
  const auto entries = entries_of_kind(root, kind);
  if (picks_item && entries.size() < old_entries.size()) {
    histories.erase(histories.begin() + static_cast<ptrdiff_t>(item));
    return;
  }
  note_changes(kind, old_root, root, layer);
  if (entries.empty()) {
    return;
  }
  if (path.size() > key_at) {
    histories[item].given_in[path[key_at]] = layer;
    return;
  }
  log_replaced_options(picks_item ? old_entries.subspan(item, 1) : old_entries, change.value,
                       LogLevel::warning);
  for (size_t i = item; i < (picks_item ? item + 1 : entries.size()); ++i) {
    for (const Node& option : entries[i].children) {
      histories[i].given_in[option.key] = layer;
    }
  }
}

void PluginChanges::note_changes(const std::string& kind, const Node& old_root, const Node& root,
                                 int layer) {
  const auto old_entries = entries_of_kind(old_root, kind);
  const auto entries = entries_of_kind(root, kind);
  std::vector<History>& histories = histories_[kind];
  histories.resize(entries.size());
  for (size_t i = 0; i < std::min(old_entries.size(), entries.size()); ++i) {
    History& history = histories[i];
    for (const std::string& key : plugin_naming_keys()) {
      if (differs_in(old_entries[i], entries[i], key)) {
        history.changed_in = std::max(history.changed_in, layer);
        history.plugin_changed_in = key == "plugin" ? layer : history.plugin_changed_in;
      }
    }
  }
}

void PluginChanges::drop_outdated_options(Node& root) const {
  for (const auto& [kind, histories] : histories_) {
    const auto entries = entries_of_kind(root, kind);
    for (size_t i = 0; i < entries.size(); ++i) {
      if (entries[i].is_map() && histories.at(i).changed_in != never) {
        drop_from(entries[i], kind, histories[i]);
      }
    }
  }
}

void PluginChanges::drop_from(Node& entry, const std::string& kind, const History& history) {
  const auto is_older = [&](const Node& value, int layer) {
    const auto given = history.given_in.find(value.key);
    return given != history.given_in.end() && given->second < layer;
  };
  std::erase_if(entry.unmatched_removals,
                [&](const Node& removal) { return is_older(removal, history.changed_in); });
  // These go first, since they would have a say in which plugin is loaded.
  std::erase_if(entry.children, [&](const Node& name) {
    if (name.key == "plugin" || !is_naming_key(name.key) ||
        !is_older(name, history.plugin_changed_in)) {
      return false;
    }
    log(LogLevel::warning, fmt::format("{}: {} belongs to the replaced plugin, so it is left out.",
                                       name.where.text(), in_quotes(name.key)));
    return true;
  });
  const PluginLibrary plugin = load_named_plugin(entry);
  if (plugin_kinds()[plugin.descriptor->kind] != kind) {
    return;  // choose_plugin refuses it
  }
  std::erase_if(entry.children, [&](const Node& option) {
    return !is_naming_key(option.key) && is_older(option, history.changed_in) &&
           is_unfit_for(plugin, kind, option);
  });
}

}  // namespace gridbrace
