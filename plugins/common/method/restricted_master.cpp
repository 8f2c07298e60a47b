#include "restricted_master.hpp"

#include <cmath>

#include "tuning.hpp"

namespace gridbrace::method {

void Listing::add_copied(Disjunct* disjunct) {
  std::erase(offered, disjunct);
  if (std::ranges::count(copied, disjunct) == 0) {
    copied.push_back(disjunct);
  }
}

void Listing::add_offered(Disjunct* disjunct) {
  if (!disjunct->offers.empty() && std::ranges::count(copied, disjunct) == 0 &&
      std::ranges::count(offered, disjunct) == 0) {
    offered.push_back(disjunct);
  }
}

RestrictedMaster::RestrictedMaster(const State& state, MasterSpec spec)
    : state_(state),
      problem_(state.problem),
      spec_(std::move(spec)),
      costs_(problem_.milp.costs),
      tie_breaks_(costs_.size()),
      values_(costs_.size()),
      parts_(problem_.steps()) {
  choose_rows();
  for (size_t step = 0; step < problem_.steps(); ++step) {
    add_step(step);
  }
  add_other_columns();
  add_coupling_rows();
  add_horizon_cuts();
  add_costs();
}

uint64_t RestrictedMaster::key_of(Role role, uint64_t a, uint64_t b, uint64_t c) {
  constexpr uint64_t odd_multiplier = 0x9e3779b97f4a7c15;  // a collision only spoils a start
  auto key = static_cast<uint64_t>(role);
  for (const uint64_t part : {a, b, c}) {
    key = (key + 1) * odd_multiplier + part;
  }
  return key;
}

int32_t RestrictedMaster::add_column(uint64_t key, const Column& column, double start) {
  column_keys_.push_back(key);
  start_.push_back(start);
  return model_.add_column(column);
}

int32_t RestrictedMaster::add_row(uint64_t key, double lower, Terms terms, double upper) {
  std::erase_if(terms, [](Term term) { return std::abs(term.coefficient) < tuning::min_entry; });
  if (terms.empty() && std::max(lower, -upper) <= GB_TOLERANCE) {
    return -1;
  }
  row_keys_.push_back(key);
  return model_.add_row(lower, std::move(terms), upper);
}

bool RestrictedMaster::is_incumbent(const Disjunct& disjunct) const {
  return state_.incumbent && state_.incumbent->disjuncts[disjunct.step()] == &disjunct;
}

Point RestrictedMaster::incumbent_point(size_t step) const {
  return state_.point_of(step, state_.incumbent->values);
}

bool RestrictedMaster::is_elastic() const {
  return spec_.has_fixed_commitments() || !state_.has_feasible();
}

void RestrictedMaster::choose_rows() {
  for (size_t place = 0; const CouplingRow& row : problem_.coupling_rows) {
    if (state_.lazy_rows.row_is_active(place++) || spec_.has_fixed_commitments() ||
        (spec_.purpose == Purpose::search && row.is_logical)) {
      rows_.push_back(row.row);
    }
  }
  std::vector<int32_t> summed;
  for (size_t place = 0; place < problem_.modes.size(); ++place) {
    const ModeBinary& mode = problem_.modes[place];
    if (spec_.is_fixed(mode.column) || std::ranges::binary_search(spec_.integer_modes, place)) {
      rows_.insert(rows_.end(), mode.rows.begin(), mode.rows.end());
    } else if (problem_.has_wide_blocks() && !spec_.has_fixed_commitments()) {
      if (const int32_t sum = problem_.summed_projections[problem_.milp.column_steps[mode.column]];
          std::ranges::count(summed, sum) == 0) {
        summed.push_back(sum);
        rows_.push_back(sum);
      }
    } else if (state_.lazy_rows.mode_is_active(place)) {
      rows_.insert(rows_.end(), mode.projected_rows.begin(), mode.projected_rows.end());
    }
    // Where wasting energy costs nothing, a solution should not break a mode binary for no gain.
    for (const int32_t row : mode.projected_rows) {
      each_term(problem_.milp, row, [&](int32_t j, double coefficient) {
        tie_breaks_[j] = std::copysign(tuning::tie_break_price, coefficient);
      });
    }
  }
}

void RestrictedMaster::add_own_column(int32_t j, double lower, double upper) {
  if (lower == upper) {
    values_[j] = Value{lower};
    return;
  }
  const Model& milp = problem_.milp;
  const bool integer = milp.column_is_integer[j] != 0 && spec_.has_integers();
  const int32_t column =
      add_column(key_of(Role::column, j), {lower, upper, 0, integer, milp.column_steps[j]},
                 state_.incumbent ? state_.incumbent->values[j] : 0);
  values_[j] = Value{0, {{column, 1}}};
}

void RestrictedMaster::add_linked_column(int32_t j, Value sum, bool may_rise) {
  add_own_column(j, spec_.bounds.lower[j], spec_.bounds.upper[j]);
  (void)add_problem_row(key_of(Role::link, j), may_rise ? -infinity : -sum.constant, {{j, -1}},
                        -sum.constant, std::move(sum.terms));
}

void RestrictedMaster::add_other_columns() {
  const auto add = [&](int32_t j, double /*coefficient*/) {
    if (!values_[j]) {
      add_own_column(j, spec_.bounds.lower[j], spec_.bounds.upper[j]);
    }
  };
  for (const int32_t row : rows_) {
    each_term(problem_.milp, row, add);
  }
  for (const HorizonCut& cut : state_.horizon_cuts) {
    for (const auto [j, coefficient] : cut.terms) {
      add(j, coefficient);
    }
  }
  for (size_t j = 0; j < values_.size(); ++j) {
    if (!values_[j]) {
      values_[j] = Value{(costs_[j] < 0 ? spec_.bounds.upper : spec_.bounds.lower)[j]};
    }
  }
}

int32_t RestrictedMaster::add_problem_row(uint64_t key, double lower, const Terms& terms,
                                          double upper, Terms own) {
  double constant = 0;
  for (const auto [j, coefficient] : terms) {
    constant += coefficient * values_[j]->constant;
    for (const Term& term : values_[j]->terms) {
      own.push_back({term.column, coefficient * term.coefficient});
    }
  }
  return add_row(key, lower - constant, std::move(own), upper - constant);
}

void RestrictedMaster::add_coupling_rows() {
  const Model& milp = problem_.milp;
  for (const int32_t i : rows_) {
    const Terms terms = internal::terms_of(milp, i);
    model_rows_.push_back(
        add_problem_row(key_of(Role::row, i), milp.row_lower[i], terms, milp.row_upper[i]));
  }
}

void RestrictedMaster::add_horizon_cuts() {
  for (const HorizonCut& cut : state_.horizon_cuts) {
    const double scale = row_scale_for(cut.steepness);
    const double excess =
        state_.incumbent ? std::max(0.0, cut.excess(state_.incumbent->values)) : 0;
    Terms terms = cut.terms;
    for (Term& term : terms) {
      term.coefficient *= scale;
    }
    Terms own;
    if (is_elastic()) {
      own = {{add_column(key_of(Role::horizon_shortfall, cut.id), {.cost = state_.penalty}, excess),
              -scale}};
    }
    horizon_rows_.push_back(add_problem_row(key_of(Role::horizon_cut, cut.id), -infinity, terms,
                                            scale * (cut.limit + (is_elastic() ? 0 : excess)),
                                            std::move(own)));
  }
}

void RestrictedMaster::add_costs() {
  for (const auto [j, bonus] : spec_.bonuses) {
    costs_[j] += bonus;
  }
  model_.cost_offset = problem_.milp.cost_offset;
  for (size_t j = 0; j < costs_.size(); ++j) {
    model_.cost_offset += costs_[j] * values_[j]->constant;
    for (const auto [column, coefficient] : values_[j]->terms) {
      model_.costs[column] += (costs_[j] + tie_breaks_[j]) * coefficient;
    }
  }
}

sdk::Task RestrictedMaster::task(const BasisMemory& memory) const {
  sdk::Task task{&model_};
  task.flags = spec_.purpose == Purpose::relaxation ? GB_TASK_NEEDS_DUALS : 0;
  if (spec_.purpose == Purpose::search) {
    task.limits.start = start_;
  }
  const auto recall = [&](const std::vector<uint64_t>& keys, uint8_t otherwise) {
    std::vector<uint8_t> statuses;
    for (const uint64_t key : keys) {
      const auto known = memory.find(key);
      statuses.push_back(known != memory.end() ? known->second : otherwise);
    }
    return statuses;
  };
  task.basis = {recall(column_keys_, GB_AT_LOWER), recall(row_keys_, GB_BASIC)};
  return task;
}

double RestrictedMaster::size() const {
  return static_cast<double>(model_.row_columns.size()) +
         tuning::entries_per_row * model_.row_count();
}

void RestrictedMaster::remember(const Basis& basis, BasisMemory& memory) const {
  memory.clear();
  for (size_t j = 0; j < basis.columns.size(); ++j) {
    if (basis.columns[j] != GB_AT_LOWER) {
      memory[column_keys_[j]] = basis.columns[j];
    }
  }
  for (size_t i = 0; i < basis.rows.size(); ++i) {
    if (basis.rows[i] != GB_BASIC) {
      memory[row_keys_[i]] = basis.rows[i];
    }
  }
}

MasterSolution RestrictedMaster::read(const Solution& solution) const {
  const auto value_of = [&](int32_t column, double otherwise = 0) {
    return column >= 0 ? solution.values[column] : otherwise;
  };
  MasterSolution primal{.objective = solution.objective};
  for (size_t j = 0; j < values_.size(); ++j) {
    double sum = 0;
    for (const auto [column, coefficient] : values_[j]->terms) {
      sum += coefficient * solution.values[column];
    }
    primal.values.push_back(values_[j]->constant + sum);
    primal.objective -= tie_breaks_[j] * sum;
  }
  for (size_t step = 0; step < problem_.steps(); ++step) {
    std::vector<Share>& shares = primal.shares.emplace_back();
    double& shortfall = primal.shortfalls.emplace_back();
    for (const Part& part : parts_[step]) {
      const double weight = value_of(part.weight, 1);
      if (weight < tuning::min_weight) {
        continue;
      }
      Share share{part.disjunct, part.offer, weight, part.base};
      shortfall += value_of(part.shortfall);
      for (size_t k = 0; k < part.rises.size(); ++k) {
        share.columns[k] += value_of(part.rises[k]) / (part.shares_columns ? 1 : weight);
      }
      shares.push_back(std::move(share));
    }
    std::ranges::stable_sort(shares, std::greater(), &Share::weight);
  }
  return primal;
}

std::vector<Prices> RestrictedMaster::prices(const Solution& solution) const {
  std::vector<double> reduced = costs_;
  const auto dual_of = [&](int32_t row) { return row >= 0 ? solution.row_duals[row] : 0; };
  for (size_t r = 0; r < rows_.size(); ++r) {
    each_term(problem_.milp, rows_[r], [&](int32_t j, double coefficient) {
      reduced[j] -= dual_of(model_rows_[r]) * coefficient;
    });
  }
  for (size_t r = 0; const HorizonCut& cut : state_.horizon_cuts) {
    const double dual = dual_of(horizon_rows_[r++]) * row_scale_for(cut.steepness);
    for (const auto [j, coefficient] : cut.terms) {
      reduced[j] -= dual * coefficient;
    }
  }
  std::vector<Prices> by_step;
  for (const Block& block : problem_.blocks) {
    Prices& prices = by_step.emplace_back();
    for (const int32_t j : block.switches) {
      prices.switches.push_back(reduced[j]);
    }
    for (size_t k = 0; k < block.columns.size(); ++k) {
      // The link lets such a column lie above an offer's, so the offer should ask for the least.
      const bool may_rise =
          !problem_.has_wide_blocks() && state_.pool.may_rise_freely(block.loose_coordinates[k]);
      prices.columns.push_back(
          std::max(reduced[block.columns[k]], may_rise ? tuning::tie_break_price : -infinity));
    }
  }
  return by_step;
}

}  // namespace gridbrace::method
