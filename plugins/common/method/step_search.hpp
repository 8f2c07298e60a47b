/// Searches the commitments of one step for those that are cheap at given prices.
///
/// Commitments are never enumerated. An untried one is as cheap as the block's own rows allow, and
/// each cut can only raise that. So this is a best-first local search: it flips one switch, or
/// swaps two, of the best commitments so far, and has a point evaluated only while it may still
/// beat them.
#pragma once

#include <queue>
#include <unordered_set>

#include "linearizer.hpp"
#include "pricing.hpp"
#include "state.hpp"

namespace gridbrace::method {

struct SearchLimits {
  /// Commitments that are this much more expensive than the best are still of interest.
  double allowance = 0;
  /// How many of the best commitments get all their neighbours tried. At 0, only the best one's
  /// flips are.
  size_t breadth = 0;
  int max_trials = 0;
  size_t trials_per_wave = 1;
};

/// A trial whose disjunct may not exist yet.
struct TrialRequest {
  Commitment commitment;
  std::vector<double> entries;
  std::vector<int32_t> watched;
  double tolerated_uncertainty;  ///< see Trial
};

/// Searches of different steps may run side by side, while nothing else changes the state.
class StepSearch {
 public:
  StepSearch(State& state, size_t step)
      : state_(state), step_(step), pricer_(state.problem, step) {}

  void begin(Prices prices, const SearchLimits& limits);
  /// Tries a commitment if it is promising. The cuts of `like` choose its first point.
  void suggest(const Commitment& commitment, const Disjunct& like);
  /// Tries the neighbours of a disjunct, as if it were among the best.
  void add_seed(Disjunct& seed) { seeds_.push_back(&seed); }
  /// Tries each flip of a disjunct, promising or not.
  void require_flips(const Disjunct& centre);
  /// Empty once the search has ended.
  [[nodiscard]] std::vector<TrialRequest> next_requests();

  [[nodiscard]] const Priced& priced(const Disjunct& disjunct);
  /// The disjuncts with a solved point, the lowest merit first.
  [[nodiscard]] std::vector<Disjunct*> ranking(size_t max_count);
  [[nodiscard]] const Prices& prices() const { return prices_; }
  [[nodiscard]] Pricer& pricer() { return pricer_; }

 private:
  enum class Move { flip, swap };
  struct Untried {
    Move move;
    double bound;
    Commitment commitment;
    const Disjunct* like;

    bool operator>(const Untried& other) const {
      return std::tie(move, bound, commitment) >
             std::tie(other.move, other.bound, other.commitment);
    }
  };
  struct Record {
    Priced priced;
    int priced_evaluations = -1;
    int priced_search = -1;
    double distance_to_solved = infinity;
    int trials = 0;  ///< in this search
    int refinements = 0;
    bool has_interior_trial = false;  ///< in any search
    bool has_flipped = false;
    bool has_swapped = false;
  };
  /// The known disjuncts, sorted by what they need.
  struct Classification {
    std::vector<Disjunct*> settled;      ///< evaluated well enough; the lowest merit first
    std::vector<Disjunct*> open;         ///< promising, but not evaluated near their best point
    std::vector<Disjunct*> near_misses;  ///< cheap but infeasible; the least violating first
  };

  [[nodiscard]] Record& record_of(const Disjunct& disjunct);
  [[nodiscard]] bool is_settled(const Disjunct& disjunct, const Record& record) const;
  [[nodiscard]] Classification classify();
  void consider(const Commitment& commitment, const Disjunct& like, Move move);
  /// Queues a disjunct's neighbours under a move. Returns false if this search has done so before.
  bool expand(const Disjunct& centre, Move move);
  bool expand_next(const Classification& classes);
  [[nodiscard]] const Disjunct& donor_for(const Untried& untried);
  [[nodiscard]] TrialRequest request_for(const Commitment& commitment, const Priced& priced,
                                         double inward);
  void request_untried(std::vector<TrialRequest>& requests);
  void request_uncertain(std::vector<TrialRequest>& requests);
  /// The point with each coordinate that may have either sign brought nearer to 0.
  [[nodiscard]] Point at_reduced_power(Point point) const;
  void request_interior(std::vector<TrialRequest>& requests);

  State& state_;
  size_t step_;
  Pricer pricer_;
  Prices prices_;
  SearchLimits limits_;
  int search_number_ = 0;
  int trials_ = 0;
  size_t interior_trials_ = 0;  ///< in this search
  double threshold_ = infinity;
  std::deque<Record> records_;  ///< by the id of the disjunct
  std::vector<Disjunct*> seeds_;
  std::unordered_set<Commitment> considered_;
  std::priority_queue<Untried, std::vector<Untried>, std::greater<>> untried_;
};

}  // namespace gridbrace::method
