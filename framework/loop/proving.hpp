/// Proofs with a pipeline's plugins: of any schedule, and at the end of a run.
#pragma once

#include "loop/loop.hpp"
#include "proof/proof.hpp"

namespace gridbrace {

struct ProofRequest {
  double gap = 1e-3;
  double max_seconds = 60;    ///< 0 for no limit
  double seconds_before = 0;  ///< that count towards it
  std::optional<double> known_bound = {};
  bool only_refute = false;  ///< as in ProofGoal
  /// Gets each cheaper schedule that has passed its audit.
  std::function<void(const Schedule&)> on_cheaper = {};
};

struct ProofOutcome {
  ProofRecord record;
  std::optional<double> lower_bound = {};
  std::optional<Audit> cheaper = {};        ///< than the start, or feasible where that is not
  std::vector<std::string> diagnosis = {};  ///< if the case is infeasible
  std::string failure = {};                 ///< of a plugin, if that ended the proof
};

/// The backend and the oracles of a pipeline, created for a whole case.
class Prover {
 public:
  /// Throws InputError, PluginError or Stop.
  Prover(const Pipeline& pipeline, const Case& grid_case);

  [[nodiscard]] Audit audit(Schedule schedule);
  /// Logs its progress. `start` may be null. After a plugin's failure, the outcome keeps a cheaper
  /// schedule but only the known bound, since the plugin's earlier answers are in doubt too.
  [[nodiscard]] ProofOutcome prove(const Audit* start, const ProofRequest& request);

 private:
  Stopwatch watch_;
  Host host_;
  Instance backend_;
  Solver solver_;
  OracleSet oracles_;
};

/// Follows a run's search with the proof that `stop.proved_gap` asks for. Without that rule, it
/// only tries to prove the case infeasible, if the search has found nothing.
void add_proof(const Pipeline& pipeline, const Case& grid_case, const RunOptions& options,
               RunResult& result);

}  // namespace gridbrace
