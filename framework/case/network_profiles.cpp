#include "case/network_profiles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "support/input_limits.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

std::chrono::year_month_day date_at(int64_t clock_s) {
  return std::chrono::floor<std::chrono::days>(
      std::chrono::sys_seconds(std::chrono::seconds(clock_s)));
}

}  // namespace

int year_of(int64_t clock_s) { return static_cast<int>(date_at(clock_s).year()); }

int64_t in_year(int64_t clock_s, int year) {
  using namespace std::chrono;
  const year_month_day date = date_at(clock_s);
  const year_month_day same = std::chrono::year(year) / date.month() / date.day();
  const sys_days moved = same.ok() ? sys_days(same) : sys_days(same.year() / same.month() / last);
  return clock_s + seconds(moved - sys_days(date)).count();
}

bool NetworkProfiles::are_wanted(const Node& root) {
  const Node* setting = root.find("network_profiles");
  return setting != nullptr && (setting->is_map() || setting->as_bool());
}

NetworkProfiles::NetworkProfiles(const Node& root, const NetworkFile& file, const Horizon& horizon)
    : horizon_(horizon) {
  if (!are_wanted(root)) {
    return;
  }
  const Node& setting = root.at("network_profiles");
  where_ = setting.where;
  zone_ = TimeZone(simbench_time_zone, where_);
  if (setting.is_map()) {
    setting.allow_keys({"timezone", "year"});
    if (const Node* zone = setting.find("timezone")) {
      zone_ = TimeZone(zone->as_text(), zone->where);
    }
    if (const Node* year = setting.find("year")) {
      year_ = static_cast<int>(year->as_integer({first_stamp_year, last_stamp_year}));
    }
  }
  if (file.profiles == nullptr) {
    throw InputError(where_, "the network file embeds no profiles.",
                     "Save all of simbench.get_simbench_net with pandapower.to_json, or remove "
                     "\"network_profiles\".");
  }
  if (!horizon.start_utc_s) {
    throw InputError(
        where_, "the network's profiles are chosen by time, but the horizon has no \"start\".",
        fmt::format("Add \"start\" and \"timezone: {}\" to the horizon. The profiles begin at {}.",
                    zone_.name(), in_quotes(file.profiles->begin()->second.times.front())));
  }
  tables_ = file.profiles.get();
}

std::vector<int64_t> NetworkProfiles::row_starts_utc_s(const ProfileTable& table) const {
  std::vector<int64_t> starts;
  for (const std::string& time : table.times) {
    const auto stamp = parse_stamp(time, DateOrder::day_first);
    if (!stamp || stamp->depends_on_order) {
      throw InputError(
          where_,
          fmt::format(
              "the network's profiles have the time {}, which is not a clear date and time.",
              in_quotes(time)),
          "Write their column \"time\" like 31.01.2016 00:15 or 2016-01-31 00:15.");
    }
    const auto moments = zone_.moments(stamp->clock_s);
    // In the hour that autumn repeats, a time that has passed already is the later of the two.
    const bool has_passed = !starts.empty() && moments.first_utc_s <= starts.back();
    const int64_t start_s = stamp->offset_s ? stamp->clock_s - *stamp->offset_s
                            : has_passed    ? moments.last_utc_s
                                            : moments.first_utc_s;
    if ((moments.skipped && !stamp->offset_s) || (!starts.empty() && start_s <= starts.back())) {
      throw InputError(
          where_,
          fmt::format(
              "the time {} of the network's profiles is out of order or does not exist in {}.",
              in_quotes(time), zone_.name()),
          "Sort the rows, or name their clock: network_profiles: {timezone: \"+01:00\"}.");
    }
    starts.push_back(start_s);
  }
  return starts;
}

/// Another year changes its clock on other days, so steps are matched by the time of day.
int64_t NetworkProfiles::step_start_utc_s(size_t step) const {
  const int64_t first_s = *horizon_.start_utc_s;
  const int64_t start_s = first_s + static_cast<int64_t>(step) * horizon_.step_s;
  const int years = year_ ? *year_ - year_of(first_s + horizon_.zone.offset_s(first_s)) : 0;
  if (years == 0) {
    return start_s;
  }
  const int64_t clock_s = start_s + zone_.offset_s(start_s);
  return zone_.moments(in_year(clock_s, year_of(clock_s) + years)).first_utc_s;
}

/// A row holds from its time for the table's shortest spacing.
std::vector<NetworkProfiles::Overlap> NetworkProfiles::overlaps(const ProfileTable& table) const {
  const std::vector<int64_t> starts = row_starts_utc_s(table);
  int64_t spacing_s = starts.size() > 1 ? INT64_MAX : horizon_.step_s;
  for (size_t row = 1; row < starts.size(); ++row) {
    spacing_s = std::min(spacing_s, starts[row] - starts[row - 1]);
  }
  std::vector<Overlap> all;
  for (size_t step = 0; step < horizon_.steps; ++step) {
    int64_t now_s = step_start_utc_s(step);
    const int64_t end_s = now_s + horizon_.step_s;
    while (now_s < end_s) {
      const auto next = std::ranges::upper_bound(starts, now_s);
      if (next == starts.begin() || next[-1] + spacing_s <= now_s) {
        throw InputError(
            where_,
            fmt::format("the network's profiles have no row for {}. They run from {} to {}.",
                        zone_.text(now_s), zone_.text(starts.front()),
                        zone_.text(starts.back() + spacing_s)),
            fmt::format("Keep the horizon within them. For one in another year, write "
                        "network_profiles: {{year: {}}}.",
                        year_of(starts.front() + zone_.offset_s(starts.front()))));
      }
      const int64_t until_s = std::min(end_s, next[-1] + spacing_s);
      all.push_back({step, static_cast<size_t>(next - starts.begin() - 1),
                     static_cast<double>(until_s - now_s) / static_cast<double>(horizon_.step_s)});
      now_s = until_s;
    }
  }
  return all;
}

const Series& NetworkProfiles::means(std::initializer_list<const char*> tables,
                                     const std::string& column, const std::string& owner) {
  for (const std::string name : tables) {
    const auto table = tables_->find(name);
    if (table == tables_->end() || !table->second.columns.contains(column)) {
      continue;
    }
    Series& factors = means_[{name, column}];
    if (!factors.empty()) {
      return factors;
    }
    if (!overlaps_.contains(name)) {
      overlaps_[name] = overlaps(table->second);
    }
    const std::vector<double>& values = table->second.columns.at(column);
    factors.resize(horizon_.steps);
    for (const auto& [step, row, share] : overlaps_[name]) {
      if (!(std::abs(values[row]) <= input_limits::magnitude)) {
        throw InputError(where_,
                         fmt::format("the network's profile {} has no usable number at {}.",
                                     in_quotes(column), table->second.times[row]),
                         "Correct it in the network file, or choose another day.");
      }
      factors[step] += share * values[row];
    }
    return factors;
  }
  throw InputError(
      where_,
      fmt::format("{} follows the profile {}, which the network file does not embed.", owner,
                  in_quotes(column)),
      "Add it to the file's profiles, or give that element a \"profile\" in the case.");
}

const Series& NetworkProfiles::of_load(const std::string& column, const std::string& owner) {
  return means({"load"}, column, owner);
}

const Series& NetworkProfiles::of_plant(const std::string& column, const std::string& owner) {
  return means({"renewables", "powerplants"}, column, owner);
}

}  // namespace gridbrace
