/// When each row of a table holds, and its values as means over the steps of a horizon.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "series/cell_number.hpp"
#include "series/other_year.hpp"
#include "series/rows_in_order.hpp"
#include "series/stamp.hpp"
#include "series/stamp_column.hpp"
#include "series/time_zone.hpp"

namespace gridbrace {

struct Horizon {
  size_t steps = 0;
  int64_t step_s = seconds_per_hour;
  std::optional<int64_t> start_utc_s;  ///< without it, rows are steps in order
  TimeZone zone;
  bool zone_is_stated = false;
};

class Timeline {
 public:
  /// The horizon must have a start. It and the table must outlive this. Throws InputError.
  Timeline(const CsvTable& table, const StampOptions& options, const Horizon& horizon);

  /// Each step's mean over time. Throws InputError for a fault in a row that the horizon needs.
  [[nodiscard]] std::vector<double> means(const NumberColumn& values) const;

 private:
  struct Entry {
    int64_t start_s = 0;  ///< UTC; until the lengths are known, the stamp's own time
    int64_t end_s = 0;
    int64_t clock_s = 0;   ///< the stamp as written
    int64_t stated_s = 0;  ///< the length that the row states, or 0
    size_t row = 0;
  };

  void list_rows(const StampColumn& column);
  void place(const StampColumn& column);
  void round_jitter();
  [[nodiscard]] int64_t usual_spacing_s() const;
  void align(int64_t usual_s);
  void set_ends(int64_t usual_s);
  void set_starts(int64_t usual_s);
  [[nodiscard]] std::vector<Stretch> stretches_in(const OtherYear& other) const;
  /// The first entry that ends after a time.
  [[nodiscard]] size_t entry_after(int64_t utc_s) const;
  [[nodiscard]] bool has_row_at(int64_t utc_s) const;

  // In timeline_faults.cpp.
  [[nodiscard]] bool infer_ends(const StampColumn& column) const;
  void check_skipped_rows(const NumberColumn& values) const;
  [[nodiscard]] std::string other_year_remedy() const;
  [[nodiscard]] InputError gap(size_t next, int64_t from_s) const;
  [[nodiscard]] InputError repeated_time(size_t first, size_t value_column) const;

  const CsvTable& table_;
  const Horizon& horizon_;
  StampOptions options_;
  StampLayout layout_;
  TimeZone zone_;
  bool zone_is_known_ = false;
  bool follows_zone_ = true;              ///< the stamps have no offsets
  std::optional<int64_t> only_offset_s_;  ///< that all stamps state, if there is one
  bool marks_ends_ = false;
  bool may_mark_ends_ = false;      ///< they are read as starts only because nothing says otherwise
  std::vector<Entry> entries_;      ///< by start
  std::vector<Entry> skipped_;      ///< at times that the clock jumps over
  std::vector<size_t> unreadable_;  ///< rows without a stamp
  std::vector<Stretch> stretches_;
  mutable bool has_warned_ = false;
};

}  // namespace gridbrace
