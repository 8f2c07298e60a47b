#include <doctest/doctest.h>

#include <numeric>
#include <synthesis.hpp>

#include "world.hpp"

namespace gridbrace::test {
namespace {

using cart::Tree;
using enum World::Column;

constexpr double epsilon = 1e-4;
const std::vector<gb_feature> box_features{{"on", GB_GENERATOR_ON, 0, 0, 0, 1},
                                           {"mw", GB_GENERATOR_MW, 0, 0, 0, 3},
                                           {"reserve", GB_RESERVE_MW, -1, 0, -40, 25},
                                           {"level", GB_STORAGE_MWH, 0, 0, 0.2, 0.9}};

/// Often at a bound, where an M that is too small would show.
std::vector<double> random_point(paper::Random& random) {
  std::vector<double> point;
  for (const gb_feature& feature : box_features) {
    const bool at_bound = feature.role == GB_GENERATOR_ON || random.below(4) == 0;
    const double share = at_bound ? std::round(random.uniform()) : random.uniform();
    point.push_back(std::lerp(feature.lower, feature.upper, share));
  }
  return point;
}

size_t add_random_subtree(Tree& tree, int depth, bool oblique, paper::Random& random) {
  const size_t index = tree.nodes.size();
  tree.nodes.push_back({.feasible = random.below(2) == 0});
  if (depth > 0 && random.below(6) > 0) {
    const auto first = static_cast<int32_t>(random.below(4));
    cart::Node node{{{first, 1}}};
    if (oblique) {
      node.terms = {{first, random.normal()}, {(first + 1) % 4, random.normal()}};
    }
    node.threshold = std::midpoint(cart::value_of(node.terms, random_point(random).data()),
                                   cart::value_of(node.terms, random_point(random).data()));
    node.left = add_random_subtree(tree, depth - 1, oblique, random);
    node.right = add_random_subtree(tree, depth - 1, oblique, random);
    node.feasible = tree.nodes[node.left].feasible || tree.nodes[node.right].feasible;
    tree.nodes[index] = node;
  }
  return index;
}

/// Whether the point's path passes a threshold by less than epsilon, or by a rounding error.
bool is_in_margin(const Tree& tree, const double* point) {
  for (const cart::Node* node = tree.nodes.data(); !node->is_leaf();) {
    const double excess = cart::value_of(node->terms, point) - node->threshold;
    if (excess > 0 && excess < epsilon) {
      return true;
    }
    node = &tree.nodes[excess <= 0 ? node->left : node->right];
  }
  return false;
}

std::vector<Model> both_encodings(const Tree& tree) {
  std::vector<Model> models(2, Model{.first_column = 4});
  const cart::Synthesis synthesis{box_features, epsilon};
  synthesis.add_by_splits(tree, models[0]);
  synthesis.add_by_leaves(tree, models[1]);
  return models;
}

Tree tree_of(const std::vector<std::vector<double>>& points,
             const std::function<bool(const std::vector<double>&)>& label, size_t max_terms) {
  std::vector<cart::Example> examples;
  for (const std::vector<double>& point : points) {
    examples.push_back({point.data(), label(point), 1});
  }
  paper::Random random(1);
  return cart::grow(examples, {{{0}, {1, 0, 3}, {2, 0, 65}, {3, 0, 0.7}}, max_terms}, random);
}

std::vector<std::vector<double>> random_points(size_t count, uint64_t seed) {
  paper::Random random(seed);
  std::vector<std::vector<double>> points(count);
  std::generate(points.begin(), points.end(), [&] { return random_point(random); });
  return points;
}

}  // namespace

TEST_CASE("the MILP form of a random tree accepts exactly what the tree accepts") {
  paper::Random random(11);
  std::map<bool, int> verdicts;
  for (int trial = 0; trial < 200; ++trial) {
    CAPTURE(trial);
    Tree tree;
    add_random_subtree(tree, 5, trial % 2 == 1, random);
    for (const Model& model : both_encodings(tree)) {
      if (!tree.nodes[0].feasible) {
        CHECK(model.row_count() == 0);
        continue;
      }
      for (int probe = 0; probe < 25; ++probe) {
        const std::vector<double> point = random_point(random);
        const bool accepted = tree.accepts(point.data());
        ++verdicts[accepted];
        CHECK(admits(model.raw(), point) == (accepted && !is_in_margin(tree, point.data())));
      }
    }
  }
  CHECK(std::min(verdicts[true], verdicts[false]) > 2000);
}

TEST_CASE("a threshold belongs to the left, and the right begins epsilon beyond it") {
  const cart::Node no{.feasible = false};
  const cart::Node yes{.feasible = true};
  const Tree outside{{{{{1, 1}}, 1, 1, 2, true}, yes, {{{1, 1}}, 2, 3, 4, true}, no, yes}};
  for (const Model& model : both_encodings(outside)) {
    for (const auto& [mw, admitted] : std::map<double, bool>{{1, true},
                                                             {1 + epsilon / 10, false},
                                                             {2, false},
                                                             {2 + epsilon / 2, false},
                                                             {2 + epsilon, true}}) {
      CHECK(admits(model.raw(), std::vector<double>{1, mw, 0, 0.5}) == admitted);
    }
  }
  CHECK(both_encodings(outside)[0].column_count() == 1);  // only the root leaves a choice
  CHECK(cart::Synthesis{box_features, epsilon, 3}.rules(outside) ==
        "step 3 holds if mw <= 1\nstep 3 holds if mw > 1 and mw > 2\n");
}

TEST_CASE("a grown tree classifies all its examples, however tangled") {
  const auto points = random_points(300, 5);
  const auto label = [](const std::vector<double>& x) {
    return std::sin(x[2] * x[1]) > x[0] - 0.5;
  };
  for (const size_t max_terms : {1, 4}) {
    const Tree tree = tree_of(points, label, max_terms);
    for (const std::vector<double>& point : points) {
      CHECK(tree.accepts(point.data()) == label(point));
    }
  }
}

TEST_CASE("the root is the split of least Gini impurity, midway between examples") {
  // Along mw the labels are 0 1 0 0 1 1 1: the thresholds leave 8/3, 17/5, 17/6, 3/2, 12/5 and 3.
  const std::vector<bool> labels{false, true, false, false, true, true, true};
  std::vector<std::vector<double>> points;
  for (size_t i = 0; i < labels.size(); ++i) {
    points.push_back({0, static_cast<double>(i), 0, 0});
  }
  const auto label = [&](const std::vector<double>& x) {
    return labels[static_cast<size_t>(x[1])];
  };
  CHECK(tree_of(points, label, 1).nodes[0].threshold == 3.5);
}

TEST_CASE("examples that no feature tells apart count as infeasible") {
  const std::vector<std::vector<double>> points{{0, 1, 0, 0, 1}, {0, 1, 0, 0, 0}};
  const Tree tree = tree_of(
      points, [](const std::vector<double>& x) { return x[4] > 0; }, 4);
  CHECK_FALSE(tree.accepts(points[0].data()));
}

TEST_CASE("oblique splits learn a slanted boundary with a smaller, truer tree") {
  const auto label = [](const std::vector<double>& x) {
    return x[1] + 0.05 * x[2] - 2 * x[3] < 0.1;
  };
  const auto errors_of = [&](const Tree& tree) {
    const auto unseen = random_points(2000, 9);
    return std::count_if(unseen.begin(), unseen.end(),
                         [&](const auto& x) { return tree.accepts(x.data()) != label(x); });
  };
  const Tree axis = tree_of(random_points(200, 8), label, 1);
  const Tree oblique = tree_of(random_points(200, 8), label, 4);
  CHECK(oblique.nodes.size() == 3);
  CHECK(3 * errors_of(oblique) < errors_of(axis));
}

TEST_CASE("cart's lesson admits just the samples that the oracles passed") {
  World world;
  SUBCASE("with independent steps") {
    world.add_step_rule([](const double* x) { return 0.3 - std::abs(x[mw1] + x[mw2] - 2.5); });
  }
  const auto ramp = [](const double* x) { return x[2 * per_step + mw1] - x[per_step + mw1] - 0.1; };
  SUBCASE("with a step's constraint that reads another step") { world.add_horizon_rule(ramp, 2); }
  SUBCASE("with a constraint of no step") { world.add_horizon_rule(ramp, GB_NO_STEP); }

  const Rig sampler("local_search", {{"window", "30"}}, world.setup());
  const gb_round round = world.run_round(World::plain_schedule(), sampler);
  for (const Options& options : {Options{}, {{"splits", "oblique"}, {"encoding", "leaves"}}}) {
    const Rig learner("cart", options, world.setup());
    const gb_lesson lesson = world.teach(learner, round);
    CHECK(lesson.effect == GB_LESSON_REPLACES);
    std::map<bool, int> verdicts;
    for (const World::Sample& sample : world.samples) {
      const bool passed = sample.oracle_violations == std::vector<double>(World::steps + 1);
      ++verdicts[passed];
      CHECK(admits(*lesson.model, sample.features) == passed);
    }
    CHECK(std::min(verdicts[true], verdicts[false]) > 3);
  }
}

TEST_CASE("cart goes on when every sample is infeasible") {
  World world;
  world.add_step_rule([](const double*) { return 1.0; });
  const gb_round round =
      world.run_round(World::plain_schedule(), Rig("local_search", {}, world.setup()));
  const Rig learner("cart", {}, world.setup());
  const gb_lesson lesson = world.teach(learner, round);
  CHECK(lesson.effect == GB_LESSON_REPLACES);
  CHECK(lesson.model->row_count == 0);
}

TEST_CASE("cart does not take an oracle that was not asked for a pass") {
  World world;
  world.add_step_rule([](const double* x) { return x[mw1] > 2.5 ? std::nan("") : 2.2 - x[mw1]; });
  for (const double mw : {2.0, 2.9}) {
    std::vector<double> schedule = World::plain_schedule();
    schedule[mw1] = mw;
    world.evaluate(schedule);
  }
  const Rig learner("cart", {}, world.setup());
  CHECK(world.teach(learner, {}).model->row_count == 0);
}

}  // namespace gridbrace::test
