#include "config/document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>

#include "config/yaml_budget.hpp"
#include "support/input_limits.hpp"
#include "support/installation.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

namespace fs = std::filesystem;

/// "case" for "gridbrace-case/1".
std::string_view kind_of(std::string_view format) {
  format = format.substr(0, format.find('/'));
  return format.substr(format.find('-') + 1);
}

bool is_null(const Node& node) { return node.type == Node::Type::null; }

/// YAML reads {grid:true} and {min_mw: 0,3} as maps that have a key without a value. To pass over
/// it could drop an outage from a schedule that is then called feasible.
void refuse_blank_keys(const Node& parent) {
  for (const Node& child : parent.children) {
    if (parent.is_map() && child.is_blank) {
      throw InputError(child.where, fmt::format("the key {} has no value.", in_quotes(child.key)),
                       child.key.find(':') != std::string::npos ? "Put a space after the colon."
                       : parse_number(child.key)
                           ? "Give it one. If it ends a number, use a decimal point."
                           : "Give it one or delete it. An empty map is written {}, and "
                             "null removes an inherited key.");
    }
    refuse_blank_keys(child);
  }
}

/// A whole section may be left empty, unless that would remove what the file inherits.
void check_blank_keys(const Node& root, const Node& inherited) {
  for (const Node& section : root.children) {
    if (section.is_blank && inherited.find(section.key) != nullptr) {
      throw InputError(section.where,
                       fmt::format("the key {} has no value.", in_quotes(section.key)),
                       "Delete it to keep what is inherited, or write null to remove that.");
    }
    if (section.is_blank) {
      log(LogLevel::warning, fmt::format("{}: {} has no value, so it is ignored.",
                                         section.where.text(), in_quotes(section.key)));
    }
    refuse_blank_keys(section);
  }
}

void check_format(const Node& root, std::string_view format) {
  const Node* stated = root.find("format");
  if (stated != nullptr && stated->as_text() != format) {
    throw InputError(stated->where,
                     fmt::format("the format is {}, but \"{}\" is needed here.",
                                 in_quotes(stated->scalar), format),
                     kind_of(stated->scalar) == "case" && kind_of(format) == "pipeline"
                         ? "To schedule a case, use: gridbrace run default --case FILE."
                         : "Name a file of that format, or correct this line.");
  }
}

/// `chain` holds the files that extend this one.
Node load_chain(const std::string& path, std::string_view format, InputFiles& files,
                const Location& named_at, const Merger& merge, std::vector<std::string>& chain,
                YamlBudget& budget) {
  if (std::find(chain.begin(), chain.end(), path) != chain.end()) {
    std::string cycle;
    for (const std::string& link : chain) {
      cycle += display_path(link) + " -> ";
    }
    throw InputError(named_at, "\"extends\" runs in a cycle: " + cycle + display_path(path) + ".",
                     "Remove one of these \"extends\" keys.");
  }
  if (chain.size() >= input_limits::extends_depth) {
    throw InputError(named_at,
                     fmt::format("\"extends\" goes deeper than the limit of {} files.",
                                 input_limits::extends_depth),
                     "Join some of the files.");
  }
  chain.push_back(path);
  Node root =
      parse_yaml(files.read(path, named_at), {display_path(path), 1}, folder_of(path), budget);
  if (!root.is_map()) {
    throw InputError(root.where,
                     is_null(root) ? "the file is empty." : "the file is not a YAML map of keys.",
                     fmt::format("Name a file that starts with \"format: {}\".", format));
  }
  check_format(root, format);
  Node merged;
  if (const Node* parent = root.find("extends")) {
    merged = load_chain(find_document(*parent, kind_of(format)), format, files, parent->where,
                        merge, chain, budget);
  }
  check_blank_keys(root, merged);
  std::erase_if(root.children, [](const Node& entry) { return entry.key == "extends"; });
  merged.directory = root.directory;
  merge(merged, std::move(root));
  return merged;
}

Node& list_item(Node& list, std::string_view name, const Location& where) {
  size_t index = 0;
  const auto [stop, error] = std::from_chars(name.begin(), name.end(), index);
  if (error != std::errc() || stop != name.end() || index >= list.children.size()) {
    throw InputError(where,
                     fmt::format("{} is a list of {} items, and has no item {}.",
                                 in_quotes(list.key), list.children.size(), in_quotes(name)),
                     "Pick an item by its number, from 0, or set the whole list.");
  }
  return list.children[index];
}

/// The entry that a dotted path starts with. A key may itself hold dots, so the longest wins.
Node* leading_entry(Node& map, std::string_view path) {
  Node* best = nullptr;
  for (Node& entry : map.children) {
    const bool leads = path == entry.key || path.starts_with(entry.key + ".");
    if (leads && (best == nullptr || entry.key.size() > best->key.size())) {
      best = &entry;
    }
  }
  return best;
}

/// Otherwise a name in the wrong case would create a new unit, and the error would be about that.
void refuse_other_spelling(const Node& map, std::string_view name, const Location& where) {
  for (const Node& entry : map.children) {
    if (lower_case(entry.key) == lower_case(name)) {
      throw InputError(where, fmt::format("there is no key {}.", in_quotes(name)),
                       suggest(name, {entry.key}));
    }
  }
}

