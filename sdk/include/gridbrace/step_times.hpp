/// Names of steps for messages, which use the case's local time.
#pragma once

#include <gridbrace/case.hpp>

namespace gridbrace {

/// When a step starts: "14:00", or "2024-01-31 14:00" if the horizon has several dates. It is "" if
/// the case has no times.
[[nodiscard]] inline std::string clock_time(const Case& grid_case, size_t step) {
  const std::vector<std::string>& times = grid_case.step_times;
  if (step >= times.size()) {
    return {};
  }
  const std::string& time = times[step];
  const size_t space = time.find(' ');
  if (space == std::string::npos) {
    return time;
  }
  const bool has_one_date = times.front().compare(0, space, times.back(), 0, space) == 0;
  return time.substr(0, time.find_first_not_of("0123456789:", space + 1))
      .substr(has_one_date ? space + 1 : 0);
}

/// "14:00 (step 14)", or "step 14" if the case has no times. The number is needed since an hour
/// occurs twice when daylight saving time ends.
[[nodiscard]] inline std::string step_in_words(const Case& grid_case, size_t step) {
  const std::string time = clock_time(grid_case, step);
  const std::string number = "step " + std::to_string(step);
  return time.empty() ? number : time + " (" + number + ")";
}

}  // namespace gridbrace
