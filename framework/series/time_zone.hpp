/// Converts between local clocks and UTC. Times are seconds since 1970-01-01 00:00.
#pragma once

#include <cstdint>
#include <string>

#include "support/error.hpp"

namespace date {
class time_zone;
}

namespace gridbrace {

class TimeZone {
 public:
  /// When a clock shows a given time.
  struct Moments {
    int64_t first_utc_s = 0;
    int64_t last_utc_s = 0;  ///< later than the first in the hour that autumn repeats
    bool skipped = false;    ///< the clock jumps over it, at the moment given
  };

  TimeZone() = default;
  /// From an IANA name or a fixed offset such as "+01:00". Throws InputError at `where`.
  TimeZone(const std::string& name, const Location& where);
  /// A fixed offset east of UTC, in whole minutes.
  explicit TimeZone(int64_t offset_s);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] Moments moments(int64_t clock_s) const;
  [[nodiscard]] int64_t offset_s(int64_t utc_s) const;
  /// The offset without summer time: the lowest in the year that follows.
  [[nodiscard]] int64_t standard_offset_s(int64_t utc_s) const;
  /// "2022-10-30 02:00+01:00", with seconds only if there are any.
  [[nodiscard]] std::string text(int64_t utc_s) const;

 private:
  std::string name_ = "UTC";
  const date::time_zone* rules_ = nullptr;
  int64_t fixed_offset_s_ = 0;
};

}  // namespace gridbrace
