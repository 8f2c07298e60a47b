#include "series/time_zone.hpp"

#include <date/tz.h>
#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "series/stamp.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

std::string offset_text(int64_t offset_s) {
  return fmt::format("{}{:02}:{:02}", offset_s < 0 ? '-' : '+',
                     std::abs(offset_s) / seconds_per_hour, std::abs(offset_s) / 60 % 60);
}

}  // namespace

TimeZone::TimeZone(int64_t offset_s)
    : name_(offset_s == 0 ? "UTC" : offset_text(offset_s)), fixed_offset_s_(offset_s) {}

TimeZone::TimeZone(const std::string& name, const Location& where) : name_(name) {
  const std::string lower = lower_case(name);
  if (const auto offset = parse_offset(name);
      offset && (*offset == 0 || name.find_first_of("+-") != std::string::npos)) {
    fixed_offset_s_ = *offset;
    return;
  }
  std::vector<std::string> known;
  try {
    const std::vector<date::time_zone>& zones = date::get_tzdb().zones;
    for (const date::time_zone& zone : zones) {
      if (zone.name().size() == lower.size() && lower_case(zone.name()) == lower) {
        rules_ = &zone;
        return;
      }
    }
    std::ranges::transform(zones, std::back_inserter(known), &date::time_zone::name);
  } catch (const std::runtime_error&) {
    throw InputError(where, "this system has no time-zone database.",
                     "Install the package tzdata, or give a fixed offset such as \"+01:00\".");
  }
  const std::string hint = suggest(name, known);
  throw InputError(where, fmt::format("unknown time zone {}.", in_quotes(name)),
                   name.size() > 5 && hint.starts_with("Did")
                       ? hint
                       : "Use a name such as Europe/Paris or UTC, or an offset such as +01:00.");
}

TimeZone::Moments TimeZone::moments(int64_t clock_s) const {
  if (rules_ == nullptr) {
    return {clock_s - fixed_offset_s_, clock_s - fixed_offset_s_};
  }
  const auto info = rules_->get_info(date::local_seconds(std::chrono::seconds(clock_s)));
  if (info.result == date::local_info::nonexistent) {
    const int64_t jump_s = info.first.end.time_since_epoch().count();
    return {jump_s, jump_s, true};
  }
  const auto& last = info.result == date::local_info::ambiguous ? info.second : info.first;
  return {clock_s - info.first.offset.count(), clock_s - last.offset.count()};
}

int64_t TimeZone::offset_s(int64_t utc_s) const {
  return rules_ == nullptr
             ? fixed_offset_s_
             : rules_->get_info(date::sys_seconds(std::chrono::seconds(utc_s))).offset.count();
}

int64_t TimeZone::standard_offset_s(int64_t utc_s) const {
  constexpr int64_t season_s = 91 * seconds_per_day;
  return std::min({offset_s(utc_s), offset_s(utc_s + season_s), offset_s(utc_s + 2 * season_s),
                   offset_s(utc_s + 3 * season_s)});
}

std::string TimeZone::text(int64_t utc_s) const {
  const int64_t offset = offset_s(utc_s);
  const date::sys_seconds clock{std::chrono::seconds(utc_s + offset)};
  const auto midnight = date::floor<date::days>(clock);
  const date::year_month_day day(midnight);
  const int64_t time_s = (clock - midnight).count();
  return fmt::format("{}-{:02}-{:02} {:02}:{:02}{}{}", static_cast<int>(day.year()),
                     static_cast<unsigned>(day.month()), static_cast<unsigned>(day.day()),
                     time_s / seconds_per_hour, time_s / 60 % 60,
                     time_s % 60 != 0 ? fmt::format(":{:02}", time_s % 60) : "",
                     offset_text(offset));
}

}  // namespace gridbrace
