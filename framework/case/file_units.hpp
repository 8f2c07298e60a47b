/// The infeeds of a network file as units of a case: their names, their kinds and their keys.
#pragma once

#include <string>
#include <vector>

#include "network/network_file.hpp"

namespace gridbrace {

/// Half the width of a generator's Q(U) curve around its setpoint.
inline constexpr double droop_band_pu = 0.02;
/// Files write 9999 or 1e9 for "no limit".
inline constexpr double no_limit_from = 9999;

struct FileUnit {
  size_t source = 0;    ///< its index among the file's sources
  std::string name;     ///< unique, and fit for a CSV header and for a path of --set
  std::string kind;     ///< the file's type, or else what its name tells, or its table: "sgen"
  std::string section;  ///< of a case: "generators", "storages" or "renewables"
  bool is_kind_known = true;  ///< otherwise the section is a guess
  bool draws_power = false;   ///< a generator or a plant at negative power, which is a load
};

/// A name for each source: the file's own, "sgen_3" if it has none, or "PV (sgen 3)" if it is
/// shared.
[[nodiscard]] std::vector<std::string> source_names(const NetworkFile& file);

/// All sources but external grids and the voltage controls of equivalents.
[[nodiscard]] std::vector<FileUnit> file_units(const NetworkFile& file);

/// Each unit keeps the power, the limits and the reactive power that the file gives it.
struct FileUnitKeys {
  std::string yaml;          ///< a map on one line; empty if it is nothing but a load
  double profile_scale = 1;  ///< turns its embedded profile into shares of max_mw or peak_mw
  /// What had to be guessed, changed or left out. Each completes a sentence that starts with
  /// "For the unit NAME,".
  std::vector<std::string> notes = {};
};
/// `small_mw` stands in for a size that the file does not state.
[[nodiscard]] FileUnitKeys keys_of(const NetworkFile& file, const FileUnit& unit, double small_mw);
[[nodiscard]] double small_unit_mw(const Network& network);

/// Rounds up to two significant digits, so that a placeholder looks like one.
[[nodiscard]] double rounded_up(double value);

}  // namespace gridbrace
