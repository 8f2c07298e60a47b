#include "proof/region.hpp"

#include <array>

#include "proof/tuning.hpp"

namespace gridbrace::proof {
namespace {

/// Bound propagation: narrows a box by the row sign * coefficients . x <= sign * side.
void narrow_by(std::span<const double> coefficients, double sign, double side, Box& box) {
  const auto [min, max] = box.range_of(coefficients);
  const double room = std::max(0.0, sign > 0 ? side - min : max - side);
  for (size_t j = 0; std::isfinite(side) && j < coefficients.size(); ++j) {
    const double coefficient = sign * coefficients[j];
    if (coefficient > integrality_tolerance) {
      box.upper[j] = std::min(box.upper[j], box.lower[j] + room / coefficient);
    } else if (coefficient < -integrality_tolerance) {
      box.lower[j] = std::max(box.lower[j], box.upper[j] + room / coefficient);
    }
  }
}

using Outcome = internal::CheckedLp::Outcome;

/// Depth-first branch and bound on a block's choices, such as whether a storage charges. A fraction
/// there would let it both use its power and keep its starts.
struct ChoiceSearch {
  const Block& block;
  std::span<const double> prices;
  internal::CheckedLp& lp;
  Box box;
  std::vector<double> best = {};
  double best_cost = infinity;
  int solves = 0;

  /// The LP has just been solved to this bound. Returns a bound for its whole solutions.
  double descend(double bound) {
    std::vector<double> values(lp.values().begin(), lp.values().end());
    const auto open = std::ranges::find_if(
        block.choices, [&](size_t place) { return !block.round(place, prices[place], values); });
    if (open == block.choices.end() || solves >= solves_per_region) {
      if (const double cost = internal::dot(prices, values); cost < best_cost) {
        best_cost = cost;
        best = std::move(values);
      }
      return bound;
    }
    const size_t place = *open;
    const std::pair whole(box.lower[place], box.upper[place]);
    const double below = std::floor(values[place]);
    std::array halves{std::pair(whole.first, below), std::pair(below + 1, whole.second)};
    if (values[place] - below > 0.5) {
      std::swap(halves[0], halves[1]);
    }
    double min = infinity;
    for (const auto& half : halves) {
      min = std::min(min, best_cost <= bound ? bound : try_half(place, half, bound));
    }
    std::tie(box.lower[place], box.upper[place]) = whole;
    lp.set_bounds(place, whole.first, whole.second);
    return min;
  }

