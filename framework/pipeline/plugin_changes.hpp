/// What becomes of a plugin's options when a later file or an override names another plugin.
#pragma once

#include <map>

#include "config/document.hpp"

namespace gridbrace {

/// Follows the plugin entries of a pipeline through its layers: the files of an `extends` chain,
/// then the overrides. Options are dropped only at the end, and only if they are older than the
/// last change of their plugin. So a later layer may still remove them or return to the first
/// plugin, and a mistake that comes with the change or after it stays an error.
class PluginChanges {
 public:
  /// Merges the next file of the chain, from its base on.
  void merge_file(Node& root, Node file);
  /// Applies an override, once all files are merged.
  void apply(Node& root, const Override& change);
  /// Drops, with a warning each, the older options that a new plugin lacks or refuses.
  void drop_outdated_options(Node& root) const;

 private:
  static constexpr int never = -1;

  /// Of one entry. The numbers are layers.
  struct History {
    std::map<std::string, int> given_in;  ///< by key
    int plugin_changed_in = never;        ///< by the key "plugin"
    int changed_in = never;               ///< by any key that names the plugin
  };

  void note_changes(const std::string& kind, const Node& old_root, const Node& root, int layer);
  static void drop_from(Node& entry, const std::string& kind, const History& history);

  int files_ = 0;
  std::map<std::string, std::vector<History>> histories_;  ///< by kind, then by place in its list
};

}  // namespace gridbrace
