/// The report of an experiment.
#pragma once

#include "report/page.hpp"

namespace gridbrace::report::study {

/// The tables that compare the runs, the figures, and report.html. Throws InputError.
[[nodiscard]] std::vector<Page::File> experiment_report(const std::string& directory);

}  // namespace gridbrace::report::study
