#include "case/sections.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "support/text.hpp"

namespace gridbrace {

const std::vector<Node>& named_entries(const Node& parent, std::string_view key) {
  static const std::vector<Node> none;
  const Node* section = parent.find(key);
  if (section == nullptr || (section->is_list() && section->children.empty())) {
    return none;
  }
  for (const Node& entry : section->as_map()) {
    const bool has_separator = std::any_of(entry.key.begin(), entry.key.end(), [](char letter) {
      return letter == ',' || letter == ';' || letter == '"' || is_control(letter);
    });
    if (entry.key.empty() || has_separator || trimmed(entry.key) != entry.key) {
      throw InputError(entry.where,
                       fmt::format("the name {} cannot be written to CSV.", in_quotes(entry.key)),
                       "Choose one without commas, semicolons, quotes or blanks at its ends.");
    }
  }
  return section->children;
}

Node& section_in(Node& parent, const std::string& key, const Location& where) {
  auto found = std::ranges::find(parent.children, key, &Node::key);
  if (found == parent.children.end()) {
    found = parent.children.insert(found, {.key = key, .where = where});
  }
  if (found->children.empty() && !found->is_scalar()) {
    found->type = Node::Type::map;
  }
  return *found;
}

void refuse_together(const Node& map, std::initializer_list<std::string_view> keys) {
  const Node* first = nullptr;
  for (const std::string_view key : keys) {
    const Node* node = map.find(key);
    if (node != nullptr && first != nullptr) {
      throw InputError(node->where,
                       fmt::format("{} has both \"{}\" ({}) and \"{}\", which exclude each other.",
                                   in_quotes(map.key), first->key, first->where.text(), key),
                       "Remove one, or set it to null if it is inherited.");
    }
    first = node != nullptr ? node : first;
  }
}

double read_mvar_per_mw(const Node& power_factor) {
  constexpr double lowest = 0.01;
  const double cos_phi = power_factor.as_number({-1, 1});
  if (std::abs(cos_phi) < lowest) {
    throw InputError(power_factor.where,
                     fmt::format("a \"power_factor\" must be at least {} in size.", lowest),
                     "For reactive power alone, use \"q_mvar\".");
  }
  return std::sqrt(1 - cos_phi * cos_phi) / cos_phi;
}

void check_order(const Node& map, std::string_view lower_key, double lower,
                 std::string_view upper_key, double upper, std::string_view detail) {
  if (lower <= upper) {
    return;
  }
  const Node* low = map.find(lower_key);
  const Node* high = map.find(upper_key);
  const Location& where = low != nullptr ? low->where : map.where;
  const bool elsewhere = high != nullptr && high->where.text() != where.text();
  throw InputError(
      where,
      fmt::format("in {}, \"{}\" ({}) is above \"{}\" ({}{}){}.", in_quotes(map.key), lower_key,
                  lower, upper_key, upper, elsewhere ? ", from " + high->where.text() : "", detail),
      "Lower the first, or raise the second.");
}

void check_order(const Node& map, std::string_view lower_key, const Series& lower,
                 std::string_view upper_key, const Series& upper) {
  for (size_t step = 0; step < std::min(lower.size(), upper.size()); ++step) {
    if (lower[step] > upper[step]) {
      check_order(map, lower_key, lower[step], upper_key, upper[step],
                  fmt::format(" in step {}", step));
    }
  }
}

}  // namespace gridbrace
