#include "proof/lagrangian.hpp"

#include "proof/tuning.hpp"
#include "support/threads.hpp"

namespace gridbrace::proof {

Lagrangian::Lagrangian(const Decomposition& decomposition, std::deque<StepTree>& trees,
                       Solver& solver)
    : decomposition_(decomposition),
      trees_(trees),
      solver_(solver),
      master_(decomposition, solver) {}

Branch Lagrangian::root() {
  Branch branch{.prices = std::vector<double>(decomposition_.coupling_rows.size()),
                .proposals = std::vector<std::vector<Proposal>>(trees_.size())};
  update_bound(branch);
  return branch;
}

void Lagrangian::try_prices(Branch& branch, std::vector<double> prices, const Box& limits,
                            std::span<const Restriction> restrictions) {
  if (const double bound = bound_at(prices, limits, restrictions); bound > branch.bound_at_prices) {
    branch.bound_at_prices = bound;
    branch.bound = std::max(branch.bound, bound);
    branch.prices = std::move(prices);
  }
}

void Lagrangian::try_dispatch(Branch& branch) {
  Model dispatch = decomposition_.milp;
  ModelNames names = decomposition_.names;
  std::ranges::fill(dispatch.column_is_integer, 0);
  for (size_t step = 0; step < trees_.size(); ++step) {
    const auto heaviest = std::ranges::max_element(branch.proposals[step], {}, &Proposal::weight);
    if (heaviest == branch.proposals[step].end()) {
      continue;
    }
    if (const auto leaf = trees_[step].covering_leaf(heaviest->entries->values)) {
      trees_[step].region(*leaf).impose_on(dispatch, names);
    }
  }
  dispatch_basis_.columns.resize(dispatch.costs.size(), GB_AT_LOWER);
  dispatch_basis_.rows.resize(decomposition_.milp.row_lower.size(), GB_BASIC);
  dispatch_basis_.rows.resize(dispatch.row_lower.size(), GB_BASIC);
  const Solution solution = solver_.solve(dispatch.raw(), {}, dispatch_basis_.raw(), &names);
  if (!solution.found()) {
    return;
  }
  for (size_t step = 0; step < trees_.size(); ++step) {
    std::vector<double> values =
        Decomposition::restrict_to(decomposition_.blocks[step], solution.values);
    if (const auto leaf = trees_[step].find_leaf(0, values)) {
      branch.proposals[step].push_back(master_.make_proposal(step, std::move(values), leaf));
    }
  }
  std::vector<double> prices;
  for (const int32_t row : decomposition_.coupling_rows) {
    prices.push_back(solution.row_duals[row]);
  }
  const Box limits = branch.box(decomposition_.milp);
  try_prices(branch, std::move(prices), limits, restrictions_of(branch, limits));
}

void Lagrangian::propose_feasible(std::span<const double> schedule, Branch& branch) {
  const size_t width = schedule.size() / trees_.size();
  for (size_t step = 0; step < trees_.size(); ++step) {
    if (auto values = trees_[step].set_feasible(schedule.subspan(step * width, width))) {
      branch.proposals[step].push_back(
          master_.make_proposal(step, std::move(*values), std::nullopt));
    }
  }
}

std::vector<Restriction> Lagrangian::restrictions_of(const Branch& branch,
                                                     const Box& limits) const {
  std::vector<Restriction> restrictions;
  for (const Block& block : decomposition_.blocks) {
    restrictions.push_back({{Decomposition::restrict_to(block, limits.lower),
                             Decomposition::restrict_to(block, limits.upper)}});
  }
  for (const auto& [step, node] : branch.exclusions) {
    restrictions[step].excluded.push_back(node);
  }
  return restrictions;
}

double Lagrangian::bound_at(std::span<const double> prices, const Box& limits,
                            std::span<const Restriction> restrictions) {
  const Model& milp = decomposition_.milp;
  std::vector<double> reduced = milp.costs;
  double bound = milp.cost_offset;
  double size = std::abs(bound);
  const auto add = [&](double term) {
    bound += term;
    size += std::abs(term);
  };
  for (size_t index = 0; index < prices.size(); ++index) {
    const int32_t row = decomposition_.coupling_rows[index];
    const double side = (prices[index] > 0 ? milp.row_lower : milp.row_upper)[row];
    if (std::isfinite(side) && std::isfinite(prices[index])) {
      add(prices[index] * side);
      internal::each_term(milp, row, [&](int32_t column, double coefficient) {
        reduced[column] -= prices[index] * coefficient;
        size += std::abs(prices[index] * coefficient);
      });
    }
  }
  for (const int32_t column : decomposition_.other_columns) {
    if (const double price = reduced[column]; price != 0) {
      add(price * (price > 0 ? limits.lower : limits.upper)[column]);
    }
  }
  std::vector<double> step_bounds(trees_.size());
  parallel_for(trees_.size(), [&](size_t step) {
    trees_[step].set_prices(Decomposition::restrict_to(decomposition_.blocks[step], reduced),
                            restrictions[step]);
    step_bounds[step] = trees_[step].bound();
  });
  if (std::ranges::count(step_bounds, infinity) > 0) {
    return infinity;
  }
  std::ranges::for_each(step_bounds, add);
  return bound - sum_rounding * size;
}

void Lagrangian::update_bound(Branch& branch) {
  const Box limits = branch.box(decomposition_.milp);
  branch.bound_at_prices = bound_at(branch.prices, limits, restrictions_of(branch, limits));
  branch.bound = std::max(branch.bound, branch.bound_at_prices);
}

void Lagrangian::drop_stale_proposals(Branch& branch,
                                      std::span<const Restriction> restrictions) const {
  for (size_t step = 0; step < trees_.size(); ++step) {
    const StepTree& tree = trees_[step];
    std::vector<Proposal> kept;
    for (Proposal& proposal : branch.proposals[step]) {
      const std::vector<double>& values = proposal.entries->values;
      const bool is_valid =
          proposal.leaf ? (proposal.leaf = tree.find_leaf(*proposal.leaf, values)).has_value()
                        : restrictions[step].excluded.empty();
      if (is_valid && tree.admits(restrictions[step], {values, proposal.leaf.value_or(0)})) {
        kept.push_back(std::move(proposal));
      }
    }
    branch.proposals[step] = std::move(kept);
  }
}

bool Lagrangian::collect_proposals(Branch& branch, std::span<const double> master_prices,
                                   double min_gain) {
  std::atomic<bool> has_added = false;
  parallel_for(trees_.size(), [&](size_t step) {
    std::vector<Proposal>& proposals = branch.proposals[step];
    std::erase_if(proposals, [](const Proposal& proposal) {
      return proposal.leaf && proposal.idle_masters >= max_idle_masters;
    });
    for (Vertex& vertex : trees_[step].cheapest_vertices(proposals_per_step)) {
      const bool is_known = std::ranges::any_of(proposals, [&](const Proposal& proposal) {
        return proposal.leaf &&
               std::ranges::equal(proposal.entries->values, vertex.values,
                                  [](double a, double b) { return std::abs(a - b) <= min_entry; });
      });
      if (is_known) {
        continue;
      }
      Proposal proposal = master_.make_proposal(step, std::move(vertex.values), vertex.leaf);
      double gain = infinity;
      if (!master_prices.empty()) {
        gain = master_prices[branch.prices.size() + step] - proposal.entries->cost;
        for (const auto& [row, entry] : proposal.entries->by_row) {
          gain += master_prices[row] * entry;
        }
      }
      if (gain > min_gain) {
        proposals.push_back(std::move(proposal));
        has_added = true;
      }
    }
  });
  return has_added;
}

bool Lagrangian::improve_prices(Branch& branch, double accuracy, double cutoff, int masters) {
  const Box limits = branch.box(decomposition_.milp);
  const std::vector<Restriction> restrictions = restrictions_of(branch, limits);
  update_bound(branch);
  drop_stale_proposals(branch, restrictions);
  collect_proposals(branch, {}, 0);
  const double min_gain = gain_share * accuracy / static_cast<double>(trees_.size());
  bool has_new_proposals = true;
  for (int count = 0; count < masters && has_new_proposals && branch.bound < cutoff; ++count) {
    const std::vector<double> master_prices = master_.solve(branch, limits);
    has_new_proposals = false;
    // After a mispricing the smoothing is reduced. The master's own prices either find a new
    // proposal or prove it optimal.
    for (const double weight : {smoothing, smoothing / 2, 0.0}) {
      if (master_prices.empty() || has_new_proposals || branch.bound >= cutoff ||
          branch.master_value - branch.bound <= accuracy) {
        break;
      }
      std::vector<double> prices = branch.prices;
      for (size_t index = 0; index < prices.size(); ++index) {
        prices[index] = weight * prices[index] + (1 - weight) * master_prices[index];
      }
      try_prices(branch, std::move(prices), limits, restrictions);
      has_new_proposals = collect_proposals(branch, master_prices, min_gain);
    }
  }
  return !has_new_proposals || branch.bound >= cutoff;
}

}  // namespace gridbrace::proof
