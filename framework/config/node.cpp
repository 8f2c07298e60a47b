#include "config/node.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "support/input_files.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

std::string subject(const Node& node) {
  return node.key.empty() ? "this value" : in_quotes(node.key);
}

[[noreturn]] void mismatch(const Node& node, std::string_view wanted, std::string_view remedy) {
  const std::string found = node.is_scalar() ? in_quotes(node.scalar)
                            : node.is_list() ? "a list"
                            : node.is_map()  ? "a map"
                                             : "empty";
  throw InputError(node.where,
                   fmt::format("{} must be {}, but is {}.", subject(node), wanted, found), remedy);
}

void check_range(const Node& node, double value, Range range, std::string_view advice = "") {
  if (value < range.minimum) {
    mismatch(node, fmt::format("at least {}", range.minimum), fmt::format("Raise it{}.", advice));
  }
  if (value > range.maximum) {
    mismatch(node, fmt::format("at most {}", range.maximum), fmt::format("Lower it{}.", advice));
  }
}

const std::vector<Node>& entries_of(const Node& node) {
  if (!node.is_map()) {
    mismatch(node, "a map", "Write it as {key: value}, with a space after each colon.");
  }
  return node.children;
}

}  // namespace

const Node* Node::find(std::string_view name) const {
  if (type == Type::null) {
    return nullptr;
  }
  for (const Node& child : entries_of(*this)) {
    if (child.key == name) {
      return child.type == Type::null ? nullptr : &child;
    }
  }
  return nullptr;
}

const Node& Node::at(std::string_view name) const {
  if (const Node* child = find(name)) {
    return *child;
  }
  const std::string owner = key.empty() ? "" : " from " + in_quotes(key);
  throw InputError(where, fmt::format("the key \"{}\" is missing{}.", name, owner),
                   fmt::format("Add \"{}:\" with a value.", name));
}

void Node::allow_keys(const std::vector<std::string>& names) const {
  for (const std::vector<Node>* entries : {&entries_of(*this), &unmatched_removals}) {
    for (const Node& child : *entries) {
      if (std::find(names.begin(), names.end(), child.key) == names.end()) {
        const std::string owner = key.empty() ? "" : " in " + in_quotes(key);
        throw InputError(child.where, fmt::format("unknown key {}{}.", in_quotes(child.key), owner),
                         suggest(child.key, names));
      }
    }
  }
}

const std::vector<Node>& Node::as_list() const {
  if (!is_list()) {
    mismatch(*this, "a list", "Write it as [first, second].");
  }
  return children;
}

const std::vector<Node>& Node::as_map() const {
  if (!unmatched_removals.empty()) {
    const Node& stray = unmatched_removals.front();
    std::vector<std::string> names;
    for (const Node& child : children) {
      names.push_back(child.key);
    }
    throw InputError(
        stray.where,
        fmt::format("null would remove {}, but {} has none.", in_quotes(stray.key), subject(*this)),
        suggest(stray.key, names) + " An empty map is written {}.");
  }
  return entries_of(*this);
}

const std::string& Node::as_text() const {
  if (!is_scalar()) {
    mismatch(*this, "text", "Write a single value, in quotes if it has brackets or colons.");
  }
  return scalar;
}

double Node::as_number(Range range) const {
  const auto value = is_scalar() ? parse_number(trimmed(scalar)) : std::nullopt;
  if (!value) {
    mismatch(*this, "a finite number", "Write it like 1.5, with a decimal point and no unit.");
  }
  check_range(*this, *value, range, ", or check its unit");
  return *value;
}

int64_t Node::as_integer(Range range) const {
  // Digits first, since a double cannot hold every 64-bit seed.
  int64_t whole = 0;
  const char* end = scalar.data() + scalar.size();
  const auto [stop, error] = std::from_chars(scalar.data(), end, whole);
  if (!is_scalar() || error != std::errc() || stop != end) {
    const auto value = is_scalar() ? parse_number(trimmed(scalar)) : std::nullopt;
    if (!value || *value != std::floor(*value)) {
      mismatch(*this, "a whole number", "Write it like 12, with no fraction and no unit.");
    }
    check_range(*this, *value, {std::max(range.minimum, -9e18), std::min(range.maximum, 9e18)});
    whole = static_cast<int64_t>(*value);
  }
  check_range(*this, static_cast<double>(whole), range);
  return whole;
}

bool Node::as_bool() const {
  const std::string word = lower_case(scalar);
  if (word == "true" || word == "yes" || word == "on") {
    return true;
  }
  if (word != "false" && word != "no" && word != "off") {
    mismatch(*this, "true or false", "Write one of these two words.");
  }
  return false;
}

std::string Node::as_path() const {
  if (as_text().empty() || scalar.find('\0') != std::string::npos) {
    mismatch(*this, "a path", "Name a file.");
  }
  std::string path = scalar;
  std::replace(path.begin(), path.end(), '\\', '/');  // as written on Windows
  return absolute_path(path, directory);
}

double Node::number_or(std::string_view name, double fallback, Range range) const {
  const Node* child = find(name);
  return child != nullptr ? child->as_number(range) : fallback;
}

int64_t Node::integer_or(std::string_view name, int64_t fallback, Range range) const {
  const Node* child = find(name);
  return child != nullptr ? child->as_integer(range) : fallback;
}

bool Node::bool_or(std::string_view name, bool fallback) const {
  const Node* child = find(name);
  return child != nullptr ? child->as_bool() : fallback;
}

std::string Node::text_or(std::string_view name, std::string_view fallback) const {
  const Node* child = find(name);
  return child != nullptr ? child->as_text() : std::string(fallback);
}

}  // namespace gridbrace
