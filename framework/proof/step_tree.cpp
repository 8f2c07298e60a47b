#include "proof/step_tree.hpp"

#include "proof/tuning.hpp"

namespace gridbrace::proof {

StepTree::StepTree(const Block& block, Relaxations& relaxations, size_t max_leaves)
    : block_(block), relaxations_(relaxations), max_leaves_(max_leaves) {
  nodes_.push_back({Region(block)});
  set_prices(std::vector<double>(block.columns.size()), {block.box});
}

std::optional<std::vector<double>> StepTree::set_feasible(std::span<const double> point) {
  feasible_point_.assign(point.begin(), point.end());
  feasible_values_.clear();
  lp_.reset(block_.box.lower, block_.box.upper);
  lp_.set_costs(prices_);
  for (const DenseRow& row : block_.rows) {
    lp_.add_row(row.lower, row.coefficients, row.upper);
  }
  for (size_t entry = 0; entry < point.size(); ++entry) {
    if (block_.has(entry)) {
      const double value = point[entry] - block_.entry_constants[entry];
      const double slack = std::ranges::count(block_.on_entries, entry) > 0 ? 0 : 2 * GB_TOLERANCE;
      lp_.add_row(value - slack, block_.entries[entry], value + slack);
    }
  }
  if (lp_.solve() != internal::CheckedLp::Outcome::optimal) {
    return std::nullopt;
  }
  feasible_values_.assign(lp_.values().begin(), lp_.values().end());
  return feasible_values_;
}

double StepTree::feasible_excess() {
  return feasible_values_.empty() ? 0 : internal::dot(prices_, feasible_values_) - bound();
}

std::optional<size_t> StepTree::find_leaf(size_t node, std::span<const double> values) const {
  if (nodes_[node].region) {
    return nodes_[node].region->holds(values) ? std::optional(node) : std::nullopt;
  }
  for (const size_t child : nodes_[node].children) {
    if (const auto leaf = find_leaf(child, values)) {
      return leaf;
    }
  }
  return std::nullopt;
}

std::optional<size_t> StepTree::covering_leaf(std::span<const double> values) const {
  const std::vector<double> point = block_.point_of(values);
  const auto node = std::ranges::find_if(nodes_, [&](const Node& own) {
    return own.region && own.region->covers(point, integrality_tolerance);
  });
  return node != nodes_.end() ? std::optional<size_t>(node - nodes_.begin()) : std::nullopt;
}

std::pair<size_t, size_t> StepTree::common_fork(size_t first, size_t second) const {
  while (nodes_[first].parent != nodes_[second].parent) {
    size_t& later = first > second ? first : second;
    later = nodes_[later].parent;
  }
  return {first, second};
}

bool StepTree::is_excluded(const Restriction& restriction, size_t node) const {
  for (; node != 0 && !restriction.excluded.empty(); node = nodes_[node].parent) {
    if (std::ranges::count(restriction.excluded, node) > 0) {
      return true;
    }
  }
  return false;
}

bool StepTree::admits(const Restriction& restriction, const Vertex& vertex) const {
  for (size_t place = 0; place < vertex.values.size(); ++place) {
    if (vertex.values[place] < restriction.limits.lower[place] - integrality_tolerance ||
        vertex.values[place] > restriction.limits.upper[place] + integrality_tolerance) {
      return false;
    }
  }
  return !is_excluded(restriction, vertex.leaf);
}

void StepTree::set_prices(std::vector<double> prices, const Restriction& restriction) {
  if (prices == prices_ && restriction == restriction_) {
    return;
  }
  prices_ = std::move(prices);
  restriction_ = restriction;
  queue_.clear();
  for (size_t index = 0; Node & node : nodes_) {
    if (node.region && !is_excluded(restriction, index)) {
      node.bound = node.region->quick_bound(prices_, restriction.limits);
      node.is_solved = false;
      if (node.bound < infinity) {
        queue_.emplace(node.bound, index);
      }
    }
    ++index;
  }
}

void StepTree::solve(size_t leaf) {
  Node& node = nodes_[leaf];
  queue_.erase({node.bound, leaf});
  node.bound = std::max(node.bound, node.region->solve(prices_, restriction_.limits, lp_));
  node.is_solved = true;
  if (node.bound < infinity) {
    queue_.emplace(node.bound, leaf);
  } else if (node.region->is_empty()) {
    const std::vector<std::string> scenarios = node.region->binding_scenarios();
    emptying_scenarios_.insert(scenarios.begin(), scenarios.end());
    node = {.parent = node.parent};
    --leaf_count_;
  }
}

void StepTree::visit_cheapest(auto&& visit) {
  // Bounds only rise, so whatever a visit changes comes later in the queue.
  std::set<size_t> visited;
  for (auto next = queue_.begin(); next != queue_.end();) {
    const auto [bound, leaf] = *next;
    if (!nodes_[leaf].is_solved) {
      solve(leaf);
    } else if (visited.contains(leaf)) {
      ++next;
      continue;
    } else if (const Visit outcome = visit(leaf); outcome == Visit::stop) {
      return;
    } else if (outcome == Visit::skip_leaf) {
      visited.insert(leaf);
    }
    next = queue_.lower_bound({bound, 0});
  }
}

double StepTree::bound() {
  double min = infinity;
  visit_cheapest([&](size_t leaf) {
    min = nodes_[leaf].bound;
    return Visit::stop;
  });
  return min;
}

std::vector<Vertex> StepTree::cheapest_vertices(size_t count) {
  std::vector<Vertex> vertices;
  visit_cheapest([&](size_t leaf) {
    if (!region(leaf).solution.empty()) {
      vertices.push_back({region(leaf).solution, leaf});
    }
    return vertices.size() < count ? Visit::skip_leaf : Visit::stop;
  });
  return vertices;
}

bool StepTree::raise_bound(double slack, int calls) {
  double passing = infinity;
  const auto note = [&](const std::vector<double>& values, size_t leaf) {
    if (const double cost = internal::dot(prices_, values);
        cost < passing && admits(restriction_, {values, leaf})) {
      passing = cost;
    }
  };
  if (!feasible_values_.empty() && restriction_.excluded.empty()) {
    note(feasible_values_, 0);
  }
  for (const auto& [bound, leaf] : queue_) {
    for (const Passed& passed : nodes_[leaf].passed) {
      if (passed.tolerance_mw <= 2 * tolerance_mw_) {
        note(passed.values, leaf);
      }
    }
  }
  const int64_t last_call = calls_ + calls;
  bool is_reached = true;
  visit_cheapest([&](size_t leaf) {
    if (nodes_[leaf].bound >= passing - slack) {
      return Visit::stop;
    }
    is_reached = calls_ < last_call;
    return is_reached && !work_on(leaf, passing) ? Visit::changed : Visit::stop;
  });
  return is_reached;
}

bool StepTree::work_on(size_t leaf, double ceiling) {
  Node& node = nodes_[leaf];
  const double before = node.bound;
  if (node.region->solution.empty() || examine({node.region->solution, leaf})) {
    return true;
  }
  if (node.region) {
    node.should_split = std::isfinite(ceiling)
                            ? node.bound - before < cutting_gain * (ceiling - before)
                            : node.rounds_of_cuts > node.region->open_commitments().size();
  }
  return false;
}

bool StepTree::has_passed(const Node& node, std::span<const double> point) const {
  return std::ranges::any_of(node.passed, [&](const Passed& passed) {
    return passed.tolerance_mw <= 2 * tolerance_mw_ &&
           std::ranges::equal(block_.point_of(passed.values), point, [&](double a, double b) {
             return std::abs(a - b) <= tolerance_mw_ / 4;
           });
  });
}

bool StepTree::examine(const Vertex& vertex) {
  const size_t leaf = vertex.leaf;
  Node& node = nodes_[leaf];
  Region& region = *node.region;
  std::vector<double> point = block_.point_of(vertex.values);
  for (size_t entry = 0; entry < point.size(); ++entry) {
    point[entry] =
        std::clamp(point[entry], region.entries().lower[entry], region.entries().upper[entry]);
  }
  if (relaxations_.empty() || has_passed(node, point)) {
    return true;
  }
  if (node.should_split && split_commitment(leaf, point)) {
    return false;
  }
  ++calls_;
  const RegionArrays arrays = region.arrays();
  const bool holds_feasible = !feasible_point_.empty() && region.covers(feasible_point_, 0);
  sdk::Separation found =
      relaxations_.separate(arrays.view(), {point, tolerance_mw_, node.effort},
                            holds_feasible ? feasible_point_ : std::span<const double>());
  if (!found.cuts.empty()) {
    for (sdk::Cut& cut : found.cuts) {
      region.add_cut(std::move(cut));
    }
    std::erase_if(node.passed, [&](const Passed& passed) { return !region.holds(passed.values); });
    ++node.rounds_of_cuts;
    solve(leaf);
    return false;
  }
  if (split_commitment(leaf, point) ||
      (!found.advice.empty() && follow_advice(leaf, point, found.advice.front()))) {
    return false;
  }
  std::erase_if(node.passed,
                [&](const Passed& passed) { return passed.tolerance_mw > 2 * tolerance_mw_; });
  node.passed.push_back({vertex.values, tolerance_mw_});
  return true;
}

/// Splits on the commitment whose fraction, times the unit's size, is largest. If that is already
/// whole, the point stays the cheapest of its child, which is therefore marked for another split.
bool StepTree::split_commitment(size_t leaf, std::span<const double> point) {
  const std::vector<size_t> open = region(leaf).open_commitments();
  if (open.empty() || leaf_count_ >= max_leaves_) {
    return false;
  }
  const auto fractional_mw = [&](size_t entry) {
    const double size_mw = block_.entry_box.upper[entry + block_.on_entries.size()];
    return (std::min(point[entry], 1 - point[entry]) + integrality_tolerance) * size_mw;
  };
  const size_t entry = *std::ranges::max_element(open, {}, fractional_mw);
  split(leaf, entry, 0, 1);
  if (std::min(point[entry], 1 - point[entry]) <= integrality_tolerance) {
    nodes_[nodes_[leaf].children[point[entry] > 0.5 ? 1 : 0]].should_split = true;
  }
  return true;
}

bool StepTree::follow_advice(size_t leaf, std::span<const double> point,
                             const sdk::SplitAdvice& advice) {
  Node& node = nodes_[leaf];
  const Box& box = node.region->entries();
  size_t farthest = 0;
  double offset = 0;
  for (size_t entry = 0; entry < point.size(); ++entry) {
    const double own =
        std::clamp(advice.obstacle[entry], box.lower[entry], box.upper[entry]) - point[entry];
    if (block_.has(entry) && entry >= block_.on_entries.size() &&
        std::abs(own) > std::abs(offset)) {
      farthest = entry;
      offset = own;
    }
  }
  if (std::abs(offset) > min_split_tolerances * tolerance_mw_ && leaf_count_ < max_leaves_) {
    split(leaf, farthest, point[farthest] + offset / 2, point[farthest] + offset / 2);
    return true;
  }
  if (node.effort < max_effort) {
    node.effort *= 2;
    return true;
  }
  unresolved_scenarios_.insert(advice.scenario);
  return false;
}

void StepTree::split(size_t leaf, size_t entry, double below, double above) {
  Node parent = std::exchange(nodes_[leaf], {.parent = nodes_[leaf].parent});
  queue_.erase({parent.bound, leaf});
  ++leaf_count_;
  for (const auto& [lower, upper] : {std::pair(-infinity, below), std::pair(above, infinity)}) {
    Node child{.region = parent.region->narrowed(entry, lower, upper),
               .parent = leaf,
               .bound = parent.bound};
    std::ranges::copy_if(parent.passed, std::back_inserter(child.passed),
                         [&](const Passed& passed) { return child.region->holds(passed.values); });
    if (child.bound < infinity) {
      queue_.emplace(child.bound, nodes_.size());
    }
    nodes_[leaf].children.push_back(nodes_.size());
    nodes_.push_back(std::move(child));
  }
}

std::set<std::string> StepTree::binding_scenarios() {
  const std::vector<Vertex> cheapest = cheapest_vertices(1);
  std::set<std::string> scenarios = emptying_scenarios_;
  for (const Vertex& vertex : cheapest) {
    const std::vector<std::string> own = region(vertex.leaf).binding_scenarios();
    scenarios.insert(own.begin(), own.end());
  }
  return scenarios;
}

}  // namespace gridbrace::proof
