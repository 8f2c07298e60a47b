#include "proof/decomposition.hpp"

#include <gridbrace/internal/dense_vectors.hpp>

#include "proof/rounding.hpp"
#include "proof/tuning.hpp"

namespace gridbrace::proof {
namespace {

bool is_constant(const Model& milp, int32_t column) {
  return milp.column_steps[column] == GB_NO_STEP &&
         milp.column_lower[column] == milp.column_upper[column];
}

/// The columns of a row, constants aside, if they are all of one step; else none.
std::vector<int32_t> columns_within_step(const Model& milp, int32_t row) {
  std::vector<int32_t> columns;
  internal::each_term(milp, row, [&](int32_t column, double /*coefficient*/) {
    if (!is_constant(milp, column)) {
      columns.push_back(column);
    }
  });
  const bool is_within = std::ranges::all_of(columns, [&](int32_t column) {
    return milp.column_steps[column] != GB_NO_STEP &&
           milp.column_steps[column] == milp.column_steps[columns.front()];
  });
  return is_within ? columns : std::vector<int32_t>{};
}

}  // namespace

std::pair<double, double> Box::range_of(std::span<const double> coefficients) const {
  double min = 0;
  double max = 0;
  for (size_t j = 0; j < coefficients.size(); ++j) {
    min += coefficients[j] * (coefficients[j] > 0 ? lower : upper)[j];
    max += coefficients[j] * (coefficients[j] > 0 ? upper : lower)[j];
  }
  return {min, max};
}

bool Block::round(size_t place, double price, std::span<double> values) const {
  const auto holds = [&](const DenseRow& row) {
    if (row.coefficients[place] == 0) {
      return true;
    }
    const double activity = internal::dot(row.coefficients, values);
    return activity >= row.lower - crossing_tolerance && activity <= row.upper + crossing_tolerance;
  };
  return std::abs(values[place] - std::round(values[place])) <= integrality_tolerance ||
         round_for_free(values[place], price, [&] { return std::ranges::all_of(rows, holds); });
}

std::vector<double> Block::point_of(std::span<const double> values) const {
  std::vector<double> point = entry_box.lower;
  for (size_t entry = 0; entry < point.size(); ++entry) {
    if (has(entry)) {
      point[entry] = entry_constants[entry] + internal::dot(entries[entry], values);
    }
  }
  return point;
}

DenseRow Block::row_of(std::span<const double> by_entry, double upper) const {
  DenseRow row{-infinity, std::vector<double>(columns.size()), upper};
  for (size_t entry = 0; entry < by_entry.size(); ++entry) {
    const double factor = by_entry[entry];
    if (has(entry)) {
      internal::add_scaled(row.coefficients.data(), factor, entries[entry].data(), columns.size());
      row.upper -= factor * entry_constants[entry];
    } else {
      row.upper -= factor * (factor > 0 ? entry_box.lower : entry_box.upper)[entry];
    }
  }
  return row;
}

std::pair<std::vector<double>, double> Block::entry_row_of(std::vector<double> coefficients,
                                                           double upper, const Box& within) const {
  std::vector<double> by_entry(entries.size());
  for (size_t entry = 0; entry < entries.size(); ++entry) {
    const auto first = std::ranges::find_if(entries[entry], [](double x) { return x != 0; });
    if (first != entries[entry].end()) {
      const double factor = coefficients[first - entries[entry].begin()] / *first;
      internal::add_scaled(coefficients.data(), -factor, entries[entry].data(), columns.size());
      by_entry[entry] = factor;
      upper += factor * entry_constants[entry];
    }
  }
  return {std::move(by_entry), upper - within.range_of(coefficients).first};
}

Decomposition::Decomposition(const SchedulingModel& model, const std::vector<bool>& reads)
    : milp(model.milp),
      names(model.names),
      blocks(model.features->layout().steps),
      block_of_(milp.costs.size(), GB_NO_STEP),
      place_of_(milp.costs.size()) {
  choose_columns(model, reads);
  fill_blocks(model);
  assign_rows();
}

std::vector<double> Decomposition::restrict_to(const Block& block,
                                               std::span<const double> by_column) {
  std::vector<double> own;
  for (const int32_t column : block.columns) {
    own.push_back(by_column[column]);
  }
  return own;
}

/// A block gets the columns of the entries that cuts may name, the point's integer columns, and any
/// column that shares a row of the step with a continuous column of the point. A storage's level
/// that no oracle reads thus stays in the master, and proposals need not differ in that alone.
void Decomposition::choose_columns(const SchedulingModel& model, const std::vector<bool>& reads) {
  const Features& features = *model.features;
  const auto take = [&](int32_t column) {
    const bool is_bounded = std::isfinite(milp.column_upper[column] - milp.column_lower[column]);
    block_of_[column] = is_bounded ? milp.column_steps[column] : GB_NO_STEP;
  };
  std::vector<bool> is_dispatched(milp.costs.size());
  for (size_t step = 0; step < blocks.size(); ++step) {
    for (size_t entry = 0; entry < reads.size(); ++entry) {
      for (const Term& term : model.expressions[features.index(step, entry)].terms) {
        is_dispatched[term.column] = milp.column_is_integer[term.column] == 0;
        if (reads[entry] || !is_dispatched[term.column]) {
          take(term.column);
        }
      }
    }
  }
  for (int32_t row = 0; row < milp.row_count(); ++row) {
    const std::vector<int32_t> columns = columns_within_step(milp, row);
    if (columns.size() > 1 &&
        std::ranges::any_of(columns, [&](int32_t column) { return is_dispatched[column]; })) {
      std::ranges::for_each(columns, take);
    }
  }
}

void Decomposition::fill_blocks(const SchedulingModel& model) {
  for (int32_t column = 0; column < milp.column_count(); ++column) {
    if (!is_in_block(column)) {
      other_columns.push_back(column);
      continue;
    }
    Block& block = blocks[block_of_[column]];
    place_of_[column] = block.columns.size();
    block.columns.push_back(column);
    block.box.lower.push_back(milp.column_lower[column]);
    block.box.upper.push_back(milp.column_upper[column]);
    block.is_integer.push_back(milp.column_is_integer[column]);
  }
  const Features& features = *model.features;
  for (int32_t step = 0; Block & block : blocks) {
    block.step = step++;
    for (size_t entry = 0; entry < features.layout().width; ++entry) {
      const size_t index = features.index(block.step, entry);
      const auto& [terms, constant] = model.expressions[index];
      std::vector<double>& coefficients = block.entries.emplace_back();
      if (std::ranges::all_of(terms,
                              [&](Term term) { return block_of_[term.column] == block.step; })) {
        coefficients.resize(block.columns.size());
        for (const Term& term : terms) {
          coefficients[place_of_[term.column]] += term.coefficient;
        }
      }
      block.entry_constants.push_back(constant);
      block.entry_box.lower.push_back(features.all()[index].lower);
      block.entry_box.upper.push_back(features.all()[index].upper);
      if (features.all()[index].role == GB_GENERATOR_ON) {
        block.on_entries.push_back(entry);
      }
    }
    const std::vector<double> costs = restrict_to(block, milp.costs);
    const auto [min, max] = block.box.range_of(costs);
    step_cost_range = std::max(step_cost_range, max - min);
    double max_price = 0;
    for (size_t place = 0; place < costs.size(); ++place) {
      const bool counts = block.is_integer[place] == 0 && !block.box.is_fixed(place);
      const auto has_column = [&](const std::vector<double>& entry) {
        return !entry.empty() && entry[place] != 0;
      };
      if (block.is_integer[place] != 0 && std::ranges::none_of(block.entries, has_column)) {
        block.choices.push_back(place);
      }
      max_price = std::max(max_price, counts ? std::abs(costs[place]) : 0);
    }
    cost_per_mw += max_price;
  }
  cost_per_mw = cost_per_mw > 0 ? cost_per_mw : 1;
  step_cost_range = step_cost_range > 0 ? step_cost_range : 1;
}

void Decomposition::assign_rows() {
  for (int32_t row = 0; row < milp.row_count(); ++row) {
    const std::vector<int32_t> columns = columns_within_step(milp, row);
    if (columns.empty() ||
        !std::ranges::all_of(columns, [&](int32_t column) { return is_in_block(column); })) {
      coupling_rows.push_back(row);
      continue;
    }
    Block& block = blocks[block_of_[columns.front()]];
    DenseRow& own = block.rows.emplace_back(DenseRow{
        milp.row_lower[row], std::vector<double>(block.columns.size()), milp.row_upper[row]});
    internal::each_term(milp, row, [&](int32_t column, double coefficient) {
      if (is_in_block(column)) {
        own.coefficients[place_of_[column]] = coefficient;
      } else {
        own.lower -= coefficient * milp.column_lower[column];
        own.upper -= coefficient * milp.column_lower[column];
      }
    });
  }
}

}  // namespace gridbrace::proof
