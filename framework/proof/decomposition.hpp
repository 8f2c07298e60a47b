/// The scheduling MILP as a block for each step and the rows that couple them. All is found from
/// columns and rows, so it knows no kind of equipment.
#pragma once

#include <gridbrace/internal/model_rows.hpp>

#include "model/scheduling_model.hpp"

namespace gridbrace::proof {

/// A row over a block's columns.
struct DenseRow {
  double lower;
  std::vector<double> coefficients;
  double upper;
};

struct Box {
  std::vector<double> lower;
  std::vector<double> upper;

  [[nodiscard]] bool is_fixed(size_t index) const { return lower[index] >= upper[index]; }
  friend bool operator==(const Box&, const Box&) = default;
  /// The least and the most that a linear function takes.
  [[nodiscard]] std::pair<double, double> range_of(std::span<const double> coefficients) const;
};

/// The columns of a step that the oracles' cuts bear on, with the rows that name no others.
struct Block {
  int32_t step = 0;
  std::vector<int32_t> columns;  ///< of the MILP
  Box box;
  std::vector<uint8_t> is_integer;
  std::vector<size_t> choices;  ///< the integer columns that are no entry of the point
  std::vector<DenseRow> rows;

  /// By entry of a point: its coefficients and constant. None if it is not all in the block.
  std::vector<std::vector<double>> entries;
  std::vector<double> entry_constants;
  Box entry_box;                   ///< the features' bounds
  std::vector<size_t> on_entries;  ///< the "on" entries

  [[nodiscard]] bool has(size_t entry) const { return !entries[entry].empty(); }
  /// Makes an integer column whole if that breaks no row and costs nothing. Returns whether it is.
  bool round(size_t place, double price, std::span<double> values) const;
  /// An entry that the block lacks gets its lower bound.
  [[nodiscard]] std::vector<double> point_of(std::span<const double> values) const;
  /// Turns by_entry . point <= upper into a row over the block's columns. An entry that the block
  /// lacks is replaced by the bound at which the row is weakest.
  [[nodiscard]] DenseRow row_of(std::span<const double> by_entry, double upper) const;
  /// The reverse: turns coefficients . columns <= upper into an inequality over the entries. Terms
  /// that no entry expresses are replaced by their least value `within` the box.
  [[nodiscard]] std::pair<std::vector<double>, double> entry_row_of(
      std::vector<double> coefficients, double upper, const Box& within) const;
};

class Decomposition {
 public:
  /// `reads` tells by entry of a point whether a cut may name it. The model must outlive this.
  Decomposition(const SchedulingModel& model, const std::vector<bool>& reads);

  const Model& milp;
  const ModelNames& names;
  std::vector<Block> blocks;
  std::vector<int32_t> coupling_rows;
  std::vector<int32_t> other_columns;  ///< in no block

  /// The sum over the steps of the highest price of a MW: how far the cost can move if each step
  /// is wrong by 1 MW.
  double cost_per_mw = 0;
  /// The most by which the costs of one step's block can vary.
  double step_cost_range = 0;

  [[nodiscard]] bool is_in_block(int32_t column) const { return block_of_[column] != GB_NO_STEP; }
  /// The entries of a vector by column that belong to a block.
  [[nodiscard]] static std::vector<double> restrict_to(const Block& block,
                                                       std::span<const double> by_column);

 private:
  void choose_columns(const SchedulingModel& model, const std::vector<bool>& reads);
  void fill_blocks(const SchedulingModel& model);
  void assign_rows();

  std::vector<int32_t> block_of_;  ///< by column
  std::vector<size_t> place_of_;
};

}  // namespace gridbrace::proof
