/// Loading YAML documents: `format`, `extends` and overrides from the command line.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "config/node.hpp"
#include "support/input_files.hpp"

namespace gridbrace {

/// Parses YAML text. Its first line is at `origin`, and its paths are relative to `directory`.
[[nodiscard]] Node parse_yaml(std::string_view text, const Location& origin,
                              const std::string& directory);

/// The absolute path of a "case", "pipeline" or "experiment" that is given as a path relative to
/// `directory` or, if there is no such file, as a shipped name: "default", "baran33/simplified".
/// Throws InputError for an unknown name.
[[nodiscard]] std::string find_document(const std::string& name_or_path, std::string_view kind,
                                        const std::string& directory = "",
                                        const Location& named_at = {});
[[nodiscard]] std::string find_document(const Node& node, std::string_view kind);

/// Merges `change` over `base`: maps key by key, lists replaced, a null key removed.
void merge_document(Node& base, Node change);

using Merger = std::function<void(Node& base, Node change)>;

/// Finds a file of the given format ("gridbrace-case/1") and merges it over what it `extends`. The
/// result has no `extends` key, and no key without a value. If the file is missing, the error
/// points at `named_at`. `merge` is called with each file of the chain, the base first.
[[nodiscard]] Node load_document(const std::string& path, std::string_view format,
                                 InputFiles& files, const Location& named_at = {},
                                 const Merger& merge = merge_document);

/// Text as YAML, in quotes unless it is plain.
[[nodiscard]] std::string yaml_scalar(std::string_view text);
/// A value as YAML on one line.
[[nodiscard]] std::string yaml_flow(const Node& node);

/// One `--set PATH=VALUE`.
struct Override {
  std::string path;  ///< dotted; a number picks an item of a list
  Node value;
  /// Overrides of one layer count as given together, and apply after those of lower layers.
  int layer = 0;
};

/// Parses "PATH=VALUE". VALUE is YAML, with paths relative to the working directory.
[[nodiscard]] Override parse_override(std::string_view assignment);
[[nodiscard]] std::vector<Override> parse_overrides(const std::vector<std::string>& assignments);

/// Replaces the value at the override's path, creating maps on the way; null removes the key.
void apply_override(Node& root, const Override& change);

}  // namespace gridbrace
