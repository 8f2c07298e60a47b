/// Reads a case's horizon, and turns each of its series into one value per step.
#pragma once

#include <gridbrace/case.hpp>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "config/node.hpp"
#include "series/series_files.hpp"
#include "series/timeline.hpp"
#include "support/input_files.hpp"
#include "support/input_limits.hpp"

namespace gridbrace {

inline constexpr Range any_amount{-input_limits::magnitude, input_limits::magnitude};
inline constexpr Range non_negative{0, input_limits::magnitude};

/// A date and time, in the zone unless it has an offset, as seconds of UTC. Throws InputError.
[[nodiscard]] int64_t read_moment(const Node& time, const TimeZone& zone);

/// Parses each file once, however many series it holds. All of it throws InputError.
class SeriesReader {
 public:
  /// Reads `horizon` and `profiles` of the case, which must outlive this.
  SeriesReader(const Node& root, InputFiles& files);
  SeriesReader(const SeriesReader&) = delete;
  SeriesReader& operator=(const SeriesReader&) = delete;

  [[nodiscard]] const Horizon& horizon() const { return horizon_; }
  /// Each step's start: its local time, or without `horizon.start` the time since the first.
  [[nodiscard]] std::vector<std::string> step_times() const;

  [[nodiscard]] Series read(const Node& series, Range range = any_amount);
  /// An optional key of a map.
  [[nodiscard]] Series read_or(const Node& map, std::string_view key, double fallback,
                               Range range = any_amount);

 private:
  /// A table, and the keys that say how to read its stamps.
  using Reading = std::pair<const CsvTable*, std::string>;

  Series read_column(const Node& series);

  SeriesFiles files_;
  const Node* profiles_;
  Horizon horizon_;
  std::map<Reading, Timeline> timelines_;
  std::set<Reading> checked_in_order_;
};

}  // namespace gridbrace
