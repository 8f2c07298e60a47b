/// All cells that a plugin knows.
#pragma once

#include <gridbrace/balance.hpp>
#include <map>

#include "cell.hpp"

namespace gridbrace::cells {

/// What a step is asked to do with its storages. Steps meet only there, so one aim stands for the
/// rest of the horizon.
struct Aim {
  Point prices;  ///< per column of a point, on top of the step's own cost
  std::vector<double> charge_prices;
  std::vector<double> discharge_prices;
  /// If not empty, a point whose storage powers must be met exactly, and its levels not exceeded.
  Point held = {};

  bool operator==(const Aim&) const = default;
};

class Atlas {
 public:
  using StepCells = std::map<Commitment, Cell>;

  explicit Atlas(const sdk::Setup& setup);

  [[nodiscard]] const sdk::Setup& setup() const { return setup_; }
  [[nodiscard]] const Case& grid_case() const { return case_; }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] StepCells& cells(size_t step) { return cells_[step]; }
  /// Makes the cell if it is new.
  Cell& cell(size_t step, const Commitment& on);
  Cell& cell_of(size_t step, std::span<const double> point);
  /// Whether the case lets exactly these generators run in a step.
  [[nodiscard]] bool allows(size_t step, const Commitment& on) const;
  /// Whether gradients are dear, so that visits are few and cuts are estimated where they can be.
  [[nodiscard]] bool frugal() const { return frugal_; }
  /// Ends a round. If it shows that estimates lead nowhere, all cells start afresh with gradients,
  /// and the result is true. It goes by the answer alone, so the learner and the sampler agree.
  bool give_up_failed_estimates(const gb_round& round);
  /// Whether estimates have yet to give an answer that holds. The run must not end on them.
  [[nodiscard]] bool estimates_are_unproven() const { return frugal_ && !an_answer_held_; }
  /// Every generator that may run.
  [[nodiscard]] Commitment fullest(size_t step) const;

  /// Takes in a sample of a single step. One without gradients gets estimated cuts where it can.
  void observe(const gb_sample& sample);
  /// Constraints of one kind in one scenario, such as the voltages along a feeder, have nearly the
  /// same gradient, so the worst of each such family speaks for it.
  [[nodiscard]] std::vector<int32_t> worst_of_families(const double* values) const;

  /// The highest price or cost of a megawatt for one step; at least a little above 0.
  [[nodiscard]] double price_scale() const { return price_scale_; }
  /// What a megawatt for one step earns and costs: at the grid, or else at the cheapest generator.
  [[nodiscard]] std::pair<double, double> energy_prices(size_t step) const;
  /// About what starting and running one more generator costs.
  [[nodiscard]] double unit_premium(size_t step) const;
  /// Whether a generator's commitment in one step may limit or price that in another.
  [[nodiscard]] bool commitments_are_coupled() const;
  /// Whether any gradient has shown that a constraint depends on a storage's level.
  [[nodiscard]] bool levels_matter() const { return levels_matter_; }
  /// What each column of a point adds to the reserve, its commitment aside.
  [[nodiscard]] const Point& reserve_slopes() const { return reserve_slopes_; }
  /// The bounds that the reserve puts on reserve_slopes . point; infinite where none can bind.
  [[nodiscard]] std::pair<double, double> reserve_range_mw(const Cell& cell) const;

  /// The aim that the host's relaxation suggests.
  [[nodiscard]] Aim priced_aim(size_t step, const gb_round& round) const;
  /// The step's own cost of a point, whose grid power is ignored; infinite beyond the grid's
  /// limits.
  [[nodiscard]] double cost(size_t step, std::span<const double> point) const;

 private:
  /// Returns whether every violated family got a cut.
  bool estimate_cuts(Cell& cell, const double* values);

  sdk::Setup setup_;
  Case case_;
  Layout layout_;
  std::vector<StepCells> cells_;
  std::vector<std::vector<int32_t>> families_;
  std::vector<int32_t> indicators_;
  /// The latest gradient of each constraint under each commitment, at whatever step.
  std::map<Commitment, std::map<int32_t, Point>> gradients_;
  Point reserve_slopes_;
  bool frugal_;
  double price_scale_ = 1e-3;
  bool levels_matter_ = false;
  bool an_answer_held_ = false;
  int rejections_in_a_row_ = 0;
  double last_answer_cost_ = infinity;
};

}  // namespace gridbrace::cells
