/// The statistics of an experiment's report.
#pragma once

#include "report/plot.hpp"

namespace gridbrace::report::study {

// These give `unknown` if there are too few values.
[[nodiscard]] double mean_of(const Values& values);
/// Of a sample, so with n - 1.
[[nodiscard]] double standard_deviation_of(const Values& values);
/// Interpolates linearly, as NumPy does. The values may end with infinities.
[[nodiscard]] double quantile(const Values& sorted, double share);

struct SignedRanks {
  size_t count = 0;  ///< of the differences that are not 0
  double positive_rank_sum = 0;
  double p_value = unknown;  ///< two-sided; unknown without any difference, and 1 if all are 0
  /// The rank-biserial correlation, from -1 if all differences are negative to 1 if all are
  /// positive.
  double effect = unknown;
};

/// Wilcoxon's signed-rank test of whether paired differences are symmetric about 0. Zeros are left
/// out, and equal magnitudes, infinite ones too, share their mean rank.
[[nodiscard]] SignedRanks signed_rank_test(Values differences);

/// Holm's step-down correction: the i-th smallest of m p-values, from i = 0, becomes the largest of
/// min(1, (m - j) p_j) over j <= i. Unknown ones stay so, and do not count.
[[nodiscard]] Values holm_adjusted(const Values& p_values);

}  // namespace gridbrace::report::study
