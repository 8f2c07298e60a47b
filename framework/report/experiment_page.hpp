/// The report of an experiment.
#pragma once

#include "report/page.hpp"

namespace gridbrace::report {

/// From experiment.json, runs.csv and each run's result.json. Throws InputError.
[[nodiscard]] Page experiment_page(const std::string& directory);

}  // namespace gridbrace::report
