/// The scheduling MILP, scaled and split into a block for each step and the rows that couple them.
///
/// The structure is detected from the columns and rows alone. A *switch* is an on/off variable: an
/// integer column of a step's point. A *commitment* gives each switch of a step a value. The
/// point's other entries, as far as they can matter to an oracle, are its *coordinates*.
///
/// Each continuous column is divided by its largest size, each row by its largest coefficient, and
/// the costs by what a typical step's most expensive column costs. So the method sees the same
/// numbers in kW as in MW, and in any currency.
#pragma once

#include <algorithm>
#include <functional>
#include <gridbrace/internal/model_rows.hpp>
#include <string>

namespace gridbrace::method {

using internal::each_term;
using internal::row_activity;

/// A character for each switch, 0 or 1. A short string needs no allocation and can be hashed.
using Commitment = std::string;
/// A value for each coordinate, as a share of that coordinate's range.
using Point = std::vector<double>;

struct Box {
  std::vector<double> lower;
  std::vector<double> upper;
};

/// The steps from `first` up to `end`.
struct Window {
  size_t first;
  size_t end;

  [[nodiscard]] bool holds(size_t step) const { return first <= step && step < end; }
  [[nodiscard]] Window widened(size_t by, size_t steps) const {
    return {first - std::min(first, by), std::min(steps, end + by)};
  }
};

/// Whether any step within `reach` of this one is marked.
inline bool is_any_near(const std::vector<bool>& is_marked, size_t step, size_t reach) {
  const Window near = Window{step, step + 1}.widened(reach, is_marked.size());
  return std::any_of(is_marked.begin() + static_cast<long>(near.first),
                     is_marked.begin() + static_cast<long>(near.end), std::identity());
}

/// The columns of one step's point, and the rows that name no others.
struct Block {
  /// Its terms name places in `switches` and in `columns`.
  struct Row {
    double lower;
    double upper;
    Terms switches = {};
    Terms columns = {};

    [[nodiscard]] double constant_under(const Commitment& commitment) const;
  };
  /// A column's share in a coordinate.
  struct Entry {
    int32_t coordinate;
    int32_t column;
    double factor;
  };

  std::vector<int32_t> switches;
  std::vector<int32_t> columns;  ///< the continuous ones
  Box box;                       ///< of `columns`
  std::vector<Row> bounds;       ///< the rows with at most one continuous column
  std::vector<Row> rows;         ///< the others
  std::vector<Entry> entries;
  /// For each column that makes up a coordinate alone and is in no row of the block, such as a
  /// storage's level, that coordinate. It is -1 for the other columns.
  std::vector<int32_t> loose_coordinates;

  /// The bounds of the columns under a commitment. Returns false if they cross.
  bool narrow(const Commitment& commitment, Box& narrowed) const;
  /// Adds a linear function of the coordinates to `by_column`.
  void add_to_columns(std::span<const double> by_coordinate, double weight,
                      std::span<double> by_column) const;
};

/// A binary that only enforces complementarity: of two columns of one step, such as charge and
/// discharge, at most one may be positive. Most solutions meet that anyway, so the binary is left
/// out until a solution does not.
struct ModeBinary {
  int32_t column;
  std::vector<int32_t> rows;
  /// The projection of those rows onto the other columns, with this one relaxed (Fourier-Motzkin
  /// elimination): charge / its limit + discharge / its limit <= 1.
  std::vector<int32_t> projected_rows = {};
  /// Its place among the mode binaries of its step. Those of one rank belong to one unit, as a
  /// rule.
  size_t rank = 0;
};

struct CouplingRow {
  int32_t row;
  /// It may be a lazy row: an inequality whose columns other rows determine, so that a solution
  /// without it can be checked against it.
  bool is_deferrable;
  /// It names no continuous column of a block.
  bool is_logical;
};

class Problem {
 public:
  /// `reads_entry` says for each entry of a point whether an oracle reads it.
  Problem(const gb_model& model, const gb_model& schedule_map,
          const std::vector<bool>& reads_entry);

  Model milp;
  /// From the columns of `milp` to the entries of a schedule, in the case's units.
  Model schedule_map;
  double money_per_cost = 1;
  std::vector<Block> blocks;
  std::vector<CouplingRow> coupling_rows;  ///< all other rows, but those of mode binaries
  std::vector<ModeBinary> modes;
  /// By step: one row that adds up its mode binaries' projected rows, each weighted by its columns'
  /// size. With many units it is nearly as tight as those rows (a surrogate constraint).
  std::vector<int32_t> summed_projections;
  std::vector<int32_t> switch_entries;  ///< where each switch stands in a step's point
  std::vector<int32_t> coordinate_entries;
  std::vector<double> coordinate_ranges;
  /// Whether a switch stands in a row that couples steps.
  bool couples_commitments = false;

  [[nodiscard]] size_t steps() const { return blocks.size(); }
  [[nodiscard]] size_t point_width() const { return point_width_; }
  /// Whether a block has so many columns that a copy of it would slow a master problem down.
  [[nodiscard]] bool has_wide_blocks() const;
  /// Whether so many switches are tied in time that no list of commitments would cover them.
  [[nodiscard]] bool has_many_switches() const;
  [[nodiscard]] double cost_of(std::span<const double> values) const;
  /// A value for each column, in the case's units.
  [[nodiscard]] std::vector<double> unscaled(std::span<const double> values) const;

  [[nodiscard]] Point point_of_columns(size_t step, std::span<const double> block_values) const;
  [[nodiscard]] Point point_of_entries(std::span<const double> entries) const;
  /// Converts a gradient by the entries of a point into one by the coordinates.
  [[nodiscard]] Point scaled_gradient(const double* entry_gradient) const;
  [[nodiscard]] Commitment nearest_commitment(size_t step, std::span<const double> values) const;
  [[nodiscard]] Commitment commitment_of_entries(std::span<const double> entries) const;
  /// The step's point as the oracles take it.
  [[nodiscard]] std::vector<double> entries_of(const Commitment& commitment,
                                               const Point& point) const;
  /// The bounds of the coordinates, given those of a block's columns.
  [[nodiscard]] Box coordinate_box(size_t step, const Box& columns) const;

 private:
  /// Where a column stands in the blocks.
  struct Place {
    int32_t step = GB_NO_STEP;
    int32_t index = 0;
  };

  void scale(const gb_model& model);
  void find_blocks(const std::vector<bool>& reads_entry);
  void add_coordinate(int32_t entry, std::vector<Place>& places);
  [[nodiscard]] bool is_budget(std::span<const int32_t> columns,
                               const std::vector<Place>& places) const;
  void sort_rows(const std::vector<Place>& places);
  [[nodiscard]] std::vector<bool> find_modes(const std::vector<Place>& places);
  void project(ModeBinary& mode);
  void sum_projections();

  size_t point_width_;
  std::vector<double> column_scales_;
};

inline std::span<const int32_t> columns_of(const Model& model, int32_t row) {
  return std::span(model.row_columns)
      .subspan(model.row_starts[row], model.row_starts[row + 1] - model.row_starts[row]);
}

/// Narrows a column's bounds so that coefficient * column lies between `least` and `most`.
void narrow_to(double coefficient, double least, double most, double& lower, double& upper);
/// The largest difference in any coordinate (the maximum norm).
[[nodiscard]] double distance(std::span<const double> a, std::span<const double> b);

}  // namespace gridbrace::method
