/// All that the default method knows. Each part of the method reads and extends this one state.
#pragma once

#include <optional>

#include "cut_pool.hpp"
#include "lazy_rows.hpp"

namespace gridbrace::method {

/// A solution of the scaled MILP with whole integers.
struct Candidate {
  std::vector<double> values;
  std::vector<Disjunct*> disjuncts;  ///< by step
  double objective = infinity;       ///< with the penalties on the cuts that it misses
  /// Else its choices are still to be rounded.
  bool has_whole_choices = true;
};

/// A candidate that the oracles have judged.
struct Judged : Candidate {
  std::vector<double> schedule = {};
  double violation = infinity;  ///< 0 if it is feasible

  [[nodiscard]] bool is_feasible() const { return violation == 0; }
  [[nodiscard]] bool is_better_than(const Judged& other) const {
    return violation != other.violation ? violation < other.violation : objective < other.objective;
  }
};

/// terms <= limit over the MILP's columns, in the units of a constraint that couples steps.
struct HorizonCut {
  int32_t constraint;
  Terms terms;
  double limit;
  double steepness;
  uint32_t id;

  [[nodiscard]] double excess(std::span<const double> values) const {
    double sum = -limit;
    for (const auto [column, coefficient] : terms) {
      sum += coefficient * values[column];
    }
    return sum;
  }
};

/// A cut over the switches and columns of one step, which binds under every commitment.
struct LiftedCut : HorizonCut {
  bool is_active = false;  ///< else LPs leave it out until they break it
  int idle_solves = 0;
};

/// The status of each row and column in the last basis that had it, by a key that outlives models.
using BasisMemory = std::unordered_map<uint64_t, uint8_t>;

struct State {
  explicit State(Problem given, double first_penalty)
      : problem(std::move(given)), pool(problem), lazy_rows(problem), penalty(first_penalty) {}
  State(const State&) = delete;
  State& operator=(const State&) = delete;

  const Problem problem;
  CutPool pool;
  LazyRows lazy_rows;
  std::vector<HorizonCut> horizon_cuts;
  std::vector<std::vector<LiftedCut>> lifted_cuts{problem.steps()};  ///< by step
  BasisMemory basis;                                                 ///< of the last relaxation
  /// The cheapest feasible schedule so far, else the least violating one.
  std::optional<Judged> incumbent;
  /// On each unit by which a master problem misses a cut, where it may.
  double penalty;
  /// What the solves have cost so far, by their sizes and nodes. Unlike time, it is the same in
  /// every run.
  double work = 0;
  /// The size that gains and gaps are measured against.
  double cost_scale = 1;
  /// Whether the run has been cancelled. Any thread may ask.
  std::function<bool()> cancelled = [] { return false; };

  [[nodiscard]] bool has_feasible() const { return incumbent && incumbent->is_feasible(); }

  /// The values of a step's continuous columns.
  [[nodiscard]] std::vector<double> block_values(size_t step,
                                                 std::span<const double> values) const {
    std::vector<double> own;
    for (const int32_t j : problem.blocks[step].columns) {
      own.push_back(values[j]);
    }
    return own;
  }

  [[nodiscard]] Point point_of(size_t step, std::span<const double> values) const {
    return problem.point_of_columns(step, block_values(step, values));
  }

  /// The values must have whole switches.
  [[nodiscard]] Candidate candidate_of(std::vector<double> values, bool has_whole_choices) {
    const double cost = problem.cost_of(values);
    Candidate candidate{std::move(values), {}, cost, has_whole_choices};
    for (size_t step = 0; step < problem.steps(); ++step) {
      candidate.disjuncts.push_back(
          &pool.at(step, problem.nearest_commitment(step, candidate.values)));
    }
    return candidate;
  }
};

}  // namespace gridbrace::method
