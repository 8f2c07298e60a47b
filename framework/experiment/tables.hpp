/// An experiment's rows as tables.
#pragma once

#include "experiment/records.hpp"

namespace gridbrace::experiment {

/// By run number; empty for a run that has not ended.
using Rows = std::vector<std::optional<Row>>;

[[nodiscard]] std::string runs_csv(const Plan& plan, const Rows& rows);
[[nodiscard]] std::string summary_csv(const Plan& plan, const Rows& rows);
/// For a terminal: costs and samples, then times, as in the paper's Tables 3 and 4.
[[nodiscard]] std::string summary_text(const Plan& plan, const Rows& rows);

}  // namespace gridbrace::experiment
