/// When each row of a table holds, and its values as means over the steps of a horizon.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "series/cell_number.hpp"
#include "series/stamp.hpp"
#include "series/stamp_column.hpp"
#include "series/time_zone.hpp"

namespace gridbrace {

struct Horizon {
  size_t steps = 0;
  int64_t step_s = seconds_per_hour;
  std::optional<int64_t> start_utc_s;  ///< without it, rows are steps in order
  TimeZone zone;
};

class Timeline {
 public:
  /// The horizon must have a start. It and the table must outlive this. Throws InputError.
  Timeline(const CsvTable& table, const StampOptions& options, const Horizon& horizon);

  /// Each step's mean over time. Throws InputError for a fault in a row that the horizon needs.
  [[nodiscard]] std::vector<double> means(const NumberColumn& values) const;

 private:
  struct Entry {
    int64_t start_s = 0;  ///< UTC
    int64_t end_s = 0;
    int64_t clock_s = 0;   ///< the start as written
    int64_t stated_s = 0;  ///< the length that the row states, or 0
    size_t row = 0;
  };

  void place(const StampColumn& column);
  void round_jitter();
  [[nodiscard]] int64_t usual_spacing_s() const;
  void set_ends(int64_t usual_s);
  void align(int64_t usual_s);
  void check_skipped_rows(const NumberColumn& values) const;
  [[nodiscard]] InputError gap(size_t next, int64_t from_s) const;

  const CsvTable& table_;
  const Horizon& horizon_;
  TimeZone zone_;
  bool follows_zone_ = true;  ///< the stamps have no offsets
  size_t stamp_column_ = 0;
  std::vector<Entry> entries_;      ///< by start
  std::vector<Entry> skipped_;      ///< at times that the clock jumps over
  std::vector<size_t> unreadable_;  ///< rows without a stamp
};

/// The first rows as steps in order. Throws InputError, at `named_at` if there are too few.
[[nodiscard]] std::vector<double> rows_in_order(const CsvTable& table, const NumberColumn& values,
                                                size_t steps, const Location& named_at);

}  // namespace gridbrace
