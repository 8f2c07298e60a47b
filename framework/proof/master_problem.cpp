#include "proof/master_problem.hpp"

#include <map>

#include "proof/tuning.hpp"

namespace gridbrace::proof {

Box Branch::box(const Model& milp) const {
  Box narrowed{milp.column_lower, milp.column_upper};
  for (const auto& [column, lower, upper] : limits) {
    narrowed.lower[column] = std::max(narrowed.lower[column], lower);
    narrowed.upper[column] = std::min(narrowed.upper[column], upper);
  }
  return narrowed;
}

std::vector<double> Branch::solution(const Decomposition& decomposition) const {
  if (master_value == infinity) {
    return {};
  }
  std::vector<double> values(decomposition.milp.costs.size());
  for (size_t index = 0; const int32_t column : decomposition.other_columns) {
    values[column] = other_values[index++];
  }
  for (const Block& block : decomposition.blocks) {
    for (const Proposal& proposal : proposals[block.step]) {
      for (size_t place = 0; proposal.weight > 0 && place < block.columns.size(); ++place) {
        values[block.columns[place]] += proposal.weight * proposal.entries->values[place];
      }
    }
  }
  return values;
}

MasterProblem::MasterProblem(const Decomposition& decomposition, Solver& solver)
    : decomposition_(decomposition),
      solver_(solver),
      entries_by_column_(decomposition.milp.costs.size()) {
  const Model& milp = decomposition.milp;
  for (int32_t index = 0; const int32_t row : decomposition.coupling_rows) {
    double size = 0;
    internal::each_term(milp, row, [&](int32_t column, double coefficient) {
      entries_by_column_[column].push_back({index, coefficient});
      const double reach = milp.column_is_integer[column] != 0
                               ? 1
                               : std::max(-milp.column_lower[column], milp.column_upper[column]);
      size = std::max(size, std::isfinite(reach) ? std::abs(coefficient) * reach : 0);
    });
    penalties_.push_back(first_penalty * decomposition.step_cost_range / (size > 0 ? size : 1));
    ++index;
  }
}

Proposal MasterProblem::make_proposal(size_t step, std::vector<double> values,
                                      std::optional<size_t> leaf) const {
  double cost = 0;
  std::map<int32_t, double> by_row;
  for (size_t place = 0; const int32_t column : decomposition_.blocks[step].columns) {
    cost += decomposition_.milp.costs[column] * values[place];
    for (const auto& [row, coefficient] : entries_by_column_[column]) {
      by_row[row] += coefficient * values[place];
    }
    ++place;
  }
  Terms entries;
  for (const auto& [row, entry] : by_row) {
    if (std::abs(entry) > min_entry) {
      entries.push_back({row, entry});
    }
  }
  return {std::make_shared<Proposal::Entries>(Proposal::Entries{std::move(values), cost, entries}),
          leaf};
}

bool MasterProblem::raise_penalty() {
  if (penalty_raises_ == max_penalty_raises) {
    return false;
  }
  ++penalty_raises_;
  for (double& penalty : penalties_) {
    penalty *= penalty_growth;
  }
  return true;
}

Model MasterProblem::build(const Branch& branch, const Box& box, Basis& basis) const {
  const Model& milp = decomposition_.milp;
  const size_t coupling = decomposition_.coupling_rows.size();
  Model master;
  master.cost_offset = milp.cost_offset;
  std::vector<Terms> rows(coupling + branch.proposals.size());
  const auto add_column = [&](const Column& column, std::span<const Term> entries) {
    const int32_t index = master.add_column(column);
    for (const auto& [row, entry] : entries) {
      rows[row].push_back({index, entry});
    }
    return index;
  };
  for (const int32_t column : decomposition_.other_columns) {
    add_column({box.lower[column], box.upper[column], milp.costs[column]},
               entries_by_column_[column]);
  }
  for (size_t index = 0; const int32_t row : decomposition_.coupling_rows) {
    for (const double sign : {1.0, -1.0}) {
      if (std::isfinite((sign > 0 ? milp.row_lower : milp.row_upper)[row])) {
        rows[index].push_back({master.add_column({.cost = penalties_[index]}), sign});
      }
    }
    ++index;
  }
  basis = branch.basis;
  basis.columns.resize(master.costs.size(), GB_AT_LOWER);
  basis.rows.resize(rows.size(), GB_BASIC);
  for (size_t step = 0; step < branch.proposals.size(); ++step) {
    for (const Proposal& proposal : branch.proposals[step]) {
      const int32_t column = add_column({.cost = proposal.entries->cost}, proposal.entries->by_row);
      rows[coupling + step].push_back({column, 1});
      basis.columns.push_back(proposal.status);
    }
  }
  for (size_t index = 0; index < rows.size(); ++index) {
    for (const auto& [column, entry] : rows[index]) {
      master.row_columns.push_back(column);
      master.row_coefficients.push_back(entry);
    }
    const bool couples = index < coupling;
    master.close_row(couples ? milp.row_lower[decomposition_.coupling_rows[index]] : 1,
                     couples ? milp.row_upper[decomposition_.coupling_rows[index]] : 1);
  }
  return master;
}

std::vector<double> MasterProblem::solve(Branch& branch, const Box& box) {
  Basis basis;
  const Model master = build(branch, box, basis);
  Solution solution = solver_.solve(master.raw(), {}, basis.raw());
  if (solution.outcome != GB_MILP_OPTIMAL) {
    branch.basis = {};
    branch.master_value = infinity;
    return {};
  }
  size_t first_proposal = master.costs.size();
  for (size_t step = branch.proposals.size(); step-- > 0;) {
    first_proposal -= branch.proposals[step].size();
    for (size_t column = first_proposal; Proposal & proposal : branch.proposals[step]) {
      proposal.status = basis.columns[column];
      proposal.weight = solution.values[column++];
      const bool is_used = proposal.status == GB_BASIC || proposal.weight > 0;
      proposal.idle_masters = is_used ? 0 : proposal.idle_masters + 1;
    }
  }
  const size_t others = decomposition_.other_columns.size();
  const double penalty = internal::dot(master.costs.data() + others,
                                       solution.values.data() + others, first_proposal - others);
  branch.misses_rows = penalty > missed_share * decomposition_.step_cost_range;
  branch.other_values.assign(solution.values.data(), solution.values.data() + others);
  basis.columns.resize(first_proposal);
  branch.basis = std::move(basis);
  branch.master_value = solution.objective;
  return std::move(solution.row_duals);
}

}  // namespace gridbrace::proof
