#include "report/experiment_statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gridbrace::report::study {
namespace {

/// The exact distribution takes time in the cube of the count. Beyond this, the normal one is
/// close.
constexpr size_t max_exact_differences = 50;

/// The chance of a rank sum of at most `limit`, if each rank is taken with probability 1/2. The
/// distribution is built by convolving one rank after the other, so it is exact with ties too.
/// Ranks are doubled, which makes the mean ranks of ties whole.
double exact_tail(const std::vector<size_t>& doubled_ranks, size_t limit) {
  Values chances(limit + 1);
  chances[0] = 1;
  for (const size_t rank : doubled_ranks) {
    for (size_t sum = limit + 1; sum-- > 0;) {
      chances[sum] = (chances[sum] + (sum >= rank ? chances[sum - rank] : 0)) / 2;
    }
  }
  return std::accumulate(chances.begin(), chances.end(), 0.0);
}

/// The same by the normal approximation, with mean sum(r) / 2 and variance sum(r^2) / 4.
double normal_tail(const std::vector<size_t>& doubled_ranks, size_t limit) {
  double mean = 0;
  double variance = 0;
  for (const size_t rank : doubled_ranks) {
    const double half = static_cast<double>(rank) / 2;
    mean += half;
    variance += half * half;
  }
  return std::erfc((mean - static_cast<double>(limit)) / std::sqrt(2 * variance)) / 2;
}

}  // namespace

double mean_of(const Values& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double standard_deviation_of(const Values& values) {
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values) {
    squares += (value - mean) * (value - mean);
  }
  return values.size() > 1 ? std::sqrt(squares / static_cast<double>(values.size() - 1)) : unknown;
}

double quantile(const Values& sorted, double share) {
  if (sorted.empty()) {
    return unknown;
  }
  const double place = share * static_cast<double>(sorted.size() - 1);
  const double low = sorted[static_cast<size_t>(place)];
  const double high = sorted[static_cast<size_t>(std::ceil(place))];
  return low == high ? low : low + (high - low) * (place - std::floor(place));
}

SignedRanks signed_rank_test(Values differences) {
  if (differences.empty()) {
    return {};
  }
  std::erase(differences, 0.0);
  if (differences.empty()) {
    return {.p_value = 1, .effect = 0};
  }
  const auto is_smaller = [](double a, double b) { return std::abs(a) < std::abs(b); };
  std::ranges::sort(differences, is_smaller);
  std::vector<size_t> doubled_ranks;
  size_t positive = 0;
  for (const double difference : differences) {
    const auto [first, end] =
        std::equal_range(differences.begin(), differences.end(), difference, is_smaller);
    doubled_ranks.push_back((first - differences.begin()) + (end - differences.begin()) + 1);
    positive += difference > 0 ? doubled_ranks.back() : 0;
  }
  const size_t count = differences.size();
  const size_t total = count * (count + 1);
  const auto tail = count <= max_exact_differences ? exact_tail : normal_tail;
  return {.count = count,
          .positive_rank_sum = static_cast<double>(positive) / 2,
          .p_value = std::min(1.0, 2 * tail(doubled_ranks, std::min(positive, total - positive))),
          .effect = 2 * static_cast<double>(positive) / static_cast<double>(total) - 1};
}

Values holm_adjusted(const Values& p_values) {
  std::vector<size_t> order;
  for (size_t i = 0; i < p_values.size(); ++i) {
    if (!std::isnan(p_values[i])) {
      order.push_back(i);
    }
  }
  std::ranges::sort(order, {}, [&](size_t i) { return p_values[i]; });
  Values adjusted = p_values;
  double largest = 0;
  for (size_t left = order.size(); const size_t i : order) {
    largest = std::max(largest, std::min(1.0, static_cast<double>(left--) * p_values[i]));
    adjusted[i] = largest;
  }
  return adjusted;
}

}  // namespace gridbrace::report::study
