/// The state that all parts of the default method share: the problem, the cuts and the incumbent.
#pragma once

#include <optional>

#include "cut_pool.hpp"
#include "lazy_rows.hpp"

namespace gridbrace::method {

/// A solution of the scaled MILP whose switches are 0 or 1.
struct Candidate {
  std::vector<double> values;
  std::vector<Disjunct*> disjuncts;  ///< by step
  double objective = infinity;       ///< with the penalties on the cuts that it misses
  /// If false, its mode binaries are still to be rounded.
  bool has_integer_modes = true;
};

/// A candidate that the oracles have evaluated.
struct EvaluatedCandidate : Candidate {
  std::vector<double> schedule = {};
  double violation = infinity;  ///< 0 if it is feasible

  [[nodiscard]] bool is_feasible() const { return violation == 0; }
  [[nodiscard]] bool is_better_than(const EvaluatedCandidate& other) const {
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
  bool is_active = false;  ///< LPs leave an inactive cut out until they break it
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
  std::optional<EvaluatedCandidate> incumbent;
  /// The penalty per unit of violation, in the master problems that may violate cuts.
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

  /// The switches in `values` must be 0 or 1.
  [[nodiscard]] Candidate candidate_of(std::vector<double> values, bool has_integer_modes) {
    const double cost = problem.cost_of(values);
    Candidate candidate{std::move(values), {}, cost, has_integer_modes};
    for (size_t step = 0; step < problem.steps(); ++step) {
      candidate.disjuncts.push_back(
          &pool.at(step, problem.nearest_commitment(step, candidate.values)));
    }
    return candidate;
  }
};

}  // namespace gridbrace::method
