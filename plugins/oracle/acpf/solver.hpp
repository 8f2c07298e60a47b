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
      : circuit_(circuit), lanes_(lanes), plan_(circuit) {}

  /// Each lane's results depend on that lane's inputs alone.
  void solve(Block& block) {
    Verdicts verdicts;
    verdicts.fill(Verdict::undecided);
    if (lanes_ != nullptr) {
      verdicts = lanes_->solve(circuit_, plan_, block);
    }
    for (size_t lane = 0; lane < block.count; ++lane) {
      block.converged[lane] = verdicts[lane] == Verdict::converged;
      if (verdicts[lane] == Verdict::undecided) {
        if (!general_) {
          general_.emplace(circuit_);
        }
        general_->solve(block, lane);
        ++klu_flows_;
      }
    }
  }

  /// How many flows KLU has had to solve.
  [[nodiscard]] size_t klu_flows() const { return klu_flows_; }

 private:
  const Circuit& circuit_;
  LaneFlow* lanes_;
  Elimination plan_;
  std::optional<KluFlow> general_;
  size_t klu_flows_ = 0;
};

}  // namespace gridbrace::acpf
