/// The gaps, curves and paired tests of an experiment as CSV.
#pragma once

#include <array>

#include "report/experiment_pairs.hpp"
#include "report/page.hpp"

namespace gridbrace::report::study {

inline constexpr std::array comparison_table_names{"gaps.csv", "cost_over_time.csv",
                                                   "paired_tests.csv"};

[[nodiscard]] std::vector<Page::File> comparison_tables(const Study& study,
                                                        const Comparison& comparison);

}  // namespace gridbrace::report::study
