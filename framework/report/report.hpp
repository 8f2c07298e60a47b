/// report.html and figures/, for the folder of a run or of an experiment.
#pragma once

#include <string>

namespace gridbrace {

/// What a run stores for its report.
inline constexpr const char* report_data_name = "report.json";

[[nodiscard]] bool holds_experiment(const std::string& directory);

/// Draws from what the folder holds alone, and loads no plugin. Throws InputError.
void write_report(const std::string& directory);

/// Removes what it can of an earlier report and its data, and nothing that a user put there.
void remove_report(const std::string& directory);

}  // namespace gridbrace
