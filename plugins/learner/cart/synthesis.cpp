#include "synthesis.hpp"

#include <fmt/core.h>

#include <map>

namespace gridbrace::cart {
namespace {

/// A side of a split: the sum of the terms is at most `upper`.
struct Side {
  Terms terms;
  double upper;
  double highest;  ///< that the sum can be

  Side(const Node& node, bool left, const Synthesis& synthesis)
      : terms(node.terms), upper(left ? node.threshold : -node.threshold - synthesis.epsilon) {
    highest = 0;
    for (Term& term : terms) {
      term.coefficient *= left ? 1 : -1;
      const gb_feature& feature = synthesis.features[term.column];
      highest += term.coefficient * (term.coefficient > 0 ? feature.upper : feature.lower);
    }
    if (terms.size() == 1 && std::abs(terms[0].coefficient) == 1 &&
        synthesis.features[terms[0].column].role == GB_GENERATOR_ON) {
      upper = std::floor(upper);
    }
  }
};

/// Algorithm 1's masking term over M: 0 on the active path, and at least 1 elsewhere.
struct Mask {
  Terms terms;
  double constant = 0;

  [[nodiscard]] Mask unless(int32_t binary, bool value) const {
    Mask longer = *this;
    longer.terms.push_back({binary, value ? -1.0 : 1.0});
    longer.constant += value ? 1 : 0;
    return longer;
  }
};

void add_masked(Side side, const Mask& mask, Model& model) {
  const double big_m = side.highest - side.upper;
  if (big_m <= 0) {
    return;
  }
  for (const Term& term : mask.terms) {
    side.terms.push_back({term.column, -big_m * term.coefficient});
  }
  model.add_at_most(std::move(side.terms), side.upper + big_m * mask.constant);
}

struct Turn {
  size_t node;
  bool left;
};
using Path = std::vector<Turn>;

/// The ways from the root to each feasible leaf.
std::vector<Path> feasible_paths(const Tree& tree) {
  std::vector<Path> paths;
  std::vector<std::pair<size_t, Path>> open{{0, {}}};
  while (!open.empty()) {
    auto [index, path] = std::move(open.back());
    open.pop_back();
    const Node& node = tree.nodes[index];
    if (node.feasible && node.is_leaf()) {
      paths.push_back(std::move(path));
    } else if (node.feasible) {
      for (const bool left : {false, true}) {
        open.emplace_back(left ? node.left : node.right, path).second.push_back({index, left});
      }
    }
  }
  return paths;
}

}  // namespace

void Synthesis::add_by_splits(const Tree& tree, Model& model) const {
  std::vector<std::pair<size_t, Mask>> open{{0, {}}};
  while (!open.empty()) {
    const auto [index, mask] = std::move(open.back());
    open.pop_back();
    const Node& node = tree.nodes[index];
    if (node.is_leaf() || !node.feasible) {
      continue;
    }
    const bool has_choice = tree.nodes[node.left].feasible && tree.nodes[node.right].feasible;
    const int32_t goes_left = has_choice ? model.add_binary(step) : -1;
    for (const bool left : {true, false}) {
      const size_t child = left ? node.left : node.right;
      if (tree.nodes[child].feasible) {
        open.emplace_back(child, has_choice ? mask.unless(goes_left, left) : mask);
        add_masked(Side(node, left, *this), open.back().second, model);
      }
    }
  }
}

void Synthesis::add_by_leaves(const Tree& tree, Model& model) const {
  const std::vector<Path> paths = feasible_paths(tree);
  if (paths.size() < 2) {
    add_by_splits(tree, model);  // which then needs no binary
    return;
  }
  // Sides that bound the same sum share a row: sum <= the bound of the chosen leaf.
  struct Row {
    Side side;
    std::map<int32_t, double> upper_by_leaf;
  };
  std::map<std::vector<std::pair<int32_t, double>>, Row> rows;
  Terms one_leaf;
  for (const Path& path : paths) {
    const int32_t leaf = model.add_binary(step);
    one_leaf.push_back({leaf, 1});
    for (const Turn& turn : path) {
      const Side side(tree.nodes[turn.node], turn.left, *this);
      std::vector<std::pair<int32_t, double>> sum;
      for (const Term& term : side.terms) {
        sum.emplace_back(term.column, term.coefficient);
      }
      auto& uppers = rows.try_emplace(sum, Row{side}).first->second.upper_by_leaf;
      double& upper = uppers.try_emplace(leaf, side.highest).first->second;
      upper = std::min(upper, side.upper);
    }
  }
  model.add_equal(std::move(one_leaf), 1);
  for (auto& [sum, row] : rows) {
    for (const auto& [leaf, upper] : row.upper_by_leaf) {
      row.side.terms.push_back({leaf, row.side.highest - upper});
    }
    model.add_at_most(std::move(row.side.terms), row.side.highest);
  }
}

std::string Synthesis::rules(const Tree& tree) const {
  const std::string subject = step == GB_NO_STEP ? "the horizon" : fmt::format("step {}", step);
  std::string text;
  for (const Path& path : feasible_paths(tree)) {
    for (const Turn& turn : path) {
      text += &turn == path.data() ? subject + " holds if " : " and ";
      const Node& node = tree.nodes[turn.node];
      for (const Term& term : node.terms) {
        const bool negative = term.coefficient < 0;
        text += &term == node.terms.data() ? (negative ? "-" : "") : (negative ? " - " : " + ");
        if (std::abs(term.coefficient) != 1) {
          text += fmt::format("{:.4g} ", std::abs(term.coefficient));
        }
        text += features[term.column].name;
      }
      text += fmt::format(" {} {:.6g}", turn.left ? "<=" : ">", node.threshold);
    }
    text += path.empty() ? "" : "\n";
  }
  return text;
}

}  // namespace gridbrace::cart
