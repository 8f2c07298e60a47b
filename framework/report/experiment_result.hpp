/// What an experiment's report takes from the result.json of one run.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "report/plot.hpp"

namespace gridbrace::report::study {

/// A moment in a run.
struct Progress {
  double samples = unknown;
  double seconds = unknown;
  double cost = unknown;  ///< of the cheapest feasible schedule by then
};

struct StoredResult {
  std::string currency;
  /// Equal for two runs if their case file and all its settings are.
  std::string case_identity;
  /// Equal for two runs if their oracles and all their options are.
  std::string oracle_identity;
  std::vector<Progress> improvements;  ///< the feasible ones
  double samples = 1;                  ///< in all, and at least 1
};

/// Nothing if the file is missing or damaged, or has another format.
[[nodiscard]] std::optional<StoredResult> read_stored_result(const std::string& path);

}  // namespace gridbrace::report::study
