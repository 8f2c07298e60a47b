/// The profiles that a SimBench network embeds, on a case's horizon.
#pragma once

#include <gridbrace/case.hpp>
#include <map>
#include <string>
#include <vector>

#include "config/node.hpp"
#include "network/network_file.hpp"
#include "series/timeline.hpp"

namespace gridbrace {

/// SimBench stamps its rows by the German clock, with summer time.
inline constexpr const char* simbench_time_zone = "Europe/Berlin";

/// The calendar year of a time in seconds since 1970.
[[nodiscard]] int year_of(int64_t clock_s);
/// The same date and time in another year. A 29 February that it lacks becomes the 28th.
[[nodiscard]] int64_t in_year(int64_t clock_s, int year);

/// Its constructor and its look-ups throw InputError.
class NetworkProfiles {
 public:
  /// Whether a case asks for the profiles, by its key `network_profiles`.
  [[nodiscard]] static bool are_wanted(const Node& root);

  /// The file and the horizon must outlive this.
  NetworkProfiles(const Node& root, const NetworkFile& file, const Horizon& horizon);

  [[nodiscard]] bool are_used() const { return tables_ != nullptr; }
  /// Each step's mean factor. `owner` is for messages: "load 3".
  [[nodiscard]] const Series& of_load(const std::string& column, const std::string& owner);
  [[nodiscard]] const Series& of_plant(const std::string& column, const std::string& owner);

 private:
  /// A row of a table, and the share of a step for which it holds.
  struct Overlap {
    size_t step;
    size_t row;
    double share;
  };

  const Series& means(std::initializer_list<const char*> tables, const std::string& column,
                      const std::string& owner);
  [[nodiscard]] std::vector<int64_t> row_starts_utc_s(const ProfileTable& table) const;
  [[nodiscard]] int64_t step_start_utc_s(size_t step) const;
  [[nodiscard]] std::vector<Overlap> overlaps(const ProfileTable& table) const;

  const Horizon& horizon_;
  const ProfileTables* tables_ = nullptr;
  Location where_;
  TimeZone zone_;
  std::optional<int> year_;  ///< of the profiles, laid on the year in which the horizon starts
  std::map<std::string, std::vector<Overlap>> overlaps_;         ///< by table
  std::map<std::pair<std::string, std::string>, Series> means_;  ///< by table and column
};

}  // namespace gridbrace
