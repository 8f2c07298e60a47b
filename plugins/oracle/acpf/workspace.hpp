/// What one thread needs to solve the flows of a study.
#pragma once

#include <numeric>

#include "shedding.hpp"
#include "solver.hpp"

namespace gridbrace::acpf {

/// A gradient that was asked for.
struct Request {
  size_t flow;  ///< point * deviations + deviation
  size_t constraint;
  size_t row;
  SheddingSearch::Finding finding = {};  ///< where its value was taken
  bool is_flat = false;
};

/// What a flow is differentiated by.
struct Varied {
  bool units = false;
  bool tiers = false;
};

/// Which shed fraction to find: that of the oracle's values, or the least that is feasible.
enum class SheddingGoal { verdict, least };

/// It stops allocating once it has solved each part.
class Workspace {
 public:
  /// Without `lanes`, KLU solves everything.
  Workspace(const Study& study, std::unique_ptr<LaneFlow> lanes)
      : requests(study.parts.size()),
        study_(study),
        lanes_(std::move(lanes)),
        solvers_(study.parts.size()) {}

  /// Solves a part at `count` operating points, a block at a time. Calls solved(index, flow) for
  /// each, or idle(index, operating point) if the part is dead or its outage does not threaten the
  /// step.
  void solve(size_t part_index, Varied varied, size_t count, auto&& operating_point_at, auto&& idle,
             auto&& solved) {
    const Part& part = study_.parts[part_index];
    std::array<OperatingPoint, lane_count> operating_points{};
    std::array<size_t, lane_count> indices{};
    for (size_t next = 0; next < count;) {
      size_t lanes = 0;
      for (; next < count && lanes < lane_count; ++next) {
        const OperatingPoint& operating = operating_points[lanes] = operating_point_at(next);
        if (study_.threatens(part, operating.step) && Study::is_live(part, operating)) {
          indices[lanes++] = next;
        } else {
          idle(next, operating);
        }
      }
      if (lanes == 0) {
        return;
      }
      solve_block(part_index, varied, {operating_points.data(), lanes});
      for (size_t lane = 0; lane < lanes; ++lane) {
        solved(indices[lane], Flow{study_, part, operating_points[lane], block_, lane});
      }
    }
  }

  /// For a part that may shed: seeks the verdict of each point, and leaves its values at
  /// values_of(index) and its search in `searches`.
  void seek_verdicts(size_t part_index, size_t count, auto&& operating_point_at, auto&& values_of) {
    Block::grow(searches, count);
    open_.resize(count);
    std::iota(open_.begin(), open_.end(), 0);
    for (const size_t index : open_) {
      searches[index].seek_verdict(study_.parts[part_index]);
    }
    finish_searches(part_index, operating_point_at, values_of);
  }

  /// The same without the values: only the findings in `searches` count.
  void seek_shed_fractions(size_t part_index, size_t count, auto&& operating_point_at,
                           SheddingGoal goal) {
    values_.resize(study_.constraints_per_deviation());
    const auto scratch = [&](size_t /*index*/) { return values_.data(); };
    seek_verdicts(part_index, count, operating_point_at, scratch);
    for (size_t index = 0; goal == SheddingGoal::least && index < count; ++index) {
      if (searches[index].finding().holds()) {
        searches[index].seek_least();
        open_.push_back(index);
      }
    }
    finish_searches(part_index, operating_point_at, scratch);
  }

  [[nodiscard]] size_t flows() const { return flows_; }
  [[nodiscard]] size_t klu_flows() const {
    size_t flows = 0;
    for (const auto& solver : solvers_) {
      flows += solver ? solver->klu_flows() : 0;
    }
    return flows;
  }

  std::vector<std::vector<Request>> requests;  ///< by part
  std::vector<size_t> flow_starts;             ///< in one part's requests
  std::vector<SheddingSearch> searches;

 private:
  void solve_block(size_t part_index, Varied varied,
                   std::span<const OperatingPoint> operating_points) {
    const Part& part = study_.parts[part_index];
    if (!solvers_[part_index]) {
      solvers_[part_index] = std::make_unique<Solver>(part.circuit, lanes_.get());
    }
    block_.fit(part.circuit, varied.units ? part.scheduled_units : std::span<const int>(),
               varied.tiers ? part.tiers : std::span<const std::vector<int>>());
    fill_block(study_, part, operating_points, block_);
    solvers_[part_index]->solve(block_);
    flows_ += operating_points.size();
  }

  /// Each round gives every open search its next trial.
  void finish_searches(size_t part_index, auto&& operating_point_at, auto&& values_of) {
    while (!open_.empty()) {
      round_.swap(open_);
      open_.clear();
      solve(
          part_index, {.tiers = true}, round_.size(),
          [&](size_t at) {
            OperatingPoint operating = operating_point_at(round_[at]);
            operating.shed_fraction = searches[round_[at]].shed_fraction();
            return operating;
          },
          [&](size_t at, const OperatingPoint& operating) {
            write_idle_values(study_, study_.parts[part_index], operating, values_of(round_[at]));
          },
          [&](size_t at, const Flow& flow) {
            SheddingSearch& search = searches[round_[at]];
            search.observe(flow, values_of(round_[at]));
            if (!search.done()) {
              open_.push_back(round_[at]);
            }
          });
    }
  }

  const Study& study_;
  std::unique_ptr<LaneFlow> lanes_;
  std::vector<std::unique_ptr<Solver>> solvers_;
  Block block_;
  size_t flows_ = 0;
  std::vector<size_t> open_;  ///< searches that need another trial
  std::vector<size_t> round_;
  std::vector<double> values_;
};

}  // namespace gridbrace::acpf
