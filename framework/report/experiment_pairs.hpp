/// Paired tests between the pipelines of an experiment.
#pragma once

#include "report/experiment_runs.hpp"
#include "report/experiment_statistics.hpp"

namespace gridbrace::report::study {

/// The tests grow with the square of this.
inline constexpr size_t max_contenders = 24;

enum class Conclusion {
  first_is_better,
  second_is_better,
  no_difference_shown,
  too_few_pairs,  ///< not even a win in every pair that differs would be significant
  all_tied
};

/// A difference is the first cost less the second, as a share of the best known cost.
struct PairedTest {
  std::string first;
  std::string second;
  size_t wins = 0;  ///< of the first
  size_t ties = 0;
  size_t losses = 0;
  // Among those, the pairs in which a run failed or found nothing.
  size_t only_first_feasible = 0;
  size_t only_second_feasible = 0;
  size_t neither_feasible = 0;
  size_t repeated_pairs = 0;  ///< left out, since they only repeat a counted one
  bool oracles_differ = false;
  double median_difference = unknown;  ///< of the pairs with two feasible runs
  SignedRanks ranks = {};
  double corrected_p_value = unknown;
  Conclusion finding = Conclusion::too_few_pairs;
};

/// Each list of tests is one family for Holm's correction.
struct Comparison {
  std::vector<std::vector<PairedTest>> by_case;
  std::vector<PairedTest> overall;
  size_t left_out = 0;  ///< pipelines beyond max_contenders
};

/// Tests every two pipelines that have runs with the same case, swept values and seed. If there is
/// only one pipeline, its swept values take the place of pipelines, unless they change the case.
[[nodiscard]] Comparison compare_pipelines(const Study& study);

/// What a reader must know about the pairs, in sentences; or "".
[[nodiscard]] std::string remark_on(const PairedTest& test);

}  // namespace gridbrace::report::study