  double try_half(size_t place, std::pair<double, double> half, double bound) {
    std::tie(box.lower[place], box.upper[place]) = half;
    lp.set_bounds(place, half.first, half.second);
    ++solves;
    const bool is_solved = lp.solve() == Outcome::optimal;
    bound = std::max(bound, lp.bound());
    return is_solved && bound < best_cost ? descend(bound) : bound;
  }
};

}  // namespace

Region::Region(const Block& block)
    : block_(&block),
      columns_(block.box),
      entries_(block.entry_box),
      priced_rows_(block.columns.size()) {
  propagate();
}

Region Region::narrowed(size_t entry, double lower, double upper) const {
  Region part = *this;
  const bool is_single =
      std::ranges::count_if(block_->entries[entry], [](double x) { return x != 0; }) == 1;
  const auto add_side = [&](double sign, double side) {
    sdk::Cut cut{std::vector<double>(entries_.lower.size()), sign * side};
    cut.coefficients[entry] = sign;
    DenseRow row = block_->row_of(cut.coefficients, cut.upper);
    narrow_by(row.coefficients, 1, row.upper, part.columns_);
    if (!is_single) {
      part.split_rows_.push_back(
          std::make_shared<RegionRow>(RegionRow{std::move(cut), std::move(row)}));
    }
  };
  if (lower > entries_.lower[entry]) {
    add_side(-1, part.entries_.lower[entry] = lower);
  }
  if (upper < entries_.upper[entry]) {
    add_side(1, part.entries_.upper[entry] = upper);
  }
  part.propagate();
  return part;
}

/// Whether the region is empty is left to its LP, whose verdict is checked.
void Region::propagate() {
  for (int pass = 0; pass < 2; ++pass) {
    for (const DenseRow& row : block_->rows) {
      narrow_by(row.coefficients, 1, row.upper, columns_);
      narrow_by(row.coefficients, -1, row.lower, columns_);
    }
    for (size_t j = 0; j < columns_.lower.size(); ++j) {
      if (block_->is_integer[j] != 0) {
        columns_.lower[j] = std::ceil(columns_.lower[j] - integrality_tolerance);
        columns_.upper[j] = std::floor(columns_.upper[j] + integrality_tolerance);
      }
      is_empty_ = is_empty_ || columns_.lower[j] > columns_.upper[j] + crossing_tolerance;
      columns_.upper[j] = std::max(columns_.lower[j], columns_.upper[j]);
    }
  }
  for (size_t entry = 0; entry < entries_.lower.size(); ++entry) {
    if (block_->has(entry)) {
      const auto [min, max] = columns_.range_of(block_->entries[entry]);
      const double constant = block_->entry_constants[entry];
      double& lower = entries_.lower[entry];
      double& upper = entries_.upper[entry];
      lower = std::clamp(constant + min, lower, upper);
      upper = std::clamp(constant + max, lower, upper);
    }
  }
}

void Region::add_cut(sdk::Cut cut) {
  if (cuts_.size() >= spare_cuts + 2 * block_->columns.size()) {
    cuts_.erase(std::ranges::max_element(cuts_, {}, &KeptCut::idle_solves));
  }
  DenseRow row = block_->row_of(cut.coefficients, cut.upper);
  cuts_.push_back({std::make_shared<RegionRow>(RegionRow{std::move(cut), std::move(row)})});
}

bool Region::covers(std::span<const double> point, double tolerance) const {
  for (size_t entry = 0; entry < point.size(); ++entry) {
    if (block_->has(entry) && (point[entry] < entries_.lower[entry] - tolerance ||
                               point[entry] > entries_.upper[entry] + tolerance)) {
      return false;
    }
  }
  return true;
}

bool Region::holds(std::span<const double> values) const {
  return !is_empty_ && covers(block_->point_of(values), integrality_tolerance) &&
         std::ranges::all_of(cuts_, [&](const KeptCut& kept) {
           const DenseRow& row = kept.shared->row;
           return internal::dot(row.coefficients, values) <= row.upper + cut_tolerance_mw;
         });
}

std::vector<size_t> Region::open_commitments() const {
  std::vector<size_t> open = block_->on_entries;
  std::erase_if(open, [&](size_t entry) { return entries_.is_fixed(entry); });
  return open;
}

/// Calls visit(row, the index of its cut or -1).
void Region::each_row(auto&& visit) const {
  const auto visit_unless_implied = [&](const DenseRow& row, int cut) {
    const auto [min, max] = columns_.range_of(row.coefficients);
    if (min < row.lower || max > row.upper) {
      visit(row, cut);
    }
  };
  for (const DenseRow& row : block_->rows) {
    visit_unless_implied(row, -1);
  }
  for (const auto& split_row : split_rows_) {
    visit_unless_implied(split_row->row, -1);
  }
  for (int index = 0; const KeptCut& kept : cuts_) {
    visit_unless_implied(kept.shared->row, index++);
  }
}

void Region::impose_on(Model& milp, ModelNames& names) const {
  for (size_t place = 0; const int32_t column : block_->columns) {
    milp.column_lower[column] = columns_.lower[place];
    milp.column_upper[column] = columns_.upper[place++];
  }
  const auto add = [&](const DenseRow& row, Label label) {
    Terms terms;
    for (size_t place = 0; const int32_t column : block_->columns) {
      const double coefficient = row.coefficients[place++];
      terms.push_back({column, std::abs(coefficient) > min_coefficient ? coefficient : 0});
    }
    names.name_row(milp.add_at_most(std::move(terms), row.upper), label, block_->step);
  };
  for (const auto& split_row : split_rows_) {
    add(split_row->row, {"proof", "split"});
  }
  for (const KeptCut& kept : cuts_) {
    add(kept.shared->row, {"oracles", "cut"});
  }
}

RegionArrays Region::arrays() const {
  RegionArrays arrays{block_->step, entries_};
  const auto add = [&](std::span<const double> by_entry, double upper) {
    if (entries_.range_of(by_entry).second > upper + crossing_tolerance) {
      arrays.rows.insert(arrays.rows.end(), by_entry.begin(), by_entry.end());
      arrays.row_upper.push_back(upper);
    }
  };
  for (const DenseRow& row : block_->rows) {
    for (const double sign : {1.0, -1.0}) {
      if (const double side = sign > 0 ? row.upper : -row.lower; std::isfinite(side)) {
        std::vector<double> coefficients(row.coefficients.size());
        internal::add_scaled(coefficients.data(), sign, row.coefficients.data(),
                             coefficients.size());
        const auto [by_entry, upper] =
            block_->entry_row_of(std::move(coefficients), side, columns_);
        add(by_entry, upper);
      }
    }
  }
  for (const KeptCut& kept : cuts_) {
    add(kept.shared->cut.coefficients, kept.shared->cut.upper);
  }
  return arrays;
}

std::vector<std::string> Region::binding_scenarios() const {
  std::vector<std::string> scenarios;
  for (const KeptCut& kept : cuts_) {
    if (kept.idle_solves == 0 && !kept.shared->cut.scenario.empty()) {
      scenarios.push_back(kept.shared->cut.scenario);
    }
  }
  return scenarios;
}

double Region::quick_bound(std::span<const double> prices, const Box& limits) const {
  double plain = 0;
  double priced = priced_side_;
  for (size_t j = 0; j < prices.size(); ++j) {
    const double lower = std::max(columns_.lower[j], limits.lower[j]);
    const double upper = std::min(columns_.upper[j], limits.upper[j]);
    if (lower > upper) {
      return infinity;
    }
    const double rest = prices[j] - priced_rows_[j];
    plain += prices[j] * (prices[j] > 0 ? lower : upper);
    priced += rest * (rest > 0 ? lower : upper);
  }
  return std::max(plain, priced);
}

void Region::note_binding_cuts(const internal::CheckedLp& lp) {
  for (KeptCut& kept : cuts_) {
    ++kept.idle_solves;
  }
  for (size_t row = 0; row < lp.row_count(); ++row) {
    if (lp.tag(row) >= 0 && std::abs(lp.multiplier(row)) > crossing_tolerance) {
      cuts_[lp.tag(row)].idle_solves = 0;
    }
  }
}

double Region::solve(std::span<const double> prices, const Box& limits, internal::CheckedLp& lp) {
  solution.clear();
  if (is_empty_ || quick_bound(prices, limits) == infinity) {
    return infinity;
  }
  Box box = columns_;
  for (size_t j = 0; j < prices.size(); ++j) {
    box.lower[j] = std::max(box.lower[j], limits.lower[j]);
    box.upper[j] = std::min(box.upper[j], limits.upper[j]);
  }
  const auto solve_within = [&](double slack) {
    lp.reset(box.lower, box.upper);
    lp.set_costs(prices);
    each_row([&](const DenseRow& row, int cut) {
      lp.add_row(row.lower - slack, row.coefficients, row.upper + slack, cut);
    });
    return lp.solve();
  };
  // No region is given up for a rounding error in its bounds.
  Outcome outcome = solve_within(0);
  outcome = outcome == Outcome::optimal ? outcome : solve_within(crossing_tolerance / 2);
  note_binding_cuts(lp);
  is_empty_ = outcome == Outcome::infeasible && box == columns_;
  if (outcome != Outcome::optimal) {
    return lp.bound();
  }
  std::ranges::transform(prices, lp.reduced_costs(), priced_rows_.begin(), std::minus());
  priced_side_ = lp.row_terms();
  ChoiceSearch search{*block_, prices, lp, std::move(box)};
  const double bound = search.descend(lp.bound());
  solution = std::move(search.best);
  return bound;
}

}  // namespace gridbrace::proof
