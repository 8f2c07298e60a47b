#include "tree.hpp"

#include <array>
#include <numeric>

namespace gridbrace::cart {
namespace {

/// Values closer than this differ by a solver's rounding, so no split passes between them.
constexpr double min_gap = 1e-7;
constexpr double impurity_tolerance = 1e-9;

/// Logistic regression takes damped Newton steps, until the squared Newton decrement is this small.
constexpr double converged_decrement = 1e-4;
constexpr int max_newton_steps = 25;
/// Keeps the weights of separable examples finite, and so turns the plane to the widest margin.
constexpr double logistic_ridge = 1e-3;
/// A term with less than this share of the largest term's effect leaves an oblique split.
constexpr double min_effect = 1e-3;

struct Split {
  Terms terms;
  double threshold = 0;
  double impurity = infinity;  ///< the Gini indices of both sides, times their weights
};

/// The weights of infeasible and of feasible examples.
using Tally = std::array<double, 2>;

Tally tally_of(std::span<const Example> examples) {
  Tally tally{};
  for (const Example& example : examples) {
    tally[example.feasible ? 1 : 0] += example.weight;
  }
  return tally;
}

double weighted_gini(const Tally& tally) { return 2 * tally[0] * tally[1] / (tally[0] + tally[1]); }

/// The purest threshold on a sum of terms, midway between two examples.
Split split_along(Terms terms, std::span<const Example> examples) {
  std::vector<std::pair<double, const Example*>> line;
  line.reserve(examples.size());
  for (const Example& example : examples) {
    line.emplace_back(value_of(terms, example.features), &example);
  }
  std::sort(line.begin(), line.end());
  Split best{std::move(terms)};
  Tally left{};
  Tally right = tally_of(examples);
  for (size_t i = 0; i + 1 < line.size(); ++i) {
    const auto& [value, example] = line[i];
    left[example->feasible ? 1 : 0] += example->weight;
    right[example->feasible ? 1 : 0] -= example->weight;
    const double impurity = weighted_gini(left) + weighted_gini(right);
    if (line[i + 1].first - value > min_gap && impurity < best.impurity) {
      best.impurity = impurity;
      best.threshold = std::midpoint(value, line[i + 1].first);
    }
  }
  return best;
}

/// The normal of the plane by which logistic regression separates the examples.
Terms logistic_direction(std::span<const Axis> axes, std::span<const Example> examples) {
  const size_t size = axes.size() + 1;  // the last weight is the intercept
  std::vector<double> rows;
  for (const Example& example : examples) {
    for (const Axis& axis : axes) {
      rows.push_back((example.features[axis.feature] - examples[0].features[axis.feature]) /
                     axis.range);
    }
    rows.push_back(1);
  }
  std::vector<double> weights(size);
  for (int iteration = 0; iteration < max_newton_steps; ++iteration) {
    paper::NormalEquations hessian(size, logistic_ridge);
    std::vector<double> descent;
    for (const double weight : weights) {
      descent.push_back(-logistic_ridge * weight);
    }
    for (size_t e = 0; e < examples.size(); ++e) {
      const auto row = std::span(rows).subspan(e * size, size);
      const double score = std::inner_product(row.begin(), row.end(), weights.begin(), 0.0);
      const double chance = 1 / (1 + std::exp(-score));
      hessian.add(row, chance * (1 - chance));
      for (size_t k = 0; k < size; ++k) {
        descent[k] += ((examples[e].feasible ? 1 : 0) - chance) * row[k];
      }
    }
    hessian.factor();
    const std::vector<double> step = hessian.solve(descent);
    const double decrement = std::inner_product(step.begin(), step.end(), descent.begin(), 0.0);
    if (decrement < converged_decrement) {
      break;
    }
    const double damping = 1 / (1 + std::sqrt(decrement / static_cast<double>(examples.size())));
    for (size_t k = 0; k < size; ++k) {
      weights[k] += damping * step[k];
    }
  }

  double largest_effect = 0;
  double largest_coefficient = 0;
  for (size_t k = 0; k < axes.size(); ++k) {
    largest_effect = std::max(largest_effect, std::abs(weights[k]));
    largest_coefficient = std::max(largest_coefficient, std::abs(weights[k]) / axes[k].range);
  }
  Terms terms;
  for (size_t k = 0; k < axes.size(); ++k) {
    if (std::abs(weights[k]) > min_effect * largest_effect) {
      terms.push_back({axes[k].feature, weights[k] / axes[k].range / largest_coefficient});
    }
  }
  return terms;
}

/// Has infinite impurity if nothing tells the examples apart.
Split best_split(std::span<const Example> examples, const Growth& growth, paper::Random& random) {
  Split best;
  int32_t best_rank = 0;
  size_t ties = 0;
  std::vector<std::pair<double, Axis>> varying;
  for (const Axis& axis : growth.axes) {
    Split split = split_along({{axis.feature, 1}}, examples);
    if (split.impurity == infinity) {
      continue;
    }
    varying.emplace_back(split.impurity, axis);
    const bool tied = std::abs(split.impurity - best.impurity) <= impurity_tolerance;
    if (tied ? axis.rank < best_rank : split.impurity < best.impurity) {
      ties = 0;
    } else if (!tied || axis.rank > best_rank) {
      continue;
    }
    if (random.below(++ties) == 0) {  // gives each of the tied splits the same chance
      best = std::move(split);
      best_rank = axis.rank;
    }
  }
  if (growth.max_terms < 2 || varying.size() < 2 || best.impurity == 0) {
    return best;
  }
  std::stable_sort(varying.begin(), varying.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  std::vector<Axis> axes;
  for (size_t k = 0; k < std::min(varying.size(), growth.max_terms); ++k) {
    axes.push_back(varying[k].second);
  }
  Split oblique = split_along(logistic_direction(axes, examples), examples);
  return oblique.impurity < best.impurity - impurity_tolerance ? oblique : best;
}

}  // namespace

Tree grow(std::vector<Example> examples, const Growth& growth, paper::Random& random) {
  Tree tree;
  std::vector<std::span<Example>> members{examples};  // of each node
  for (size_t index = 0; index < members.size(); ++index) {
    const std::span<Example> own = members[index];
    const Tally tally = tally_of(own);
    Node& node = tree.nodes.emplace_back();
    node.feasible = tally[0] == 0;
    if (tally[0] == 0 || tally[1] == 0) {
      continue;
    }
    Split split = best_split(own, growth, random);
    if (split.impurity == infinity) {
      continue;
    }
    node = {std::move(split.terms), split.threshold, members.size(), members.size() + 1};
    const auto middle = std::stable_partition(own.begin(), own.end(), [&](const Example& example) {
      return value_of(node.terms, example.features) <= node.threshold;
    });
    members.emplace_back(own.begin(), middle);
    members.emplace_back(middle, own.end());
  }
  for (auto node = tree.nodes.rbegin(); node != tree.nodes.rend(); ++node) {
    if (!node->is_leaf()) {
      node->feasible = tree.nodes[node->left].feasible || tree.nodes[node->right].feasible;
    }
  }
  return tree;
}

}  // namespace gridbrace::cart
