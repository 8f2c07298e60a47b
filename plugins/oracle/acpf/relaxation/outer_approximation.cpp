#include "relaxation/outer_approximation.hpp"

#include "relaxation/tuning.hpp"

namespace gridbrace::acpf {
namespace {

double excess_over(Range range, double value) {
  return std::max(range.lower - value, value - range.upper);
}

auto pools_of(const Program& program) {
  std::vector<std::vector<const Relation*>> pools;
  for (const Relation& relation : program.relations) {
    if (relation.pool >= 0) {
      pools.resize(std::max(pools.size(), static_cast<size_t>(relation.pool) + 1));
      pools[relation.pool].push_back(&relation);
    }
  }
  return pools;
}

}  // namespace

OuterApproximation::OuterApproximation(const Program& program)
    : program_(&program),
      ranges_(program.ranges),
      shared_(std::make_shared<Shared>(Shared{pools_of(program)})) {
  const std::vector<double> zeros(program.columns().size());
  lp_.reset(zeros, zeros);
  for (int pass = 0; pass < tuning::interval_passes && !is_empty_; ++pass) {
    program.narrow_forms(ranges_);
    propagate();
  }
}

void OuterApproximation::propagate() {
  const auto is_void = [](Range range) { return range.lower > range.upper; };
  is_empty_ = is_empty_ || std::ranges::any_of(ranges_, is_void);
  for (const Relation& relation : program_->relations) {
    if (is_empty_) {
      return;
    }
    ranges_[relation.output].narrow(output_range(relation, ranges_));
    is_empty_ = is_void(ranges_[relation.output]);
  }
  for (size_t column = 0; const Variable variable : program_->columns()) {
    lp_.set_bounds(column++, ranges_[variable].lower, ranges_[variable].upper);
  }
}

void OuterApproximation::pin(Variable column, double value) {
  lp_.set_bounds(program_->column_of(column), value, value);
}

double OuterApproximation::minimise(const Affine& objective, const Precision& precision) {
  if (is_empty_) {
    return infinity;
  }
  form_.assign(program_->form_width(), 0);
  program_->expand(objective, form_);
  const double constant = form_.back();
  lp_.set_costs(std::span(form_).first(form_.size() - 1));
  double bound = -infinity;
  for (int round = 1;; ++round) {
    const bool is_solved = lp_.solve() == internal::CheckedLp::Outcome::optimal;
    shared_->work += lp_.work() + ranges_.size() * form_.size();
    bound = std::max(bound, lp_.bound() + constant);
    if (bound == infinity) {
      return bound;
    }
    read_solution();
    if (!is_solved || bound >= precision.enough || round >= precision.rounds) {
      return bound;
    }
    if (round % tuning::rounds_between_purges == 0) {
      lp_.drop_slack_rows();
    }
    const size_t rows = lp_.row_count();
    separate_limits(tuning::row_share * precision.tolerance);
    separate_relations(tuning::row_share * precision.tolerance);
    if (lp_.row_count() == rows) {
      return bound;
    }
  }
}

void OuterApproximation::read_solution() {
  program_->evaluate(lp_.values(), values_);
  shadow_prices_.assign(values_.size(), 0);
  for (size_t column = 0; const Variable variable : program_->columns()) {
    shadow_prices_[variable] = lp_.reduced_costs()[column++];
  }
  for (size_t row = 0; row < lp_.row_count(); ++row) {
    if (const double multiplier = lp_.multiplier(row); multiplier != 0) {
      for (const auto& [variable, coefficient] : shared_->row_variables[lp_.tag(row)]) {
        shadow_prices_[variable] += multiplier * coefficient;
      }
    }
  }
}

void OuterApproximation::add_row(const LinearRow& row, Terms variables) {
  form_.assign(program_->form_width(), 0);
  program_->expand(row.sum, form_);
  const Range range = row.range.widened(tuning::range_margin);
  lp_.add_row(range.lower - form_.back(), form_, range.upper - form_.back(),
              static_cast<int>(shared_->row_variables.size()));
  shared_->row_variables.push_back(std::move(variables));
}

/// Limits along a feeder are nearly parallel, so only the most violated few become rows.
void OuterApproximation::add_worst(std::vector<Candidate>& candidates) {
  std::ranges::stable_sort(candidates, std::greater(), &Candidate::violation);
  for (size_t i = 0; i < std::min(candidates.size(), tuning::limits_per_round); ++i) {
    add_row(candidates[i].row, std::move(candidates[i].variables));
  }
  candidates.clear();
}

void OuterApproximation::separate_limits(double tolerance) {
  for (const LinearRow& row : program_->rows) {
    if (excess_over(row.range, row.sum.at(values_)) > tuning::min_violation) {
      add_row(row, {});
    }
  }
  std::vector<Candidate> candidates;
  for (Variable variable = 0; variable < std::ssize(ranges_); ++variable) {
    const double excess = excess_over(ranges_[variable], values_[variable]);
    if (excess > tuning::min_violation && !program_->is_column(variable)) {
      candidates.push_back({excess / std::max(ranges_[variable].width(), tuning::min_range),
                            {Affine::of(variable), ranges_[variable]},
                            {{variable, 1}}});
    }
  }
  add_worst(candidates);
  for (const Disc& disc : program_->discs) {
    const double first = disc.first.at(values_);
    const double second = disc.second.at(values_);
    const double size = std::sqrt(first * first + second * second);
    if (const double excess = size - disc.radius.at(values_); excess > tolerance && size > 0) {
      candidates.push_back(
          {excess,
           {first / size * disc.first + second / size * disc.second - disc.radius, {.upper = 0}}});
    }
  }
  add_worst(candidates);
}

void OuterApproximation::separate_relations(double tolerance) {
  for (const Relation& relation : program_->relations) {
    if (relation.pool >= 0) {
      continue;
    }
    const Variable output = relation.output;
    const double weight = std::max(std::abs(shadow_prices_[output]), relation.weight);
    const double error = values_[output] - output_at(relation, values_);
    if (weight * std::abs(error) <= tolerance) {
      continue;
    }
    const Side side = error < 0 ? Side::below : Side::above;
    if (const auto estimate = estimator(relation, side, values_, ranges_)) {
      const LinearRow row{Affine::of(output) - *estimate,
                          side == Side::below ? Range{.lower = 0} : Range{.upper = 0}};
      if (weight * excess_over(row.range, row.sum.at(values_)) > tolerance) {
        add_row(row, {{output, 1}});
      }
    }
  }
  for (const auto& members : shared_->pools) {
    separate_pool(members, tolerance);
  }
}

/// Sums the estimators of each side, weighted by what they are worth to the objective (a surrogate
/// row). Members that are worth nothing yet go with the side that they violate together.
void OuterApproximation::separate_pool(std::span<const Relation* const> members, double tolerance) {
  double shortfall = 0;
  for (const Relation* member : members) {
    shortfall += member->weight * (output_at(*member, values_) - values_[member->output]);
  }
  const auto weight_of = [&](const Relation& member) {
    const double price = shadow_prices_[member.output];
    const double least = tuning::idle_weight * member.weight;
    return std::abs(price) > tuning::no_price * member.weight ? price
                                                              : std::copysign(least, shortfall);
  };
  for (const Side side : {Side::below, Side::above}) {
    const auto is_on_side = [&](double weight) { return (weight > 0) == (side == Side::below); };
    // No estimator is violated by more than its relation.
    double max_violation = 0;
    for (const Relation* member : members) {
      if (const double weight = weight_of(*member); is_on_side(weight)) {
        max_violation += weight * (output_at(*member, values_) - values_[member->output]);
      }
    }
    if (max_violation <= tolerance) {
      continue;
    }
    LinearRow row{{}, {.lower = 0}};
    Terms variables;
    for (const Relation* member : members) {
      const double weight = weight_of(*member);
      if (!is_on_side(weight)) {
        continue;
      }
      std::optional<Affine> estimate = estimator(*member, side, values_, ranges_);
      if (estimate) {
        row.sum.add(Affine::of(member->output), weight).add(*estimate, -weight);
        variables.push_back({member->output, weight});
      }
    }
    if (-row.sum.at(values_) > tolerance) {
      add_row(row, std::move(variables));
    }
  }
}

}  // namespace gridbrace::acpf
