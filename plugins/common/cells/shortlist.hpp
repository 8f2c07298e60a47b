/// Which of a step's cells are worth offering to the MILP.
#pragma once

#include "plan.hpp"

namespace gridbrace::cells {

/// The plans of one step's cells under the aims that matter in a round. It solves a plan again only
/// when the cell or the aim has changed.
class Planner {
 public:
  /// Further aims follow these: to charge, and to discharge, each storage as far as costs nothing.
  enum AimIndex : size_t {
    priced,   ///< as the relaxation prices stored energy
    thrifty,  ///< with the storages as idle, and needing as little of their energy, as may be
    held,     ///< with the storages as in the MILP's answer
    first_extreme
  };

  Planner(Atlas& atlas, size_t step) : atlas_(&atlas), step_(step) {}

  void begin_round(const gb_round& round);

  [[nodiscard]] Atlas& atlas() const { return *atlas_; }
  [[nodiscard]] size_t step() const { return step_; }
  [[nodiscard]] size_t aim_count() const { return aims_.size(); }
  [[nodiscard]] const Plan& plan(const Cell& cell, size_t aim);
  /// How far above the best cell's value another may be and still be part of the best schedule.
  [[nodiscard]] double allowance() const;
  /// Where commitments are coupled over time: those of the answer's nearby steps, and the fullest.
  [[nodiscard]] const std::vector<Cell*>& companions() const { return companions_; }
  /// Whether a cell can have the storage powers of `plan` at no higher cost.
  [[nodiscard]] bool matches(const Cell& cell, const Plan& plan) const;

 private:
  struct Memo {
    int revision = -1;
    int removals = -1;
    int edition = -1;
    Plan plan;
  };

  void set_aim(size_t index, Aim aim);

  Atlas* atlas_;
  size_t step_;
  std::vector<Aim> aims_;
  std::vector<int> editions_;
  std::vector<Cell*> companions_;
  std::map<const Cell*, std::vector<Memo>> memos_;
};

inline constexpr gb_option most_cells_option = sdk::integer_option(
    "max_commitments", "6", 1, 1000,
    "How many commitments of a step the MILP chooses from, beside those of its last answers.");

/// Charted cells, each of which does something with the storages more cheaply than those before
/// it. If no cell is feasible, those that come closest.
[[nodiscard]] std::vector<Cell*> shortlist(Planner& planner, size_t most_cells);

}  // namespace gridbrace::cells
