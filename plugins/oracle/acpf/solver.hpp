/// Solves blocks of operating points of one circuit: in vector lanes, and hard ones with KLU.
#pragma once

#include <optional>

#include "klu_flow.hpp"
#include "lane_flow.hpp"

namespace gridbrace::acpf {

/// Give each thread its own.
class Solver {
 public:
  /// Both must outlive it. Without `lanes`, KLU solves everything.
  Solver(const Circuit& circuit, LaneFlow* lanes)
      : circuit_(circuit), lanes_(lanes), elimination_(circuit) {}

  /// Each lane's results depend on that lane's inputs alone.
  void solve(Block& block) {
    NewtonStatuses statuses;
    statuses.fill(NewtonStatus::undecided);
    if (lanes_ != nullptr) {
      statuses = lanes_->solve(circuit_, elimination_, block);
    }
    for (size_t lane = 0; lane < block.count; ++lane) {
      block.converged[lane] = statuses[lane] == NewtonStatus::converged;
      if (statuses[lane] == NewtonStatus::undecided) {
        if (!klu_) {
          klu_.emplace(circuit_);
        }
        klu_->solve(block, lane);
        ++klu_flows_;
      }
    }
  }

  /// How many flows KLU has had to solve.
  [[nodiscard]] size_t klu_flows() const { return klu_flows_; }

 private:
  const Circuit& circuit_;
  LaneFlow* lanes_;
  Elimination elimination_;
  std::optional<KluFlow> klu_;
  size_t klu_flows_ = 0;
};

}  // namespace gridbrace::acpf
