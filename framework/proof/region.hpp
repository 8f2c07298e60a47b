/// A polytope of one step: a box of its point, with the cuts that are proved within it.
#pragma once

#include <gridbrace/internal/checked_lp.hpp>
#include <gridbrace/relaxation.hpp>
#include <memory>

#include "proof/decomposition.hpp"

namespace gridbrace::proof {

/// An oracle's cut or one side of a split, over a point's entries and over the block's columns.
struct RegionRow {
  sdk::Cut cut;
  DenseRow row;
};

/// A region as the oracles take it.
struct RegionArrays {
  int step;
  Box box;
  std::vector<double> rows = {};
  std::vector<double> row_upper = {};

  [[nodiscard]] sdk::Region view() const { return {step, box.lower, box.upper, rows, row_upper}; }
};

class Region {
 public:
  /// The whole block, which must outlive it.
  explicit Region(const Block& block);

  /// The part of it with one entry between these values.
  [[nodiscard]] Region narrowed(size_t entry, double lower, double upper) const;
  void add_cut(sdk::Cut cut);

  [[nodiscard]] bool is_empty() const { return is_empty_; }
  [[nodiscard]] const Box& columns() const { return columns_; }
  [[nodiscard]] const Box& entries() const { return entries_; }
  /// Whether a point lies in its box, whatever the cuts say.
  [[nodiscard]] bool covers(std::span<const double> point, double tolerance) const;
  /// Whether values of the block's columns meet its bounds and cuts.
  [[nodiscard]] bool holds(std::span<const double> values) const;
  /// The "on" entries that it does not fix.
  [[nodiscard]] std::vector<size_t> open_commitments() const;
  /// Restricts its step of the MILP to it. Tiny coefficients are dropped, so no proof may rest on
  /// the result.
  void impose_on(Model& milp, ModelNames& names) const;
  [[nodiscard]] RegionArrays arrays() const;
  /// The scenarios of the cuts on which its last bound, or its being empty, rests.
  [[nodiscard]] std::vector<std::string> binding_scenarios() const;

  // These see only the part of it within some limits on its columns.

  /// A lower bound at these prices from the multipliers of the last solve, at little cost.
  [[nodiscard]] double quick_bound(std::span<const double> prices, const Box& limits) const;
  /// A checked lower bound at these prices, infinite if there is no point. It sets `solution`.
  double solve(std::span<const double> prices, const Box& limits, internal::CheckedLp& lp);

  /// The cheapest values of the last solve; empty if that failed.
  std::vector<double> solution;

 private:
  struct KeptCut {
    std::shared_ptr<const RegionRow> shared;
    int idle_solves = 0;
  };

  void propagate();
  void each_row(auto&& visit) const;
  void note_binding_cuts(const internal::CheckedLp& lp);

  const Block* block_;
  Box columns_;
  Box entries_;
  std::vector<std::shared_ptr<const RegionRow>>
      split_rows_;  ///< of entries that are no single column
  std::vector<KeptCut> cuts_;
  bool is_empty_ = false;
  /// The last multipliers' sum of rows: priced_rows_ . x >= priced_side_ throughout the region.
  std::vector<double> priced_rows_;
  double priced_side_ = 0;
};

}  // namespace gridbrace::proof
