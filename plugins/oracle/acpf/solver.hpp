/// Solves blocks of operating points of one circuit.
#pragma once

#include "klu_flow.hpp"

namespace gridbrace::acpf {

/// The circuit must outlive it. Give each thread its own.
class Solver {
 public:
  explicit Solver(const Circuit& circuit) : general_(circuit) {}

  /// Each lane's results depend on that lane's inputs alone.
  void solve(Block& block) {
    for (size_t lane = 0; lane < block.count; ++lane) {
      general_.solve(block, lane);
    }
  }

 private:
  KluFlow general_;
};

}  // namespace gridbrace::acpf
