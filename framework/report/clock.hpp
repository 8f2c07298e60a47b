/// The steps of a run as times on the case's own clock.
#pragma once

#include <cstdint>

#include "report/run_data.hpp"

namespace gridbrace::report {

class Clock {
 public:
  explicit Clock(const RunData& data);

  /// "18:00". In the hour that autumn repeats, the offset from UTC follows.
  [[nodiscard]] std::string time_of_day(int step) const;
  /// "21 Jun", or "day 2" in a horizon without dates.
  [[nodiscard]] std::string day(int step) const;
  /// The time of day, after the day if the horizon has several.
  [[nodiscard]] std::string time(int step) const;
  /// "06:00–09:00, 17:00–20:00", of sorted columns that hold `stride` steps each.
  [[nodiscard]] std::string spans(const Indices& columns, int stride = 1) const;
  /// In hours since the start, with about so many ticks at round times of this clock.
  [[nodiscard]] Axis axis(int intervals) const;

 private:
  /// Steps with the same offset from UTC.
  struct Stretch {
    int first_step = 0;
    int64_t clock_s = 0;  ///< of that step, since 1970 on this clock
    std::string offset = {};
  };

  [[nodiscard]] const Stretch& stretch_of(int step) const;
  [[nodiscard]] int64_t clock_s(int step) const;
  [[nodiscard]] int64_t end_s(size_t stretch) const;
  [[nodiscard]] bool occurs_twice(int64_t clock_s) const;
  [[nodiscard]] std::string day_text(int64_t clock_s) const;
  [[nodiscard]] bool has_several_days() const;

  int steps_;
  int64_t step_s_;
  bool is_dated_ = false;
  std::vector<Stretch> stretches_;
};

}  // namespace gridbrace::report
