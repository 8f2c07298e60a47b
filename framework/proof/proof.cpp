#include "proof/proof.hpp"

#include "proof/branch_and_price.hpp"
#include "proof/explanation.hpp"
#include "proof/tuning.hpp"

namespace gridbrace {
namespace proof {
namespace {

class ProofSearch {
 public:
  ProofSearch(Host& host, OracleSet& oracles, Solver& solver, const ProofGoal& goal)
      : host_(host),
        goal_(goal),
        scheduling_(host.features(), Formulation::exact, solver.naming()),
        relaxations_(host, oracles),
        decomposition_(scheduling_, relaxations_.reads()),
        state_(goal, decomposition_, trees_, relaxations_),
        search_(
            {host, scheduling_, decomposition_, trees_, relaxations_, oracles, solver, state_}) {
    for (const Block& block : decomposition_.blocks) {
      trees_.emplace_back(block, relaxations_, max_regions / decomposition_.blocks.size());
    }
  }

  Proof run() && {
    ProofEnd end = ProofEnd::stalled;
    try {
      goal_.only_refute ? refute_case() : bound_cost();
    } catch (const Stop&) {
      end = ProofEnd::cancelled;
    }
    host_.forbid_cancelling();
    return conclude(end);
  }

 private:
  void bound_cost() {
    search_.start(state_.has_schedule() ? goal_.start->schedule : std::span<const double>());
    if (!state_.has_schedule()) {
      refute_steps();
    }
    if (!state_.is_finished()) {
      search_.run();
    }
  }

  /// Tries the failing steps one by one, and then in a small case all steps together.
  void refute_case() {
    if (!state_.has_schedule()) {
      refute_steps();
    }
    if (!state_.is_finished() && !relaxations_.empty() &&
        decomposition_.milp.column_count() <= joint_refutation_columns) {
      search_.start({});
      search_.refute();
    }
  }

  /// Seeks any point that passes, first among those with the most units on. Returns whether there
  /// is none.
  static bool refute_step(StepTree& tree) {
    const Block& block = tree.block();
    std::vector<double> prices(block.columns.size());
    double largest_mw = 0;
    for (size_t entry = 0; entry < block.entries.size(); ++entry) {
      if (std::ranges::count(block.on_entries, entry) > 0) {
        internal::add_scaled(prices.data(), -1, block.entries[entry].data(), prices.size());
      } else if (block.has(entry)) {
        const auto [min, max] = block.box.range_of(block.entries[entry]);
        largest_mw = std::max(largest_mw, max - min);
      }
    }
    tree.set_prices(std::move(prices), {block.box});
    tree.set_tolerance(refutation_tolerance * largest_mw);
    tree.raise_bound(0, separations_per_refutation);
    return tree.bound() == infinity;
  }

  /// The steps in which the start fails worst come first. Once one is refuted, the diagnosis should
  /// name the others too.
  void refute_steps() {
    std::vector<size_t> failing;
    for (size_t step = 0; goal_.start != nullptr && step < trees_.size(); ++step) {
      if (goal_.start->worst_by_step[step] > GB_TOLERANCE) {
        failing.push_back(step);
      }
    }
    std::ranges::stable_sort(failing, std::greater(),
                             [&](size_t step) { return goal_.start->worst_by_step[step]; });
    for (size_t failures = 0; const size_t step : failing) {
      if (refute_step(trees_[step])) {
        state_.note_bound(infinity);
      } else if (++failures == max_failed_refutations) {
        return;
      }
    }
  }

  Proof conclude(ProofEnd end) {
    const bool has_empty_step =
        std::ranges::any_of(trees_, [](const StepTree& tree) { return tree.leaf_count() == 0; });
    if (has_empty_step) {
      state_.note_bound(infinity);
    }
    const bool has_prices = search_.return_to_root();
    Proof proof = std::move(state_.proof());
    if (state_.is_contradicted()) {
      proof.end = ProofEnd::stalled;
      proof.caveats.emplace_back(
          "No bound is claimed, since a feasible schedule lies below the one that was found. "
          "Either it holds only by the audit's tolerance, or a relaxation is wrong.");
      return proof;
    }
    proof.end = !state_.is_finished()   ? end
                : state_.has_schedule() ? ProofEnd::gap
                                        : ProofEnd::infeasible;
    if (proof.end == ProofEnd::infeasible) {
      proof.diagnosis = {
          explain_infeasibility(host_.grid_case(), trees_, search_.priced_requirements())};
      return proof;
    }
    proof.caveats = relaxations_.caveats();
    if (has_prices && proof.end != ProofEnd::gap && !goal_.only_refute) {
      std::ranges::move(explain_gap(host_.grid_case(), trees_, search_.end()),
                        std::back_inserter(proof.caveats));
    }
    return proof;
  }

  Host& host_;
  const ProofGoal& goal_;
  SchedulingModel scheduling_;
  Relaxations relaxations_;
  Decomposition decomposition_;
  std::deque<StepTree> trees_;
  ProofState state_;
  BranchAndPrice search_;
};

}  // namespace
}  // namespace proof

Proof prove(Host& host, OracleSet& oracles, Solver& solver, const ProofGoal& goal) {
  return proof::ProofSearch(host, oracles, solver, goal).run();
}

}  // namespace gridbrace
