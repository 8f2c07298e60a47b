/// What a file's titles, or the format of its publisher, say about its stamps.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "series/csv_table.hpp"

namespace gridbrace {

/// Gives an EnergyPlus weather file or an OMIE price file the header that it lacks, on the line of
/// its last title. Any other text is returned as it is.
[[nodiscard]] std::string with_known_header(std::string text);

struct Convention {
  bool marks_ends = false;
  std::optional<int64_t> offset_s = {};  ///< of a clock that never changes
  bool suggests_ends = false;    ///< by words in a title, which may also be about something else
  bool is_probably_utc = false;  ///< worth a warning, since users also convert such files
  bool names_standard_time = false;
};

/// For a table whose stamps or dates are in `column`.
[[nodiscard]] Convention known_convention(const CsvTable& table, size_t column);

}  // namespace gridbrace