void set_at(Node& parent, std::string_view path, const Node& value) {
  std::string_view name = path.substr(0, path.find('.'));
  if (parent.is_scalar()) {
    throw InputError(value.where,
                     fmt::format("{} is the single value {}, and has no key {}.",
                                 in_quotes(parent.key), in_quotes(parent.scalar), in_quotes(name)),
                     "Set it as a whole, to a map such as {key: value}.");
  }
  Node* child = nullptr;
  if (parent.is_list()) {
    child = &list_item(parent, name, value.where);
  } else if (child = leading_entry(parent, path); child != nullptr) {
    name = path.substr(0, child->key.size());
  } else if (is_null(value)) {
    parent.unmatched_removals.push_back({.key = std::string(name), .where = value.where});
    return;
  } else {
    refuse_other_spelling(parent, name, value.where);
    parent.type = Node::Type::map;
    child = &parent.children.emplace_back(
        Node{.key = std::string(name), .where = value.where, .directory = value.directory});
  }
  if (name.size() < path.size()) {
    set_at(*child, path.substr(name.size() + 1), value);
  } else if (is_null(value)) {
    parent.children.erase(parent.children.begin() + (child - parent.children.data()));
  } else {
    std::string key = std::move(child->key);
    *child = value;
    child->key = std::move(key);
  }
}

}  // namespace

std::string find_document(const std::string& name_or_path, std::string_view kind,
                          const std::string& directory, const Location& named_at) {
  std::error_code ignored;
  const std::string own = absolute_path(name_or_path, directory);
  const bool is_name =
      name_or_path.find_first_of(".\\~") == std::string::npos && !name_or_path.starts_with('/');
  if (fs::exists(own, ignored) && !(is_name && fs::is_directory(own, ignored))) {
    return own;
  }
  const std::string shipped_folder = fmt::format("configs/{}s/", kind);
  const fs::path folder = shipped_path(shipped_folder);
  std::vector<std::string> names;
  for (const auto& entry : fs::recursive_directory_iterator(folder, ignored)) {
    if (entry.path().extension() == ".yaml") {
      names.push_back(entry.path().lexically_relative(folder).replace_extension());
      if (names.back() == name_or_path) {
        return entry.path();
      }
      if (const std::string file = names.back() + ".yaml";
          name_or_path == file || name_or_path == shipped_folder + file) {
        throw InputError(
            named_at, fmt::format("cannot read {}: there is no such file.", display_path(own)),
            fmt::format("Correct the path, or write {} for the shipped {}.", names.back(), kind));
      }
    }
  }
  if (!is_name) {
    return own;
  }
  std::sort(names.begin(), names.end());
  throw InputError(
      named_at,
      fmt::format("{} is neither a file nor a shipped {}.", in_quotes(name_or_path), kind),
      names.empty() ? "Give the path of a file." : suggest(name_or_path, names));
}

std::string find_document(const Node& node, std::string_view kind) {
  const std::string path = node.as_path();
  const bool is_plain = path == absolute_path(node.as_text(), node.directory);
  return is_plain ? find_document(node.as_text(), kind, node.directory, node.where) : path;
}

void merge_document(Node& base, Node change) {
  if (!change.is_map()) {
    base = std::move(change);
    return;
  }
  if (!base.is_map()) {
    base = Node{.type = Node::Type::map, .directory = change.directory};
  }
  base.key = change.key;
  base.where = change.where;
  std::map<std::string, size_t> inherited;
  for (size_t i = 0; i < base.children.size(); ++i) {
    inherited[base.children[i].key] = i;
  }
  for (Node& entry : change.children) {
    if (const auto found = inherited.find(entry.key); found != inherited.end()) {
      if (is_null(entry)) {
        base.removed_keys.push_back(entry.key);
      }
      merge_document(base.children[found->second], std::move(entry));
    } else if (is_null(entry)) {
      base.unmatched_removals.push_back(std::move(entry));
    } else {
      merge_document(base.children.emplace_back(), std::move(entry));
    }
  }
  std::erase_if(base.children, is_null);
}

Node load_document(const std::string& path, std::string_view format, InputFiles& files,
                   const Location& named_at, const Merger& merge) {
  std::vector<std::string> chain;
  const std::string file = find_document(path, kind_of(format), "", named_at);
  YamlBudget budget;
  Node root = load_chain(file, format, files, named_at, merge, chain, budget);
  if (root.find("format") == nullptr) {
    throw InputError(root.where, "the key \"format\" is missing.",
                     fmt::format("Start the file with \"format: {}\".", format));
  }
  return root;
}

Override parse_override(std::string_view assignment) {
  // The text is shortened because every item of a list keeps a copy of its place.
  constexpr size_t longest_shown = 200;
  const Location where{fmt::format("--set {}{}", assignment.substr(0, longest_shown),
                                   assignment.size() > longest_shown ? "..." : "")};
  const size_t equals = assignment.find('=');
  const std::string_view path = trimmed(assignment.substr(0, equals));
  if (equals == std::string_view::npos || path.empty() || path.starts_with('.') ||
      path.ends_with('.') || path.find("..") != std::string_view::npos ||
      trimmed(assignment.substr(equals + 1)).empty()) {
    throw InputError(where, "this is not of the form PATH=VALUE.",
                     "Write it like stop.max_iterations=20. The value null removes a key.");
  }
  Node value = parse_yaml(assignment.substr(equals + 1), where, absolute_path("."));
  refuse_blank_keys(value);
  return {std::string(path), std::move(value)};
}

std::vector<Override> parse_overrides(const std::vector<std::string>& assignments) {
  std::vector<Override> overrides;
  overrides.reserve(assignments.size());
  for (const std::string& assignment : assignments) {
    overrides.push_back(parse_override(assignment));
  }
  return overrides;
}

void apply_override(Node& root, const Override& change) {
  if (static_cast<size_t>(std::count(change.path.begin(), change.path.end(), '.')) >=
      input_limits::nesting) {
    throw InputError(
        change.value.where,
        fmt::format("the path is deeper than the limit of {} levels.", input_limits::nesting),
        "Shorten it.");
  }
  set_at(root, change.path, change.value);
}

}  // namespace gridbrace
