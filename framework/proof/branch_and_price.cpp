#include "proof/branch_and_price.hpp"

#include <fmt/core.h>

#include "proof/repair.hpp"
#include "proof/tuning.hpp"
#include "support/log.hpp"

namespace gridbrace::proof {

BranchAndPrice::BranchAndPrice(const Context& context)
    : context_(context),
      lagrangian_(context_.decomposition, context_.trees, context_.solver),
      brancher_(context_.decomposition.milp) {}

/// Most of the first cuts only have to show that a commitment fails, and while whole decisions hold
/// the bound down, finer cuts would be wasted. So the accuracy follows the gap.
void BranchAndPrice::adapt_accuracy(double bound) {
  const ProofState& state = context_.state;
  const double gap =
      state.has_schedule()
          ? state.cost() - bound
          : gap_share_without_schedule * context_.decomposition.step_cost_range * step_count();
  const double wanted =
      std::max(accuracy_share_ * std::max(gap, state.allowed_gap()), state.audit_slack());
  accuracy_ = std::min(accuracy_, wanted);
  for (StepTree& tree : context_.trees) {
    tree.set_tolerance(cut_share * accuracy_ / context_.decomposition.cost_per_mw);
  }
}

bool BranchAndPrice::refine() {
  if (accuracy_share_ <= min_accuracy_share || accuracy_ <= context_.state.audit_slack()) {
    return false;
  }
  accuracy_share_ /= 2;
  accuracy_ /= 2;
  adapt_accuracy(-infinity);
  return true;
}

bool BranchAndPrice::return_to_root() {
  if (root_) {
    lagrangian_.update_bound(*root_);
    context_.state.note_bound(root_->bound);
  }
  return root_.has_value();
}

/// Has the tree examine the vertices that the master uses. Returns whether all pass.
bool BranchAndPrice::examine_used(const Branch& branch, size_t step) {
  bool do_all_pass = true;
  for (const Proposal& proposal : branch.proposals[step]) {
    if (proposal.weight > integrality_tolerance && proposal.leaf) {
      const auto leaf = context_.trees[step].find_leaf(*proposal.leaf, proposal.entries->values);
      do_all_pass =
          leaf && context_.trees[step].examine({proposal.entries->values, *leaf}) && do_all_pass;
    }
  }
  return do_all_pass;
}

bool BranchAndPrice::price(Branch& branch, int masters) {
  if (context_.host.cancelled()) {
    throw Stop{};
  }
  return lagrangian_.improve_prices(branch, master_share * accuracy_, context_.state.cutoff(),
                                    masters);
}

BranchAndPrice::Round BranchAndPrice::play_round(Branch& branch) {
  const double value_before = branch.master_value;
  const bool has_converged = price(branch, round_size_ - 2);
  if (branch.bound >= context_.state.cutoff()) {
    return {.is_settled = true};
  }
  lagrangian_.update_bound(branch);
  const double uncut = branch.bound_at_prices;
  const double slack = step_share * accuracy_ / step_count();
  std::atomic<bool> are_bounds_met = true;
  std::atomic<bool> do_all_pass = true;
  context_.relaxations.for_each_step([&](size_t step) {
    if (!context_.trees[step].raise_bound(slack, round_size_)) {
      are_bounds_met = false;
    }
    if (!examine_used(branch, step)) {
      do_all_pass = false;
    }
  });
  round_size_ = std::min(2 * round_size_, max_round_size);
  lagrangian_.update_bound(branch);
  const bool is_steady = branch.limits.empty() && branch.exclusions.empty() &&
                         std::abs(branch.master_value - value_before) < master_share * accuracy_;
  return {.is_settled = has_converged && are_bounds_met && (do_all_pass || is_steady) &&
                        !(branch.misses_rows && lagrangian_.raise_penalty()),
          .gain_of_cuts = branch.bound_at_prices - uncut};
}

void BranchAndPrice::solve_root(int64_t max_calls) {
  ProofState& state = context_.state;
  Branch& root = *root_;
  adapt_accuracy(root.bound);
  for (int stalled_rounds = 0; !state.is_finished() && stalled_rounds < max_stalled_rounds &&
                               context_.relaxations.calls() < max_calls;) {
    const double before = root.bound;
    const double accuracy = accuracy_;
    if (root.master_value - root.bound > master_share * accuracy_ &&
        context_.relaxations.calls() > 0) {
      lagrangian_.try_dispatch(root);
    }
    const Round round = play_round(root);
    state.note_bound(root.bound);
    log(LogLevel::debug,
        fmt::format("proof: bound {:.4f}, master {:.4f}, accuracy {:.3g}, {} calls", root.bound,
                    root.master_value, accuracy_, context_.relaxations.calls()));
    adapt_accuracy(root.bound);
    if (round.is_settled && 2 * accuracy_ > accuracy) {
      return;
    }
    stalled_rounds = root.bound - before < min_round_gain * accuracy_ ? stalled_rounds + 1 : 0;
  }
}

std::vector<Branch> BranchAndPrice::explore(Branch branch, bool is_diving) {
  const double cutoff = context_.state.cutoff();
  // Cuts cost far more than branching, so they pause for ever longer while they gain little.
  const bool is_pausing = nodes_to_next_cuts_-- > 0;
  for (int round = is_pausing ? 0 : 1; round <= max_stalled_rounds; ++round) {
    const Round played = round == 0 ? Round{price(branch, round_size_)} : play_round(branch);
    if (round == 1 && !is_pausing) {
      const bool have_cuts_gained = played.gain_of_cuts > min_cut_gain * accuracy_;
      pause_nodes_ = have_cuts_gained ? 0 : std::min(2 * pause_nodes_ + 1, max_pause_nodes);
      nodes_to_next_cuts_ = pause_nodes_;
    }
    std::vector<double> values = branch.solution(context_.decomposition);
    if (branch.bound >= cutoff || values.empty()) {
      break;
    }
    std::vector<int32_t> fractional = brancher_.round(values);
    if (!fractional.empty() &&
        (played.is_settled || pause_nodes_ > 0 || round >= rounds_per_node)) {
      ++branchings_;
      Children children = brancher_.branch(
          branch, values, std::move(fractional), is_diving ? 0 : strong_branchings_per_node, cutoff,
          [this](Branch& child) { price(child, masters_per_child); });
      return {std::move(children[0]), std::move(children[1])};
    }
    if (fractional.empty() && round > 0 && (played.is_settled || round == max_stalled_rounds)) {
      return explore_integral(std::move(branch), values);
    }
  }
  closed_bound_ = std::min(closed_bound_, branch.bound);
  return {};
}

/// For a master that mixes vertices of two leaves into a point that lies in neither. Each child
/// excludes one side of the split that separates the two leaves with the most weight.
std::optional<Children> BranchAndPrice::separate_leaves(const Branch& branch, size_t step) {
  const StepTree& tree = context_.trees[step];
  std::map<size_t, double> weights;
  for (const Proposal& proposal : branch.proposals[step]) {
    if (const auto leaf = tree.find_leaf(proposal.leaf.value_or(0), proposal.entries->values);
        leaf && proposal.weight > integrality_tolerance) {
      weights[*leaf] += proposal.weight;
    }
  }
  if (weights.size() < 2) {
    return std::nullopt;
  }
  std::vector<std::pair<size_t, double>> used(weights.begin(), weights.end());
  std::ranges::stable_sort(used, std::greater(), &std::pair<size_t, double>::second);
  const auto [first, second] = tree.common_fork(used[0].first, used[1].first);
  Children children{branch, branch};
  children[0].exclusions.push_back({step, first});
  children[1].exclusions.push_back({step, second});
  return children;
}

/// The integers are whole, so the master's solution is a schedule that nearly holds, unless a
/// step's feasible points are not convex.
std::vector<Branch> BranchAndPrice::explore_integral(Branch branch,
                                                     std::span<const double> values) {
  ProofState& state = context_.state;
  if (!branch.misses_rows) {
    if (auto audit = repair(context_.scheduling, context_.trees, values, context_.oracles,
                            context_.solver, state.cost() - min_saving * state.audit_slack())) {
      lagrangian_.propose_feasible(audit->schedule, branch);
      state.note_schedule(std::move(*audit));
      return {std::move(branch)};
    }
  }
  std::atomic<bool> has_changed = false;
  std::vector<uint8_t> is_between(context_.trees.size());
  context_.relaxations.for_each_step([&](size_t step) {
    std::vector<double> own =
        Decomposition::restrict_to(context_.decomposition.blocks[step], values);
    const auto leaf = context_.trees[step].find_leaf(0, own);
    is_between[step] = leaf ? 0 : 1;
    if (leaf && !context_.trees[step].examine({std::move(own), *leaf})) {
      has_changed = true;
    }
  });
  for (size_t step = 0; step < is_between.size(); ++step) {
    if (auto children = is_between[step] != 0 ? separate_leaves(branch, step) : std::nullopt) {
      ++branchings_;
      price((*children)[0], masters_per_child);
      price((*children)[1], masters_per_child);
      return {std::move((*children)[0]), std::move((*children)[1])};
    }
  }
  if (has_changed || refine()) {
    return {std::move(branch)};
  }
  closed_bound_ = std::min(closed_bound_, branch.bound);
  return {};
}

double BranchAndPrice::min_open_bound() const {
  return open_.empty() ? infinity : open_.begin()->first;
}

SearchEnd BranchAndPrice::end() const {
  return {branchings_, closed_bound_ < std::min(min_open_bound(), context_.state.cutoff())};
}

void BranchAndPrice::start(std::span<const double> feasible) {
  root_ = lagrangian_.root();
  lagrangian_.try_dispatch(*root_);
  context_.state.note_bound(root_->bound);
  if (!feasible.empty()) {
    lagrangian_.propose_feasible(feasible, *root_);
  }
}

void BranchAndPrice::refute() {
  const int64_t max_calls = context_.relaxations.calls() + calls_per_joint_refutation;
  for (int pass = 0; pass < joint_refutation_passes; ++pass) {
    solve_root(max_calls);
    refine();
  }
}

std::set<std::string> BranchAndPrice::priced_requirements() const {
  std::set<std::string> names;
  if (!root_) {
    return names;
  }
  const std::vector<int32_t>& rows = context_.decomposition.coupling_rows;
  double largest = 0;
  for (const double price : root_->prices) {
    largest = std::max(largest, std::abs(price));
  }
  for (const Requirement& requirement : context_.scheduling.requirements) {
    const auto place = std::ranges::lower_bound(rows, requirement.row);
    if (place != rows.end() && *place == requirement.row &&
        std::abs(root_->prices[place - rows.begin()]) > named_price_share * largest) {
      names.insert(requirement.name);
    }
  }
  return names;
}

/// Best first, with a dive for a cheaper schedule now and then.
void BranchAndPrice::run() {
  ProofState& state = context_.state;
  solve_root();
  auto next = open_.emplace(root_->bound, *root_);
  int64_t next_dive = state.has_schedule() ? nodes_before_dive : 0;
  bool is_diving = false;
  double gap_before = infinity;
  for (int64_t count = 0; !state.is_finished() && !open_.empty(); ++count) {
    if (!is_diving && count >= next_dive) {
      is_diving = true;
      next_dive = 2 * std::max(count, nodes_before_dive);
    }
    Branch branch = std::move(open_.extract(next).mapped());
    next = open_.end();
    for (Branch& child : explore(std::move(branch), is_diving)) {
      if (child.bound >= state.cutoff()) {
        closed_bound_ = std::min(closed_bound_, child.bound);
      } else if (const auto own = open_.emplace(child.bound, std::move(child));
                 next == open_.end() || own->first < next->first) {
        next = own;
      }
    }
    is_diving = is_diving && next != open_.end();
    next = is_diving ? next : open_.begin();
    state.note_bound(std::min(closed_bound_, min_open_bound()));
    adapt_accuracy(min_open_bound());
    const double gap = state.cutoff() - min_open_bound();
    if (min_open_bound() >= std::min(closed_bound_, state.cutoff()) && state.has_schedule()) {
      return;
    }
    if (count % stall_nodes == 0 && gap > (1 - stall_share) * std::exchange(gap_before, gap)) {
      return;
    }
  }
}

}  // namespace gridbrace::proof
