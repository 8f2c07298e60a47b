#include "pricing.hpp"

#include <cmath>
#include <numeric>

#include "tuning.hpp"

namespace gridbrace::method {

double Prices::of(const Commitment& commitment, std::span<const double> values) const {
  return std::inner_product(switches.begin(), switches.end(), commitment.begin(), 0.0) +
         std::inner_product(columns.begin(), columns.end(), values.begin(), 0.0);
}

double penalty_for(double shortfall) {
  return shortfall > GB_TOLERANCE ? tuning::failure_penalty + tuning::shortfall_penalty * shortfall
                                  : 0;
}

double Priced::merit() const { return value + penalty_for(offer.shortfall); }

bool Pricer::solve(const Commitment& commitment, std::span<const Cut> cuts, const Prices& prices,
                   std::span<const double> held) {
  const Block& block = problem_.blocks[step_];
  if (!block.narrow(commitment, box_)) {
    return false;
  }
  for (size_t j = 0; j < held.size(); ++j) {
    if (!std::isnan(held[j])) {
      box_.lower[j] = box_.upper[j] = std::clamp(held[j], box_.lower[j], box_.upper[j]);
    }
  }
  // The last column is the shortfall, which every cut may use.
  costs_ = prices.columns;
  costs_.push_back(tuning::shortfall_penalty);
  box_.lower.push_back(0);
  box_.upper.push_back(infinity);
  lp_.reset(costs_, box_.lower, box_.upper);
  for (const Block::Row& row : block.rows) {
    const double constant = row.constant_under(commitment);
    const std::span<double> entries = lp_.add_row(row.lower - constant, row.upper - constant);
    for (const auto [j, coefficient] : row.columns) {
      entries[j] = coefficient;
    }
  }
  for (const Cut& cut : cuts) {
    const double scale = row_scale_for(cut.steepness);
    const std::span<double> entries = lp_.add_row(-infinity, scale * cut.limit);
    block.add_to_columns(cut.gradient, scale, entries);
    entries.back() = -scale;
  }
  if (!lp_.solve()) {
    return false;
  }
  values_.resize(block.columns.size());
  for (size_t j = 0; j < values_.size(); ++j) {
    values_[j] = std::clamp(lp_.value(j), box_.lower[j], box_.upper[j]);
  }
  return true;
}

Priced Pricer::price(const Commitment& commitment, std::span<const Cut> cuts, const Prices& prices,
                     std::span<const double> held) {
  if (!solve(commitment, cuts, prices, held)) {
    return {};
  }
  const double shortfall = lp_.value(values_.size());
  Priced priced{.offer = {values_, problem_.point_of_columns(step_, values_),
                          shortfall > GB_TOLERANCE ? shortfall : 0},
                .value = prices.of(commitment, values_)};
  double steepness = tuning::rounding_error;
  for (size_t row = problem_.blocks[step_].rows.size(); const Cut& cut : cuts) {
    if (lp_.binds(row++) && cut.constraint != Cut::bisection) {
      priced.binding_constraints.push_back(cut.constraint);
      steepness = std::max(steepness, cut.steepness);
    }
  }
  priced.miss = priced.offer.shortfall / steepness;
  return priced;
}

double Pricer::bound(const Commitment& commitment, const Prices& prices) {
  return solve(commitment, {}, prices, {}) ? prices.of(commitment, values_) : infinity;
}

Point Pricer::moved_inward(const Commitment& commitment, std::span<const double> columns,
                           double share) {
  problem_.blocks[step_].narrow(commitment, box_);
  values_.resize(columns.size());
  for (size_t j = 0; j < columns.size(); ++j) {
    values_[j] = std::lerp(columns[j], (box_.lower[j] + box_.upper[j]) / 2, share);
  }
  return problem_.point_of_columns(step_, values_);
}

}  // namespace gridbrace::method
