/// Results as CSV.
#pragma once

#include "model/schedule.hpp"
#include "oracle/oracle_set.hpp"

namespace gridbrace {

/// A completed schedule, with every digit of its decisions.
[[nodiscard]] std::string schedule_csv(const Case& grid_case, std::span<const double> schedule);

/// Voltage and frequency deviation by step, scenario and bus, from the first oracle that tells
/// them. Throws InputError if none does.
[[nodiscard]] std::string grid_state_csv(const Case& grid_case, const OracleSet& oracles,
                                         std::span<const double> schedule);

}  // namespace gridbrace
