/// The scheduling MILP with each step restricted to a list of disjuncts.
///
/// A step is the convex hull of what is listed for it. A *copied* disjunct gets a
/// weight z and a copy of the block's columns, with all bounds, rows and cuts multiplied by z
/// (Balas, Discrete Applied Mathematics 89, 1998). Any other is there only through its *offers*,
/// fixed dispatches with a weight each (Dantzig and Wolfe, Operations Research 8, 1960), which add
/// no rows. The switches are the weighted sums of the commitments, so integer switches leave one
/// commitment per step.
#pragma once

#include <gridbrace/master.hpp>

#include "pricing.hpp"
#include "state.hpp"

namespace gridbrace::method {

/// The disjuncts that a master problem has in one step. If there are none, the bounds must fix all
/// the step's columns.
struct Listing {
  std::vector<Disjunct*> copied;
  std::vector<Disjunct*> offered = {};
  /// The incumbent's dispatch is on offer too, so that the incumbent stays a solution.
  bool keeps_incumbent = false;
  /// The disjuncts in `copied` share one set of columns, and there are no offers.
  bool shares_columns = false;
  /// Nothing is listed, and any commitment may be chosen that meets the step's lifted cuts.
  bool is_lifted = false;

  /// Does nothing for a disjunct that is copied already.
  void add_copied(Disjunct* disjunct);
  void add_offered(Disjunct* disjunct);
};

enum class Purpose {
  /// An LP for its duals, with the lazy rows that are active.
  relaxation,
  /// The same where no duals are needed.
  diving,
  /// A MILP, with all logical rows too.
  search,
  /// An LP at fixed integers, with all rows. It may always miss cuts, at the penalty.
  dispatch,
  /// The same as a MILP, for its mode binaries.
  mode_rounding
};

/// What a restricted master problem is built from.
struct MasterSpec {
  Purpose purpose;
  std::vector<Listing> steps;
  Box bounds;  ///< of the problem's columns
  /// Added to the costs of some switches, to steer a relaxation.
  std::span<const Term> bonuses = {};
  /// The places of the mode binaries that a search keeps integer, ascending. The others are
  /// relaxed, unless the bounds fix them.
  std::vector<size_t> integer_modes = {};

  void fix(int32_t column, double value) { bounds.lower[column] = bounds.upper[column] = value; }
  [[nodiscard]] bool is_fixed(int32_t column) const {
    return bounds.lower[column] == bounds.upper[column];
  }
  [[nodiscard]] bool has_integers() const {
    return purpose == Purpose::search || purpose == Purpose::mode_rounding;
  }
  [[nodiscard]] bool has_fixed_commitments() const {
    return purpose == Purpose::dispatch || purpose == Purpose::mode_rounding;
  }
};

/// What a solution takes of one listed disjunct or offer.
struct Share {
  Disjunct* disjunct;
  Offer* offer;  ///< nullptr for a copied disjunct, or for the incumbent's dispatch
  double weight;
  std::vector<double> columns;  ///< of the block, per unit of weight
};

/// A solution of a restricted master problem, in terms of the problem's own columns.
struct MasterSolution {
  std::vector<double> values;              ///< of the problem's columns
  std::vector<std::vector<Share>> shares;  ///< by step, the heaviest first
  std::vector<double> shortfalls;          ///< by step, of the copied disjuncts
  double objective;
};

/// Valid until the offers of a listed disjunct change.
class RestrictedMaster {
 public:
  RestrictedMaster(const State& state, MasterSpec spec);

  /// Borrows this object. A search starts from the incumbent, if that is one of its solutions.
  [[nodiscard]] sdk::Task task(const BasisMemory& memory) const;
  void remember(const Basis& basis, BasisMemory& memory) const;
  /// About proportional to the time of one node of a search.
  [[nodiscard]] double size() const;
  [[nodiscard]] MasterSolution read(const Solution& solution) const;
  /// By step, from the duals of a relaxation.
  [[nodiscard]] std::vector<Prices> prices(const Solution& solution) const;

 private:
  enum class Role : uint64_t {
    column,
    row,
    incumbent,
    horizon_cut,
    horizon_shortfall,
    convexity,
    link,
    weight,
    copy,
    copy_bound,
    block_row,
    cut,
    shortfall,
    copied_row,
    lifted_cut
  };
  /// A column of the problem, in terms of the model's columns.
  struct Value {
    double constant = 0;
    Terms terms = {};
  };
  /// A listed disjunct or offer. Its block's columns are `base` times its weight, plus `rises`.
  struct Part {
    Disjunct* disjunct;
    Offer* offer;
    int32_t weight;  ///< -1 stands for 1, in a step that has no other part
    std::vector<double> base;
    std::vector<int32_t> rises = {};  ///< -1 for none; empty for a fixed dispatch
    int32_t shortfall = -1;
    bool shares_columns = false;  ///< then `base` and `rises` are not per unit of weight
  };

  [[nodiscard]] static uint64_t key_of(Role role, uint64_t a, uint64_t b = 0, uint64_t c = 0);
  int32_t add_column(uint64_t key, const Column& column, double start);
  int32_t add_row(uint64_t key, double lower, Terms terms, double upper);

  void choose_rows();
  void add_step(size_t step);
  void add_single(Disjunct& disjunct);
  void add_lifted(size_t step);
  void add_rows_of_block(size_t step);
  void add_shared(size_t step);
  void add_shared_cuts(size_t step);
  [[nodiscard]] Part add_copy(Disjunct& disjunct);
  [[nodiscard]] Part add_offer(Disjunct& disjunct, Offer& offer);
  [[nodiscard]] Part add_incumbent(size_t step);
  void add_part_row(const Part& part, uint64_t key, double lower, std::span<const double> dense,
                    double upper, Terms terms);
  void add_block_rows(const Part& part);
  void add_cuts(Part& part);
  [[nodiscard]] Value weighted_sum(size_t step, auto&& value_in) const;
  void mix_switches(size_t step);
  void mix_columns(size_t step);
  /// Gives a column of the problem a column of its own, unless its bounds fix it.
  void add_own_column(int32_t column, double lower, double upper);
  /// Gives it one too, and a row that keeps that equal to `sum`, or else at least that.
  void add_linked_column(int32_t column, Value sum, bool may_rise);
  void add_other_columns();
  [[nodiscard]] int32_t add_problem_row(uint64_t key, double lower, const Terms& terms,
                                        double upper, Terms own = {});
  void add_coupling_rows();
  void add_horizon_cuts();
  void add_costs();

  [[nodiscard]] bool is_incumbent(const Disjunct& disjunct) const;
  /// Whether cuts may be violated, at the penalty.
  [[nodiscard]] bool is_elastic() const;
  [[nodiscard]] Point incumbent_point(size_t step) const;

  const State& state_;
  const Problem& problem_;
  MasterSpec spec_;
  Model model_;
  std::vector<uint64_t> column_keys_;
  std::vector<uint64_t> row_keys_;
  std::vector<double> start_;
  std::vector<int32_t> rows_;        ///< of the problem, apart from the blocks'
  std::vector<int32_t> model_rows_;  ///< of those, or -1
  std::vector<int32_t> horizon_rows_;
  std::vector<double> costs_;                 ///< by column of the problem, with the bonuses
  std::vector<double> tie_breaks_;            ///< by column of the problem
  std::vector<std::optional<Value>> values_;  ///< by column of the problem
  std::vector<std::vector<Part>> parts_;
};

}  // namespace gridbrace::method
