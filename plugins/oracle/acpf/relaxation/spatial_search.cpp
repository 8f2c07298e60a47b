#include "relaxation/spatial_search.hpp"

#include "relaxation/tuning.hpp"

namespace gridbrace::acpf {
namespace {

struct Node {
  OuterApproximation relaxation;
  double bound;
};

/// For each relation, an estimate of how much of the gap `missing` is due to its envelope.
std::vector<double> gap_contributions(const OuterApproximation& node, double missing) {
  const std::span<const double> values = node.values();
  std::vector<double> priced;
  std::vector<double> unpriced;
  for (const Relation& relation : node.program().relations) {
    const double price = node.shadow_prices()[relation.output];
    const double truth = output_at(relation, values);
    double error = std::abs(values[relation.output] - truth);
    double priced_error = error;
    if (std::holds_alternative<Square>(relation.rule)) {
      // Tangents cut off an output that is too low. In a pool only the sum of the outputs counts.
      const std::optional<Affine> secant = estimator(relation, Side::above, values, node.ranges());
      const double room =
          std::min(node.ranges()[relation.output].upper, secant ? secant->at(values) : infinity) -
          truth;
      error = std::max(0.0, std::min(values[relation.output] - truth, room));
      priced_error = price < 0 ? std::max(0.0, room) : 0;
    }
    priced.push_back(std::abs(price) * priced_error);
    unpriced.push_back(priced.back() + tuning::idle_weight * relation.weight * error);
  }
  // Where the prices explain little, the relaxation has slack that they do not show.
  const double explained = std::accumulate(priced.begin(), priced.end(), 0.0);
  return explained > tuning::explained_share * missing ? priced : unpriced;
}

std::vector<Variable> arguments_to_tighten(const Program& program,
                                           std::span<const double> contributions) {
  const double worst = std::ranges::max(contributions);
  std::vector<Variable> firsts;
  std::vector<Variable> others;
  std::vector<Variable> own;
  for (size_t index = 0; index < contributions.size(); ++index) {
    if (contributions[index] > tuning::tightened_share * worst) {
      own.clear();
      list_arguments(program.relations[index], own);
      // Like arguments follow each other, so that each LP starts near its optimum.
      firsts.push_back(own.front());
      others.insert(others.end(), own.begin() + 1, own.end());
    }
  }
  std::vector<bool> is_listed(program.ranges.size());
  firsts.insert(firsts.end(), others.begin(), others.end());
  std::erase_if(firsts, [&](Variable variable) {
    const bool was_listed = is_listed[variable];
    is_listed[variable] = true;
    return was_listed;
  });
  return firsts;
}

/// Narrows the ranges of these variables by minimising and maximising each.
void tighten(OuterApproximation& node, std::span<const Variable> variables, double tolerance,
             size_t max_work) {
  // The node keeps its own basis and rows.
  OuterApproximation copy = node;
  std::vector<Range> reached(variables.size(), {infinity, -infinity});
  const auto note_solution = [&] {
    for (size_t index = 0; Range & own : reached) {
      const double value = copy.values()[variables[index++]];
      own = {std::min(own.lower, value), std::max(own.upper, value)};
    }
  };
  for (const double sign : {-1.0, 1.0}) {
    for (size_t index = 0; index < variables.size() && node.work() < max_work; ++index) {
      // An end that some solution has all but reached cannot move far.
      const Variable variable = variables[index];
      const Range known = copy.ranges()[variable];
      note_solution();
      if ((sign > 0 ? reached[index].lower - known.lower : known.upper - reached[index].upper) <
          tuning::reached_share * known.width()) {
        continue;
      }
      const double least =
          copy.minimise(Affine::of(variable, sign), {tolerance, tuning::rounds_per_tightening}) -
          tuning::range_margin;
      const Range range = least == infinity ? Range{1, 0}
                          : sign > 0        ? Range{.lower = least}
                                            : Range{.upper = -least};
      node.narrow(variable, range);
      copy.narrow(variable, range);
    }
    copy.propagate();
  }
  node.propagate();
}

class SpatialSearch {
 public:
  SpatialSearch(Variable objective, SearchGoal goal)
      : objective_(objective), goal_(std::move(goal)) {}

