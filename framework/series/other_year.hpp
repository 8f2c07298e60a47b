/// Maps the days of a horizon to those of another year, or of a typical one.
#pragma once

#include <array>
#include <functional>
#include <set>
#include <vector>

#include "series/stamp_options.hpp"

namespace gridbrace {

/// A part of the horizon, and how far from it the file's time lies. Times are UTC.
struct Stretch {
  int64_t start_s = 0;
  int64_t end_s = 0;
  int64_t shift_s = 0;
};

/// The times for which a file has rows.
struct Coverage {
  int64_t start_s = 0;
  int64_t end_s = 0;
  std::function<bool(int64_t)> has_row_at;
  std::array<std::set<int>, 12> years_by_month = {};
};

/// Each time of the horizon gets the file's time that reads the same on `clock`. Where the file has
/// none, the stretch leads to the gap. `first_year` is the horizon's. Throws InputError at
/// `named_at` if a typical year has a date twice.
[[nodiscard]] std::vector<Stretch> map_to_other_year(const Stretch& horizon, int first_year,
                                                     const OtherYear& other, const TimeZone& clock,
                                                     const Coverage& file,
                                                     const Location& named_at);

}  // namespace gridbrace
