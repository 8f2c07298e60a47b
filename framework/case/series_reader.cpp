#include "case/series_reader.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cmath>

#include "support/text.hpp"

namespace gridbrace {
namespace {

Horizon read_horizon(const Node& node) {
  node.allow_keys({"steps", "step_minutes", "start", "timezone"});
  Horizon horizon;
  horizon.steps = static_cast<size_t>(node.at("steps").as_integer({1, input_limits::steps}));
  const Node& minutes = node.at("step_minutes");
  constexpr double minutes_per_year = 366 * 24 * 60;
  const double step_s = 60 * minutes.as_number({0, minutes_per_year});
  horizon.step_s = std::llround(step_s);
  if (horizon.step_s == 0 || std::abs(step_s - std::round(step_s)) > 1e-3) {
    throw InputError(minutes.where, "a step must last a whole number of seconds, at least one.",
                     "Set \"step_minutes\" to a value such as 15 or 60.");
  }
  if (const Node* zone = node.find("timezone")) {
    horizon.zone = TimeZone(zone->as_text(), zone->where);
    horizon.zone_is_stated = true;
  }
  if (const Node* start = node.find("start")) {
    horizon.start_utc_s = read_moment(*start, horizon.zone);
    const std::chrono::sys_seconds end(std::chrono::seconds(
        *horizon.start_utc_s + static_cast<int64_t>(horizon.steps) * horizon.step_s));
    if (end > std::chrono::sys_days(std::chrono::year(last_stamp_year + 1) / 1 / 1)) {
      throw InputError(
          start->where,
          fmt::format("the horizon runs past the limit of the year {}.", last_stamp_year),
          "Lower \"steps\" or \"step_minutes\", or remove \"start\".");
    }
  }
  return horizon;
}

/// Whether an optional key has the first of its two words; empty if it is absent.
std::optional<bool> is_first_of(const Node& map, std::string_view key, const std::string& first,
                                const std::string& second) {
  const Node* node = map.find(key);
  if (node != nullptr && node->as_text() != first && node->scalar != second) {
    throw InputError(node->where, fmt::format("\"{}\" cannot be {}.", key, in_quotes(node->scalar)),
                     fmt::format("Write {} or {}.", first, second));
  }
  return node != nullptr ? std::optional(node->scalar == first) : std::nullopt;
}

std::optional<OtherYear> read_other_year(const Node& series, const Horizon& horizon) {
  const Node* year = series.find("year");
  const auto matches_weekdays = is_first_of(series, "match", "weekday", "date");
  if (year == nullptr) {
    if (matches_weekdays) {
      throw InputError(series.at("match").where, "\"match\" applies only to a series with a year.",
                       "Add \"year\" with the file's year, or remove \"match\".");
    }
    return std::nullopt;
  }
  if (!horizon.start_utc_s) {
    throw InputError(year->where, "\"year\" needs the horizon's dates.", "Set horizon.start.");
  }
  OtherYear other{.matches_weekdays = matches_weekdays.value_or(false)};
  if (year->as_text() != "typical") {
    if (!parse_number(year->scalar)) {
      throw InputError(year->where, fmt::format("\"year\" cannot be {}.", in_quotes(year->scalar)),
                       "Write the file's year, such as 2019, or typical.");
    }
    other.year = static_cast<int>(year->as_integer({first_stamp_year, last_stamp_year}));
  }
  return other;
}

void read_time_columns(const Node& columns, StampOptions& options) {
  if (!columns.is_list()) {
    options.column = columns.as_text();
    return;
  }
  if (columns.children.empty()) {
    throw InputError(columns.where, "\"time_column\" lists no column.", "Name one, or remove it.");
  }
  options.column = columns.children[0].as_text();
  for (size_t i = 1; i < columns.children.size(); ++i) {
    options.further_columns.push_back(columns.children[i].as_text());
  }
}

StampOptions read_stamp_options(const Node& series, const Horizon& horizon) {
  StampOptions options{.zone = horizon.zone,
                       .named_at = series.where,
                       .marks_ends = is_first_of(series, "stamps", "end", "start"),
                       .other_year = read_other_year(series, horizon),
                       .may_convert = horizon.zone_is_stated};
  if (const Node* columns = series.find("time_column")) {
    read_time_columns(*columns, options);
  }
  if (const Node* zone = series.find("timezone")) {
    options.zone = TimeZone(zone->as_text(), zone->where);
    options.zone_is_stated = true;
  }
  if (const auto day_first = is_first_of(series, "date_order", "day_first", "month_first")) {
    options.order = *day_first ? DateOrder::day_first : DateOrder::month_first;
  }
  if (const Node* minutes = series.find("period_minutes")) {
    constexpr double minutes_per_day = 24 * 60;
    options.period_s = 60 * minutes->as_integer({1, minutes_per_day});
  }
  return options;
}

/// Equal for two series if they read the stamps of a table alike.
std::string stamp_keys(const Node& series) {
  std::string text;
  for (const char* key :
       {"timezone", "time_column", "date_order", "stamps", "period_minutes", "year", "match"}) {
    if (const Node* node = series.find(key)) {
      text += fmt::format("{}={}\n", key, node->scalar);
      for (const Node& item : node->children) {
        text += item.scalar + "\n";
      }
    }
  }
  return text;
}

TableRequest read_table_request(const Node& series, const Node& file) {
  const Node& column = series.at("column");
  TableRequest request{file.as_path(), file.where, column.as_text(), column.where};
  if (const Node* sheet = series.find("sheet")) {
    request.sheet = sheet->as_text();
    request.sheet_at = sheet->where;
  }
  if (const Node* conditions = series.find("where")) {
    for (const Node& condition : conditions->as_map()) {
      request.conditions.push_back({condition.key, condition.as_text(), condition.where});
    }
  }
  return request;
}

/// Also a faulty one, such as "1,5" or ".nan", which is then not looked for as a column.
bool is_meant_as_number(const std::string& text) {
  const size_t start = std::min(text.find_first_not_of("+-."), text.size());
  const std::string word = lower_case(text.substr(start));
  return word.empty() || word == "nan" || word == "inf" || word == "infinity" ||
         (is_digit(word[0]) && word.find_first_not_of("0123456789+-.,e ") == std::string::npos);
}

}  // namespace

int64_t read_moment(const Node& time, const TimeZone& zone) {
  const auto stamp = parse_stamp(time.as_text(), DateOrder::day_first);
  if (!stamp || stamp->end_s || stamp->depends_on_order) {
    throw InputError(time.where,
                     fmt::format("{} is not a clear date and time.", in_quotes(time.scalar)),
                     "Write it like 2024-01-31 00:00.");
  }
  if (stamp->offset_s) {
    return stamp->clock_s - *stamp->offset_s;
  }
  const auto moments = zone.moments(stamp->clock_s);
  if (moments.skipped) {
    throw InputError(time.where,
                     fmt::format("{} does not exist in {}: the clock skips that hour.",
                                 in_quotes(time.scalar), zone.name()),
                     fmt::format("Write an earlier time, or {}.", zone.text(moments.first_utc_s)));
  }
  if (moments.first_utc_s != moments.last_utc_s) {
    throw InputError(time.where,
                     fmt::format("{} occurs twice in {}.", in_quotes(time.scalar), zone.name()),
                     fmt::format("Write {} or {}.", zone.text(moments.first_utc_s),
                                 zone.text(moments.last_utc_s)));
  }
  return moments.first_utc_s;
}

SeriesReader::SeriesReader(const Node& root, InputFiles& files)
    : files_(files), profiles_(root.find("profiles")), horizon_(read_horizon(root.at("horizon"))) {}

std::vector<std::string> SeriesReader::step_times() const {
  std::vector<std::string> times;
  times.reserve(horizon_.steps);
  for (size_t step = 0; step < horizon_.steps; ++step) {
    const int64_t elapsed_s = static_cast<int64_t>(step) * horizon_.step_s;
    times.push_back(
        horizon_.start_utc_s
            ? horizon_.zone.text(*horizon_.start_utc_s + elapsed_s)
            : fmt::format("{:02}:{:02}{}", elapsed_s / seconds_per_hour, elapsed_s / 60 % 60,
                          horizon_.step_s % 60 != 0 ? fmt::format(":{:02}", elapsed_s % 60) : ""));
  }
  return times;
}

Series SeriesReader::read_column(const Node& series) {
  series.allow_keys({"column", "file", "sheet", "where", "scale", "offset", "timezone",
                     "time_column", "stamps", "period_minutes", "date_order", "decimal", "year",
                     "match"});
  const Node& column = series.at("column");
  const Node* file = series.find("file") != nullptr ? series.find("file") : profiles_;
  if (file == nullptr) {
    throw InputError(
        column.where,
        fmt::format("{} names the column {}, but no file.", in_quotes(series.key),
                    in_quotes(column.as_text())),
        "Add \"profiles: FILE\" to the case or \"file\" to the series, or give numbers.");
  }
  const StampOptions options = read_stamp_options(series, horizon_);
  const auto has_point = is_first_of(series, "decimal", "point", "comma");
  const char decimal_mark = !has_point ? '\0' : *has_point ? '.' : ',';
  const CsvTable& source = files_.table(read_table_request(series, *file));
  const NumberColumn numbers(source, source.column(column.scalar, column.where), decimal_mark);
  const Reading reading(&source, stamp_keys(series));
  Series values;
  if (horizon_.start_utc_s) {
    values =
        timelines_.try_emplace(reading, source, options, horizon_).first->second.means(numbers);
  } else {
    if (checked_in_order_.insert(reading).second) {
      check_rows_are_steps(source, numbers.column(), options, horizon_.steps, horizon_.step_s);
    }
    values = rows_in_order(source, numbers, horizon_.steps, series.where);
  }
  const double scale = series.number_or("scale", 1);
  const double offset = series.number_or("offset", 0);
  for (double& value : values) {
    value = value * scale + offset;
  }
  return values;
}

Series SeriesReader::read(const Node& series, Range range) {
  Series values;
  if (series.is_list()) {
    if (series.children.size() != horizon_.steps) {
      throw InputError(series.where,
                       fmt::format("{} has {} values, but the horizon has {} steps.",
                                   in_quotes(series.key), series.children.size(), horizon_.steps),
                       "Give one value per step, or a single number for all.");
    }
    for (const Node& item : series.children) {
      values.push_back(item.as_number(range));
    }
  } else if (series.is_map()) {
    values = read_column(series);
  } else if (is_meant_as_number(series.scalar)) {
    values.assign(horizon_.steps, series.as_number(range));
  } else {
    Node long_form{Node::Type::map, series.key, "", {series}, series.where};
    long_form.children[0].key = "column";
    values = read_column(long_form);
  }
  for (size_t step = 0; step < values.size(); ++step) {
    if (!(values[step] >= range.minimum && values[step] <= range.maximum)) {
      throw InputError(
          series.where,
          fmt::format("{} is {} in step {}, outside {:g} to {:g}.", in_quotes(series.key),
                      values[step], step, range.minimum, range.maximum),
          "Correct the value, or the series' scale and offset.");
    }
  }
  return values;
}

Series SeriesReader::read_or(const Node& map, std::string_view key, double fallback, Range range) {
  const Node* series = map.find(key);
  return series != nullptr ? read(*series, range) : Series(horizon_.steps, fallback);
}

}  // namespace gridbrace
