/// A YAML value that remembers where it was written, so that errors can point there.
#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "support/error.hpp"

namespace gridbrace {

/// The numbers a value may take, ends included. NaN and infinity never pass.
struct Range {
  double minimum = -std::numeric_limits<double>::infinity();
  double maximum = std::numeric_limits<double>::infinity();
};

struct Node {
  enum class Type { null, scalar, list, map };

  Type type = Type::null;
  std::string key;             ///< its key in the parent map, or ""
  std::string scalar;          ///< as written
  std::vector<Node> children;  ///< of a list or a map, in the order written
  Location where;
  std::string directory;   ///< absolute; relative paths in this value start there
  bool is_quoted = false;  ///< which makes it a text even if it looks like a number
  bool is_blank = false;   ///< null because the value was omitted, which is often a mistake
  /// Keys set to null that this map did not have. Only its reader can tell whether they are typos.
  std::vector<Node> unmatched_removals;
  /// Inherited keys that null removed. A reader needs them if the network file also gives values.
  std::vector<std::string> removed_keys;

  [[nodiscard]] bool is_scalar() const { return type == Type::scalar; }
  [[nodiscard]] bool is_list() const { return type == Type::list; }
  [[nodiscard]] bool is_map() const { return type == Type::map; }

  /// The value of a key of this map; nullptr if it is absent or null.
  [[nodiscard]] const Node* find(std::string_view name) const;

  // All of the following throw InputError at `where` when the value does not fit.

  /// The value of a required key.
  [[nodiscard]] const Node& at(std::string_view name) const;
  /// Demands a map with no other keys than these, and suggests the nearest for a stray one.
  void allow_keys(const std::vector<std::string>& names) const;

  [[nodiscard]] const std::vector<Node>& as_list() const;
  /// The entries of a map whose keys the user names; each has its `key`.
  [[nodiscard]] const std::vector<Node>& as_map() const;
  [[nodiscard]] const std::string& as_text() const;
  [[nodiscard]] double as_number(Range range = {}) const;
  [[nodiscard]] int64_t as_integer(Range range = {}) const;
  [[nodiscard]] bool as_bool() const;
  /// An absolute, normalised path, resolved against `directory`. It need not exist.
  [[nodiscard]] std::string as_path() const;

  // An optional key of this map.
  [[nodiscard]] double number_or(std::string_view name, double fallback, Range range = {}) const;
  [[nodiscard]] int64_t integer_or(std::string_view name, int64_t fallback, Range range = {}) const;
  [[nodiscard]] bool bool_or(std::string_view name, bool fallback) const;
  [[nodiscard]] std::string text_or(std::string_view name, std::string_view fallback) const;
};

}  // namespace gridbrace
