/// Results as JSON.
#pragma once

#include "loop/run_result.hpp"
#include "pipeline/pipeline.hpp"

namespace gridbrace {

struct ProofOutcome;

/// The plugins whose versions a result states.
[[nodiscard]] std::vector<const PluginChoice*> plugins_of(const Pipeline& pipeline);

/// What `check --json` prints.
[[nodiscard]] std::string audit_json(const Audit& audit, const RiskChecks& risks = {});

/// What `prove --json` prints. `cheaper_path` is where the outcome's schedule is, or empty.
[[nodiscard]] std::string proof_json(const Audit& given, const ProofOutcome& outcome,
                                     const Case& grid_case, const std::string& cheaper_path);

/// The text of result.json.
[[nodiscard]] std::string result_json(const RunResult& result, const Pipeline& pipeline,
                                      const Case& grid_case, const InputFiles& files);

}  // namespace gridbrace