  double run(const OuterApproximation& root) {
    Node first{root, -infinity};
    // Without the cutoff, a relaxation that is tight enough proves more than was asked.
    first.bound = first.relaxation.minimise(Affine::of(objective_),
                                            {goal_.tolerance, tuning::rounds_per_solve});
    if (is_settled(first)) {
      return first.bound;
    }
    open_.push_back(std::move(first));
    for (int count = 0; count < goal_.max_nodes && !open_.empty(); ++count) {
      const auto lowest = std::ranges::min_element(open_, {}, &Node::bound);
      if (is_settled(*lowest) || goal_.cutoff < goal_.useless || root.work() > goal_.max_work) {
        break;
      }
      Node node = std::move(*lowest);
      open_.erase(lowest);
      explore(std::move(node), root.ranges());
    }
    double bound = std::min(goal_.cutoff, unsplittable_bound_);
    for (const Node& node : open_) {
      bound = std::min(bound, node.bound);
    }
    return bound;
  }

 private:
  [[nodiscard]] bool is_settled(const Node& node) const {
    return node.bound >= std::min(goal_.cutoff, unsplittable_bound_) - goal_.tolerance;
  }

  void solve(Node& node) const {
    node.relaxation.propagate();
    node.bound = std::max(
        node.bound,
        node.relaxation.minimise(Affine::of(objective_),
                                 {goal_.tolerance, tuning::rounds_per_solve, goal_.cutoff}));
  }

  void keep(Node node) {
    if (node.bound < goal_.cutoff) {
      open_.push_back(std::move(node));
    }
  }

  /// Tightens the node if that gains enough, and else splits it.
  void explore(Node node, std::span<const Range> first_ranges) {
    OuterApproximation& relaxation = node.relaxation;
    const Program& program = relaxation.program();
    goal_.cutoff = std::min(goal_.cutoff, goal_.guess_nearby(relaxation.values()));
    if (is_settled(node) || goal_.cutoff < goal_.useless || program.relations.empty()) {
      return keep(std::move(node));
    }
    const double before = node.bound;
    const double missing = goal_.cutoff - before;
    relaxation.narrow(objective_, {.upper = goal_.cutoff});
    tighten(relaxation, arguments_to_tighten(program, gap_contributions(relaxation, missing)),
            missing, goal_.max_work);
    solve(node);
    if (is_settled(node) || node.bound - before > tuning::tightening_gain * missing) {
      return keep(std::move(node));
    }
    const std::vector<double> contributions =
        gap_contributions(relaxation, goal_.cutoff - node.bound);
    const auto worst = std::ranges::max_element(contributions);
    if (*worst < tuning::min_contribution * goal_.tolerance) {
      unsplittable_bound_ = std::min(unsplittable_bound_, node.bound);
      return;
    }
    const auto [variable, at] =
        choose_split(program.relations[worst - contributions.begin()], relaxation.values(),
                     relaxation.ranges(), first_ranges);
    for (const Range half : {Range{.upper = at}, Range{.lower = at}}) {
      Node child = node;
      child.relaxation.narrow(variable, half);
      solve(child);
      keep(std::move(child));
    }
  }

  Variable objective_;
  SearchGoal goal_;
  std::vector<Node> open_;
  double unsplittable_bound_ = infinity;  ///< the least bound of the nodes that no split would help
};

}  // namespace

double bound_from_below(const OuterApproximation& root, Variable objective, SearchGoal goal) {
  return SpatialSearch(objective, std::move(goal)).run(root);
}

}  // namespace gridbrace::acpf
