/// What a network file holds, and the parser of each format.
#pragma once

#include <functional>
#include <gridbrace/network.hpp>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace gridbrace {

/// What the file says about a Source beyond what a flow needs.
struct SourceDetails {
  enum class Kind { external_grid, generator, static_generator, storage, equivalent };

  Kind kind = Kind::generator;
  int bus_id = 0;
  std::optional<double> min_mw;
  std::optional<double> max_mw;
  std::optional<double> rating_mva;
  std::optional<double> capacity_mwh;
  std::optional<double> unscaled_mw;  ///< its power before pandapower's `scaling`
  std::optional<double> min_mvar;
  std::optional<double> max_mvar;
  std::optional<double> min_mwh;  ///< the part of capacity_mwh that must stay in a storage
  std::optional<double> level_percent;
  std::optional<double> efficiency;  ///< of a storage, as a share
  std::optional<double> self_discharge_per_day;
  std::string name;  ///< the file's own, which may be empty or shared; Source::name is "sgen 3"
  std::string type;  ///< as the file words it: "PV", "CHP diesel"
  bool is_listed_as_renewable = false;  ///< whatever its type
  std::string profile;                  ///< the name of its embedded profile; empty for none
};

/// Fitted ZIP models have shares beyond 0 to 1, but none of this size.
inline constexpr double max_zip_share = 100;

/// One element that draws power. Its `name` is the file's own, and may be empty or shared.
struct FileLoad : VoltageDependentLoad {
  std::string key;      ///< unique: "load 3", "motor 0". MATPOWER's go by their bus's number.
  std::string profile;  ///< the name of its embedded profiles; empty for none
};

/// A year of factors, as SimBench embeds them.
struct ProfileTable {
  std::vector<std::string> times;                      ///< by row
  std::map<std::string, std::vector<double>> columns;  ///< NaN for a cell without a number
};
/// By SimBench's names: "load", "renewables", "powerplants".
using ProfileTables = std::map<std::string, ProfileTable>;

/// The voltage limits that the file states for a bus.
struct VoltageLimits {
  std::optional<double> min_pu;
  std::optional<double> max_pu;

  [[nodiscard]] bool is_stated() const { return min_pu || max_pu; }
};

struct NetworkFile {
  Network network;
  std::vector<SourceDetails> details;         ///< one per source
  std::vector<VoltageLimits> voltage_limits;  ///< one per bus
  std::vector<FileLoad> loads;                ///< they add up to the buses' nominal loads
  /// Null unless the file has them and they were asked for. Copies share them, as they are large.
  std::shared_ptr<const ProfileTables> profiles;
};

enum class WithProfiles { no, yes };

/// A closed switch without impedance makes its buses one, unless it is needed as a branch.
struct KeptSwitches {
  bool rated = false;                     ///< all that have a rated current
  std::set<std::pair<int, int>> between;  ///< by their buses' numbers, the lower first
  /// By their buses' names, or by a name and a number, in either order.
  std::set<std::pair<std::string, std::string>> between_named = {};
  std::set<std::string> named = {};  ///< by their own names, also at the end of a line
};

// Each parser takes decoded text, names `file` in its messages and throws InputError.

/// Tells the formats apart by their content.
[[nodiscard]] NetworkFile parse_network(std::string_view text, const std::string& file,
                                        const KeptSwitches& kept = {},
                                        WithProfiles profiles = WithProfiles::no);
[[nodiscard]] NetworkFile parse_matpower(std::string_view text, const std::string& file);
[[nodiscard]] NetworkFile parse_pandapower(std::string_view text, const std::string& file,
                                           const KeptSwitches& kept,
                                           WithProfiles profiles = WithProfiles::no);

/// A name from a file, on one line and without blanks at its ends.
[[nodiscard]] std::string tidy_name(std::string name);

/// Tells branches of one name apart as "2-3#1", "2-3#2", in their order.
void number_parallel_branches(std::vector<Branch>& branches);

/// Refuses a network with more buses or branches than the limits allow.
void check_network_size(size_t buses, size_t branches, const std::string& file);

/// For each bus, the lowest index of a bus that branches in service join it to.
[[nodiscard]] std::vector<int> connected_parts(const Network& network);
/// The same over the closed switches without impedance.
[[nodiscard]] std::vector<int> busbars_of(const Network& network);
/// The same over the branches that `joins` accepts.
[[nodiscard]] std::vector<int> connected_parts(const Network& network,
                                               const std::function<bool(const Branch&)>& joins);

}  // namespace gridbrace
