/// The figures of one case of an experiment.
#pragma once

#include "report/experiment_runs.hpp"
#include "report/page.hpp"

namespace gridbrace::report::study {

/// The distribution of costs, then cost over samples and over time. `number` names their files.
void add_figures(Page& page, const CaseGroup& group, size_t number);

}  // namespace gridbrace::report::study
