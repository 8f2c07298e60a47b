/// What `run` and `check` print for people.
#pragma once

#include "loop/run_result.hpp"
#include "risk/survival.hpp"

namespace gridbrace::cli {

void print_outcome(const RunResult& result, const Case& grid_case, const std::string& directory);
void print_audit(const Audit& audit, const Case& grid_case);
void print_survival(const SurvivalStudy& study);

}  // namespace gridbrace::cli
