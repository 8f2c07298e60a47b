/// Turns the relaxation into integer candidates, by sub-MIPs that run in parallel.
///
/// Each frees the commitments of a window of steps (fix-and-optimise; Helber and Sahling,
/// International Journal of Production Economics 123, 2010). Long windows list little more than
/// what the relaxation and the incumbent use (as in RINS; Danna, Rothberg and Le Pape, Mathematical
/// Programming 102, 2005), and short ones much more.
#pragma once

#include <utility>

#include "column_generation.hpp"
#include "lifted_search.hpp"

namespace gridbrace::method {

class IntegerSearch {
 public:
  /// A short window copies half of `max_commitments` disjuncts in each step, rounded up.
  IntegerSearch(const sdk::Setup& setup, const sdk::Master& master, State& state,
                ColumnGeneration& relaxation, size_t max_commitments);

  /// Candidates that promise to beat the incumbent, the best first. Each call has other windows.
  [[nodiscard]] std::vector<Candidate> search_windows();
  [[nodiscard]] std::vector<Candidate> search_windows(const LiftedSearch& lifted);
  /// The same with the incumbent's commitments, and only some of its mode binaries free.
  [[nodiscard]] std::vector<Candidate> search_modes();
  /// The best candidate among little more than what the relaxation uses (as in RENS; Berthold,
  /// Mathematical Programming Computation 6, 2014), whatever the incumbent is.
  [[nodiscard]] std::vector<Candidate> round_relaxation(const ColumnGeneration::Support& supports);
  /// A candidate that has failed in some steps, with those and the ones near them chosen anew.
  [[nodiscard]] std::optional<Candidate> repair(const Candidate& failed,
                                                const std::vector<bool>& has_failed);

  /// Whether windows were searched since the last call, and none of them met its limit of nodes.
  [[nodiscard]] bool take_thoroughness() { return std::exchange(was_thorough_, false); }

 private:
  struct ListSizes {
    size_t copied;
    size_t offered;
  };

  [[nodiscard]] std::vector<Window> windows_of(size_t length, size_t pass) const;
  [[nodiscard]] Listing listing_for(size_t step, ListSizes sizes) const;
  void offer_neighbours(size_t step, Listing& listing) const;
  void offer_held_dispatches(size_t step);
  /// Lists only the incumbent's disjuncts, and fixes all steps beyond `margin` steps of the window.
  [[nodiscard]] MasterSpec spec_around(Window window, size_t margin) const;
  /// Fixes what the commitments decide, such as starts.
  void fix_logic(MasterSpec& spec) const;
  void keep_modes_integer(MasterSpec& spec, auto&& may_change) const;
  [[nodiscard]] std::vector<Candidate> solve(std::vector<MasterSpec> specs, double work);

  sdk::Setup setup_;
  const sdk::Master& master_;
  State& state_;
  ColumnGeneration& relaxation_;
  size_t max_commitments_;
  std::vector<bool> is_stored_;  ///< by column: an equation ties it to other steps
  bool was_thorough_ = false;
  size_t pass_ = 0;
  size_t mode_pass_ = 0;
};

}  // namespace gridbrace::method
