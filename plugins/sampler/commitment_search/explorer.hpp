/// The search through one step's commitments: it says which points to try next.
#pragma once

#include <set>

#include "cells/shortlist.hpp"

namespace gridbrace::cells {

struct Probe {
  Cell* cell;
  Point point;
};

struct Thoroughness {
  size_t breadth;     ///< how many of the best cells get their neighbours tried
  size_t most_cells;  ///< on the shortlist
};

/// Best first: an untried cell is as cheap as its generators allow, and each visit can only raise
/// that. So a cell is visited only while it may still beat the best, and only the neighbours of
/// the best cells are ever made.
class Explorer {
 public:
  Explorer(Atlas& atlas, size_t step, const Thoroughness& thoroughness)
      : planner_(atlas, step), thoroughness_(thoroughness) {}

  void begin_round(const gb_round& round) { planner_.begin_round(round); }
  /// Makes a commitment a candidate. Returns whether it is new and allowed.
  bool suggest(const Commitment& on);

  /// Leaves an untried cell untried, unless the step has no other that holds.
  void rule_out(const Commitment& on) { ruled_out_.insert(on); }
  /// Whether no point of a visited cell is known or thought to hold, and none is left to try.
  [[nodiscard]] bool is_hopeless(const Cell& cell);

  /// Empty once the step is settled.
  [[nodiscard]] std::vector<Probe> next_probes();
  /// The same for a quick first look: only down from the fullest commitment, with idle storages.
  [[nodiscard]] std::vector<Probe> first_probes();
  /// The cheapest visited point that holds with idle storages; nullptr if there is none.
  [[nodiscard]] const Point* cheapest_idle_point() const;
  /// The best commitments so far, which may suit other steps too.
  [[nodiscard]] const std::set<Commitment>& favourites() const { return favourites_; }

 private:
  struct Ranking {
    std::vector<Cell*> settled;  ///< feasible, the best first
    std::vector<Probe> open;     ///< that may beat the best, the most promising first
    Cell* nearest_miss = nullptr;
  };

  [[nodiscard]] Ranking rank(size_t aim);
  /// Where a cell must be visited before its plan can be trusted; empty if nowhere.
  [[nodiscard]] Point point_to_try(const Cell& cell, const Plan& plan) const;
  /// Each reach includes those before it.
  enum class Reach { drop, add, swap };
  /// Suggests a cell's neighbours. Returns whether any is new.
  bool expand(const Cell& cell, Reach reach);
  [[nodiscard]] std::vector<Probe> probes_of_shortlist();

  Planner planner_;
  Thoroughness thoroughness_;
  std::set<std::pair<const Cell*, Reach>> expanded_;
  std::set<Commitment> favourites_;
  std::set<Commitment> ruled_out_;
  bool heeds_rulings_ = true;
};

}  // namespace gridbrace::cells
