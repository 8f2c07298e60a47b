/// What a starter case adds to its network file, and the steps that decide it.
#pragma once

#include <gridbrace/case.hpp>
#include <optional>

#include "network/network_file.hpp"

namespace gridbrace::starter {

/// A source of the file that becomes a grid connection.
struct Infeed {
  std::string name;
  Source source;
  SourceDetails details;
  double trade_mw = 1;  ///< ample for its part of the network
};

/// A generator that is not in the file, and can carry an island.
struct Backup {
  int bus = 0;  ///< bus index
  bool is_behind_transformer = false;
  double peak_load_mw = 0;  ///< its share of that of the buses which it is to supply
  double min_mw = 0;
  double max_mw = 0;
  double rating_mva = 0;
  double voltage_pu = 1;  ///< at which it gives no reactive power
};

struct Day {
  std::string start;  ///< empty for a horizon without a clock
  std::string time_zone;
  std::vector<int> clock_hours;     ///< by step
  std::optional<int> profile_year;  ///< if the embedded profiles are from another
};

struct Band {
  double min_pu = 0.95;
  double max_pu = 1.05;
};

struct RaisedRating {
  size_t branch = 0;
  double loading = 0;  ///< against the file's rating
  double rating_mva = 0;
};

struct Plan {
  Day day;
  std::vector<Infeed> infeeds;
  std::vector<int> unsupplied_bus_ids;  ///< with load that no infeed reaches
  bool has_file_band = false;
  /// The share of the file's load in every step, if the network cannot carry the placeholder
  /// profile.
  std::optional<double> flat_load = {};
  bool survives_outage = false;
  std::vector<Backup> backups = {};
  std::optional<Band> voltage_span = {};  ///< set if the voltages leave the band
  bool leaves_band_when_connected = false;
  Band widened_band = {};
  std::vector<RaisedRating> raised_ratings = {};
  bool is_verified = false;
};

/// One for each external grid, and for a reference generator in a part that has none.
[[nodiscard]] std::vector<Infeed> find_infeeds(const NetworkFile& file);
[[nodiscard]] std::vector<int> unsupplied_bus_ids(const Network& network,
                                                  const std::vector<Infeed>& infeeds);
/// Sets the infeeds' `trade_mw` from the loads and units of a case.
void size_trade(const Case& grid_case, std::vector<Infeed>& infeeds);

enum class Siting {
  /// On the busbars that the infeeds' transformers supply, where all load is behind a few of those.
  behind_transformers,
  at_infeeds
};
/// Backups for every part with load, of `margin` times its peak. `vm_pu` is by bus.
[[nodiscard]] std::vector<Backup> site_backups(const Case& grid_case,
                                               const std::vector<Infeed>& infeeds, Siting siting,
                                               double margin, const std::vector<double>& vm_pu);

[[nodiscard]] std::string case_text(const NetworkFile& file, const Plan& plan,
                                    const std::string& network_path);

}  // namespace gridbrace::starter
