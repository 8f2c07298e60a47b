#include "problem.hpp"

#include <cmath>

#include "tuning.hpp"

namespace gridbrace::method {
namespace {

/// The typical size of each column, which is its largest bound. A huge bound that stands for "no
/// limit", as on purchases and sales, would spoil the scaling. So the two largest terms of an
/// equation are capped at a multiple of its other terms.
std::vector<double> sizes_of_columns(const Model& model) {
  std::vector<double> sizes;
  for (int32_t j = 0; j < model.column_count(); ++j) {
    sizes.push_back(std::max(std::abs(model.column_lower[j]), std::abs(model.column_upper[j])));
  }
  for (int32_t i = 0; i < model.row_count(); ++i) {
    if (model.row_lower[i] != model.row_upper[i]) {
      continue;
    }
    std::vector<std::pair<double, int32_t>> reaches;
    each_term(model, i, [&](int32_t j, double coefficient) {
      reaches.emplace_back(std::abs(coefficient) * sizes[j], j);
    });
    std::ranges::sort(reaches, std::greater());
    double most = std::abs(model.row_lower[i]);
    for (size_t k = 2; k < reaches.size(); ++k) {
      most += reaches[k].first;
    }
    most *= tuning::oversize_factor;
    for (size_t k = 0; k < 2 && reaches.size() > 2 && most > 0; ++k) {
      const auto [reach, j] = reaches[k];
      if (reach > most && std::isfinite(reach) && model.costs[j] != 0) {
        sizes[j] *= most / reach;
      }
    }
  }
  return sizes;
}

}  // namespace

void narrow_to(double coefficient, double least, double most, double& lower, double& upper) {
  lower = std::max(lower, (coefficient > 0 ? least : most) / coefficient);
  upper = std::min(upper, (coefficient > 0 ? most : least) / coefficient);
}

double distance(std::span<const double> a, std::span<const double> b) {
  double largest = 0;
  for (size_t j = 0; j < a.size(); ++j) {
    largest = std::max(largest, std::abs(a[j] - b[j]));
  }
  return largest;
}

double Block::Row::constant_under(const Commitment& commitment) const {
  double sum = 0;
  for (const auto [place, coefficient] : switches) {
    sum += coefficient * commitment[place];
  }
  return sum;
}

bool Block::narrow(const Commitment& commitment, Box& narrowed) const {
  narrowed = box;
  for (const Row& row : bounds) {
    const double constant = row.constant_under(commitment);
    if (!row.columns.empty()) {
      const auto [j, coefficient] = row.columns.front();
      narrow_to(coefficient, row.lower - constant, row.upper - constant, narrowed.lower[j],
                narrowed.upper[j]);
    } else if (std::max(row.lower - constant, constant - row.upper) > tuning::rounding_error) {
      return false;
    }
  }
  for (size_t j = 0; j < columns.size(); ++j) {
    if (narrowed.lower[j] > narrowed.upper[j] + tuning::rounding_error) {
      return false;
    }
    narrowed.upper[j] = std::max(narrowed.upper[j], narrowed.lower[j]);
  }
  return true;
}

void Block::add_to_columns(std::span<const double> by_coordinate, double weight,
                           std::span<double> by_column) const {
  for (const Entry& entry : entries) {
    by_column[entry.column] += weight * entry.factor * by_coordinate[entry.coordinate];
  }
}

Problem::Problem(const gb_model& model, const gb_model& map, const std::vector<bool>& reads_entry)
    : schedule_map(Model::from(map)),
      blocks(static_cast<size_t>(map.row_count) / reads_entry.size()),
      point_width_(reads_entry.size()) {
  scale(model);
  find_blocks(reads_entry);
}

void Problem::scale(const gb_model& model) {
  const Model given = Model::from(model);
  const std::vector<double> sizes = sizes_of_columns(given);
  std::vector<double> largest_costs(steps());
  for (int32_t j = 0; j < given.column_count(); ++j) {
    const double size = sizes[j];
    const bool integer = given.column_is_integer[j] != 0;
    const double unit = column_scales_.emplace_back(integer || !std::isnormal(size) ? 1 : size);
    const int32_t step = given.column_steps[j];
    milp.add_column({given.column_lower[j] / unit, given.column_upper[j] / unit,
                     given.costs[j] * unit, integer, step});
    if (step != GB_NO_STEP && size > 0) {
      largest_costs[step] = std::max(largest_costs[step], std::abs(milp.costs[j]));
    }
  }
  double typical_cost = 0;
  for (const double cost : largest_costs) {
    typical_cost += cost / static_cast<double>(steps());
  }
  money_per_cost = typical_cost > 0 ? typical_cost : 1;
  for (double& cost : milp.costs) {
    cost /= money_per_cost;
  }
  milp.cost_offset = given.cost_offset / money_per_cost;

  for (int32_t i = 0; i < given.row_count(); ++i) {
    Terms terms;
    double largest = 0;
    each_term(given, i, [&](int32_t j, double coefficient) {
      if (given.column_lower[j] != 0 || given.column_upper[j] != 0) {
        terms.push_back({j, coefficient * column_scales_[j]});
        largest = std::max(largest, std::abs(terms.back().coefficient));
      }
    });
    if (terms.size() == 1 && milp.column_is_integer[terms.front().column] == 0) {
      const auto [j, coefficient] = terms.front();
      narrow_to(coefficient, given.row_lower[i], given.row_upper[i], milp.column_lower[j],
                milp.column_upper[j]);
      milp.column_upper[j] = std::max(milp.column_upper[j], milp.column_lower[j]);
    } else if (largest > 0) {
      for (Term& term : terms) {
        term.coefficient /= largest;
      }
      milp.add_row(given.row_lower[i] / largest, std::move(terms), given.row_upper[i] / largest);
    }
  }
  for (size_t k = 0; k < schedule_map.row_columns.size(); ++k) {
    schedule_map.row_coefficients[k] *= column_scales_[schedule_map.row_columns[k]];
  }
}

void Problem::find_blocks(const std::vector<bool>& reads_entry) {
  // An entry that no oracle reads belongs to the blocks only if a row ties it to other entries.
  std::vector<int32_t> entry_of_column(milp.costs.size(), -1);
  for (int32_t i = 0; i < schedule_map.row_count(); ++i) {
    each_term(schedule_map, i, [&](int32_t j, double) { entry_of_column[j] = i; });
  }
  const auto width = static_cast<int32_t>(point_width_);
  std::vector<bool> matters = reads_entry;
  for (int32_t i = 0; i < milp.row_count(); ++i) {
    const auto columns = columns_of(milp, i);
    const bool is_within_point = std::ranges::all_of(columns, [&](int32_t j) {
      return entry_of_column[j] >= 0 &&
             entry_of_column[j] / width == entry_of_column[columns.front()] / width;
    });
    for (size_t k = 0; is_within_point && k < columns.size(); ++k) {
      matters[entry_of_column[columns[k]] % width] = true;
    }
  }

  std::vector<Place> places(milp.costs.size());
  for (int32_t entry = 0; entry < width; ++entry) {
    const auto columns = columns_of(schedule_map, entry);
    if (columns.size() == 1 && milp.column_is_integer[columns.front()] != 0) {
      switch_entries.push_back(entry);
      for (int32_t step = 0; Block & block : blocks) {
        const int32_t j = columns_of(schedule_map, step * width + entry).front();
        places[j] = {step++, static_cast<int32_t>(block.switches.size())};
        block.bounds.push_back(
            {milp.column_lower[j], milp.column_upper[j], {{places[j].index, 1}}});
        block.switches.push_back(j);
      }
    } else if (matters[entry]) {
      add_coordinate(entry, places);
    }
  }
  sort_rows(places);
}

void Problem::add_coordinate(int32_t entry, std::vector<Place>& places) {
  const auto row_in = [&](size_t step) {
    return static_cast<int32_t>(step * point_width_) + entry;
  };
  double range = 0;
  for (size_t step = 0; step < steps(); ++step) {
    double own_range = 0;
    each_term(schedule_map, row_in(step), [&](int32_t j, double coefficient) {
      own_range += std::abs(coefficient) * (milp.column_upper[j] - milp.column_lower[j]);
    });
    range = std::max(range, own_range);
  }
  range = range > 0 ? range : 1;
  const auto coordinate = static_cast<int32_t>(coordinate_entries.size());
  coordinate_entries.push_back(entry);
  coordinate_ranges.push_back(range);
  for (size_t step = 0; step < steps(); ++step) {
    Block& block = blocks[step];
    const bool is_alone = columns_of(schedule_map, row_in(step)).size() == 1;
    each_term(schedule_map, row_in(step), [&](int32_t j, double coefficient) {
      places[j] = {static_cast<int32_t>(step), static_cast<int32_t>(block.columns.size())};
      block.entries.push_back({coordinate, places[j].index, coefficient / range});
      block.columns.push_back(j);
      block.box.lower.push_back(milp.column_lower[j]);
      block.box.upper.push_back(milp.column_upper[j]);
      block.loose_coordinates.push_back(is_alone && coefficient > 0 ? coordinate : -1);
    });
  }
}

/// Whether a row adds up the continuous columns of steps that are not neighbours, as a cap on
/// emissions does. Its dual moves the prices of all those steps, so a search that began without it
/// would try the wrong commitments.
bool Problem::is_budget(std::span<const int32_t> columns, const std::vector<Place>& places) const {
  int32_t first = std::numeric_limits<int32_t>::max();
  int32_t last = 0;
  for (const int32_t j : columns) {
    if (places[j].step != GB_NO_STEP && milp.column_is_integer[j] == 0) {
      first = std::min(first, places[j].step);
      last = std::max(last, places[j].step);
    }
  }
  return last - first > 1;
}

void Problem::sort_rows(const std::vector<Place>& places) {
  const std::vector<bool> is_of_mode = find_modes(places);
  std::vector<bool> is_determined(milp.costs.size());
  for (int32_t j = 0; j < milp.column_count(); ++j) {
    is_determined[j] = places[j].step != GB_NO_STEP || milp.column_lower[j] == milp.column_upper[j];
  }
  for (int32_t i = 0; i < milp.row_count(); ++i) {
    if (milp.row_lower[i] == milp.row_upper[i]) {
      each_term(milp, i, [&](int32_t j, double) { is_determined[j] = true; });
    }
  }
  for (int32_t i = 0; i < milp.row_count(); ++i) {
    const auto columns = columns_of(milp, i);
    const int32_t step = places[columns.front()].step;
    const auto names_block_column = [&](bool integer) {
      return std::ranges::any_of(columns, [&](int32_t j) {
        return places[j].step != GB_NO_STEP && (milp.column_is_integer[j] != 0) == integer;
      });
    };
    if (step != GB_NO_STEP &&
        std::ranges::all_of(columns, [&](int32_t j) { return places[j].step == step; })) {
      Block& block = blocks[step];
      Block::Row row{milp.row_lower[i], milp.row_upper[i]};
      each_term(milp, i, [&](int32_t j, double coefficient) {
        (milp.column_is_integer[j] != 0 ? row.switches : row.columns)
            .push_back({places[j].index, coefficient});
      });
      for (const Term& term : row.columns) {
        block.loose_coordinates[term.column] = -1;
      }
      (row.columns.size() <= 1 ? block.bounds : block.rows).push_back(std::move(row));
    } else if (!is_of_mode[i]) {
      const bool is_deferrable =
          milp.row_lower[i] != milp.row_upper[i] && !is_budget(columns, places) &&
          std::ranges::all_of(columns, [&](int32_t j) { return is_determined[j]; });
      coupling_rows.push_back({i, is_deferrable, !names_block_column(false)});
      couples_commitments = couples_commitments || names_block_column(true);
    }
  }
  std::vector<size_t> counts(steps());
  for (ModeBinary& mode : modes) {
    project(mode);
    mode.rank = counts[milp.column_steps[mode.column]]++;
  }
  sum_projections();
}

bool Problem::has_wide_blocks() const {
  return blocks.front().columns.size() > tuning::max_copied_columns;
}

bool Problem::has_many_switches() const {
  return couples_commitments && switch_entries.size() > tuning::max_listed_switches &&
         switch_entries.size() * steps() > tuning::max_listed_switch_steps;
}

double Problem::cost_of(std::span<const double> values) const {
  double sum = milp.cost_offset;
  for (size_t j = 0; j < values.size(); ++j) {
    sum += milp.costs[j] * values[j];
  }
  return sum;
}

std::vector<double> Problem::unscaled(std::span<const double> values) const {
  std::vector<double> result(values.size());
  std::ranges::transform(values, column_scales_, result.begin(), std::multiplies());
  return result;
}

Point Problem::point_of_columns(size_t step, std::span<const double> block_values) const {
  Point point(coordinate_entries.size());
  for (const Block::Entry& entry : blocks[step].entries) {
    point[entry.coordinate] += entry.factor * block_values[entry.column];
  }
  return point;
}

Point Problem::point_of_entries(std::span<const double> entries) const {
  Point point(coordinate_entries.size());
  for (size_t c = 0; c < point.size(); ++c) {
    point[c] = entries[coordinate_entries[c]] / coordinate_ranges[c];
  }
  return point;
}

Point Problem::scaled_gradient(const double* entry_gradient) const {
  Point gradient(coordinate_entries.size());
  for (size_t c = 0; c < gradient.size(); ++c) {
    gradient[c] = entry_gradient[coordinate_entries[c]] * coordinate_ranges[c];
  }
  return gradient;
}

Commitment Problem::nearest_commitment(size_t step, std::span<const double> values) const {
  Commitment commitment;
  for (const int32_t j : blocks[step].switches) {
    commitment.push_back(values[j] > 0.5 ? 1 : 0);
  }
  return commitment;
}

Commitment Problem::commitment_of_entries(std::span<const double> entries) const {
  Commitment commitment;
  for (const int32_t entry : switch_entries) {
    commitment.push_back(entries[entry] > 0.5 ? 1 : 0);
  }
  return commitment;
}

std::vector<double> Problem::entries_of(const Commitment& commitment, const Point& point) const {
  std::vector<double> entries(point_width_);
  for (size_t s = 0; s < commitment.size(); ++s) {
    entries[switch_entries[s]] = commitment[s];
  }
  for (size_t c = 0; c < point.size(); ++c) {
    entries[coordinate_entries[c]] = point[c] * coordinate_ranges[c];
  }
  return entries;
}

Box Problem::coordinate_box(size_t step, const Box& columns) const {
  Box box{Point(coordinate_entries.size()), Point(coordinate_entries.size())};
  for (const auto [coordinate, j, factor] : blocks[step].entries) {
    box.lower[coordinate] += factor * (factor > 0 ? columns.lower : columns.upper)[j];
    box.upper[coordinate] += factor * (factor > 0 ? columns.upper : columns.lower)[j];
  }
  return box;
}

}  // namespace gridbrace::method
