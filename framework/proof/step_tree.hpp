/// Branch and cut on one step. The leaves of its tree are regions that together hold every feasible
/// point of the step, whatever the prices, so all that it learns at one set of prices lasts.
#pragma once

#include <deque>
#include <optional>
#include <set>

#include "proof/region.hpp"
#include "proof/relaxations.hpp"

namespace gridbrace::proof {

/// Values of a block's columns, and the leaf in which they lie.
struct Vertex {
  std::vector<double> values;
  size_t leaf;
};

/// What a branch of the search over the whole horizon leaves of a step.
struct Restriction {
  Box limits;                         ///< on the block's integer columns
  std::vector<size_t> excluded = {};  ///< nodes of the step's tree

  friend bool operator==(const Restriction&, const Restriction&) = default;
};

class StepTree {
 public:
  /// Both must outlive it.
  StepTree(const Block& block, Relaxations& relaxations, size_t max_leaves);

  [[nodiscard]] const Block& block() const { return block_; }
  [[nodiscard]] const Region& region(size_t leaf) const { return *nodes_[leaf].region; }
  [[nodiscard]] size_t leaf_count() const { return leaf_count_; }

  /// Notes a point that the audit has passed. Returns its columns, if the block's rows admit it.
  std::optional<std::vector<double>> set_feasible(std::span<const double> point);
  /// By how much that point's cost at the prices exceeds the bound.
  [[nodiscard]] double feasible_excess();
  /// The leaf below a node that still holds these values.
  [[nodiscard]] std::optional<size_t> find_leaf(size_t node, std::span<const double> values) const;

  /// The leaf whose box covers these values, whatever its cuts say.
  [[nodiscard]] std::optional<size_t> covering_leaf(std::span<const double> values) const;
  /// The children of the node at which the paths to two leaves part.
  [[nodiscard]] std::pair<size_t, size_t> common_fork(size_t first, size_t second) const;
  [[nodiscard]] bool admits(const Restriction& restriction, const Vertex& vertex) const;

  /// All that follows sees only what the restriction admits.
  void set_prices(std::vector<double> prices, const Restriction& restriction);
  /// No feasible point costs less at the prices. Infinite if there is none.
  [[nodiscard]] double bound();
  /// The cheapest vertex of each of the cheapest leaves.
  [[nodiscard]] std::vector<Vertex> cheapest_vertices(size_t count);

  /// How near the oracles' cuts must come to the feasible points.
  void set_tolerance(double tolerance_mw) { tolerance_mw_ = tolerance_mw; }
  /// Raises the bound until it is within `slack` of a point that passes, or the calls are spent.
  /// Returns whether it got there.
  bool raise_bound(double slack, int calls);
  /// Returns whether a vertex passes. If not, it is cut off or its leaf is split.
  bool examine(const Vertex& vertex);

  /// The scenarios whose cuts have emptied a leaf, or bind in the cheapest one.
  [[nodiscard]] std::set<std::string> binding_scenarios();
  /// The scenarios in which a failing point was accepted, because no cut or split would exclude it.
  [[nodiscard]] const std::set<std::string>& unresolved_scenarios() const {
    return unresolved_scenarios_;
  }

 private:
  /// A vertex that no cut excluded at this tolerance.
  struct Passed {
    std::vector<double> values;
    double tolerance_mw;
  };
  struct Node {
    std::optional<Region> region;  ///< of a leaf that is not empty
    size_t parent = 0;
    std::vector<size_t> children = {};
    double bound = -infinity;
    bool is_solved = false;  ///< at the prices
    bool should_split = false;
    size_t rounds_of_cuts = 0;
    double effort = 1;
    std::vector<Passed> passed = {};
  };
  using Entry = std::pair<double, size_t>;

  enum class Visit {
    stop,
    skip_leaf,  ///< go on with the other leaves
    changed     ///< the leaf was cut or split, so look for the cheapest again
  };

  /// Calls visit(leaf) on the cheapest leaf, after solving it, until that returns Visit::stop.
  void visit_cheapest(auto&& visit);
  [[nodiscard]] bool is_excluded(const Restriction& restriction, size_t node) const;
  void solve(size_t leaf);
  /// Returns whether the leaf's cheapest vertex passes.
  bool work_on(size_t leaf, double ceiling);
  [[nodiscard]] bool has_passed(const Node& node, std::span<const double> point) const;
  [[nodiscard]] bool split_commitment(size_t leaf, std::span<const double> point);
  [[nodiscard]] bool follow_advice(size_t leaf, std::span<const double> point,
                                   const sdk::SplitAdvice& advice);
  void split(size_t leaf, size_t entry, double below, double above);

  const Block& block_;
  Relaxations& relaxations_;
  size_t max_leaves_;
  std::deque<Node> nodes_;
  size_t leaf_count_ = 1;
  std::vector<double> prices_;
  Restriction restriction_;

  std::set<Entry> queue_;  ///< the leaves by their bounds
  internal::CheckedLp lp_;
  double tolerance_mw_ = 0;
  int64_t calls_ = 0;
  std::vector<double> feasible_point_;
  std::vector<double> feasible_values_;
  std::set<std::string> emptying_scenarios_;
  std::set<std::string> unresolved_scenarios_;
};

}  // namespace gridbrace::proof
