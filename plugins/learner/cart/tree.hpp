/// Classification trees over features, and growing them from labelled schedules.
#pragma once

#include <gridbrace/model.hpp>
#include <paper/numerics.hpp>

namespace gridbrace::cart {

[[nodiscard]] inline double value_of(const Terms& terms, const double* features) {
  double sum = 0;
  for (const Term& term : terms) {
    sum += term.coefficient * features[term.column];
  }
  return sum;
}

struct Node {
  Terms terms;  ///< a point goes left if their sum is at most the threshold; empty in a leaf
  double threshold = 0;
  size_t left = 0;
  size_t right = 0;
  bool feasible = false;  ///< it is, or leads to, a feasible leaf

  [[nodiscard]] bool is_leaf() const { return terms.empty(); }
};

/// The root comes first.
struct Tree {
  std::vector<Node> nodes;

  [[nodiscard]] bool accepts(const double* features) const {
    const Node* node = nodes.data();
    while (!node->is_leaf()) {
      node = &nodes[value_of(node->terms, features) <= node->threshold ? node->left : node->right];
    }
    return node->feasible;
  }
};

struct Example {
  const double* features;
  bool feasible;
  double weight;  ///< how often it was sampled
};

/// A feature that a tree may split on. Of equally pure splits, that of the lowest rank wins.
struct Axis {
  int32_t feature;
  int32_t rank = 0;
  double range = 1;  ///< the width of its bounds
};

struct Growth {
  std::vector<Axis> axes;
  size_t max_terms = 1;  ///< above 1, splits may be oblique
};

/// CART with the Gini index and without pruning, so it classifies every example correctly. Where
/// no feature tells a feasible example from an infeasible one, their leaf is infeasible.
[[nodiscard]] Tree grow(std::vector<Example> examples, const Growth& growth, paper::Random& random);

}  // namespace gridbrace::cart
