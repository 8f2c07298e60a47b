#include "series/publishers.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "series/cell_number.hpp"
#include "series/header_words.hpp"
#include "series/stamp.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

struct WeatherField {
  std::string_view name;
  double missing = 0;  ///< the code for a missing value, or 0
};

/// The leading fields of an EPW record, under the names that pvlib gives them.
constexpr std::array<WeatherField, 22> weather_fields = {{{"year"},
                                                          {"month"},
                                                          {"day"},
                                                          {"hour ending"},
                                                          {"minute"},
                                                          {"data_source_unct"},
                                                          {"temp_air", 99.9},
                                                          {"temp_dew", 99.9},
                                                          {"relative_humidity", 999},
                                                          {"atmospheric_pressure", 999999},
                                                          {"etr", 9999},
                                                          {"etrn", 9999},
                                                          {"ghi_infrared", 9999},
                                                          {"ghi", 9999},
                                                          {"dni", 9999},
                                                          {"dhi", 9999},
                                                          {"global_hor_illum", 999999},
                                                          {"direct_normal_illum", 999999},
                                                          {"diffuse_horizontal_illum", 999999},
                                                          {"zenith_luminance", 9999},
                                                          {"wind_direction", 999},
                                                          {"wind_speed", 999}}};

/// Cuts off the text before the next mark.
std::string_view take_until(std::string_view& text, char mark) {
  const std::string_view taken = text.substr(0, text.find(mark));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

std::string weather_table(std::string_view records) {
  std::string table;
  for (const WeatherField& field : weather_fields) {
    table.append(field.name).push_back(',');
  }
  while (!records.empty()) {
    table += '\n';
    std::string_view record = take_until(records, '\n');
    for (size_t i = 0; i < weather_fields.size() && !record.empty(); ++i) {
      const std::string_view cell = take_until(record, ',');
      const double missing = weather_fields[i].missing;
      table += missing != 0 && parse_number(trimmed(cell)) == missing ? "missing" : cell;
      table += ',';
    }
  }
  return table;
}

std::optional<int64_t> offset_of_hours(const std::vector<std::string>& cells, size_t index) {
  const CellNumber number = read_cell_number(index < cells.size() ? cells[index] : "");
  const auto hours = number.with_point ? number.with_point : number.with_comma;
  if (!hours || std::abs(*hours) > 14) {
    return std::nullopt;
  }
  return 60 * std::llround(60 * *hours);
}

bool has_column(const CsvTable& table, std::initializer_list<std::string_view> bare_names) {
  return std::ranges::any_of(table.names(), [&](const std::string& name) {
    return std::ranges::find(bare_names, bare_name(name)) != bare_names.end();
  });
}

bool mention(const std::vector<std::vector<std::string>>& titles,
             std::initializer_list<std::string_view> phrases) {
  std::string text;
  for (const auto& cells : titles) {
    for (const std::string& cell : cells) {
      text += lower_case(cell) + ",";
    }
  }
  std::ranges::replace(text, '-', ' ');
  return std::ranges::any_of(phrases, [&](auto phrase) { return text.find(phrase) != text.npos; });
}

}  // namespace

std::string with_known_header(std::string text) {
  const size_t periods = text.starts_with("LOCATION,") ? text.find("\nDATA PERIODS,") : text.npos;
  if (periods != std::string::npos) {
    std::string_view records = std::string_view(text).substr(periods + 1);
    take_until(records, '\n');
    return text.substr(0, periods + 1) + weather_table(records);
  }
  if (text.starts_with("MARGINALPDBC;") || text.starts_with("MARGINALPDBCPT;")) {
    text.replace(0, text.find('\n'), "year;month;day;period;Portugal;Spain");
  }
  return text;
}

Convention known_convention(const CsvTable& table, size_t column) {
  const std::string& header = table.names()[column];
  const std::string name = bare_name(header);
  const auto titles = table.titles();
  // AEMO stamps the end of each interval, in Australian Eastern Standard Time.
  if (header == "SETTLEMENTDATE" || ((name == "settlementdate" || name == "intervaldatetime") &&
                                     has_column(table, {"regionid", "rrp", "duid"}))) {
    const bool has_periods = has_column(table, {"settlementperiod"});  // as in Great Britain
    return has_periods ? Convention{} : Convention{true, 10 * seconds_per_hour};
  }
  // IESO numbers the hours from 1, in Eastern Standard Time.
  if (has_column(table, {"hour"}) && has_column(table, {"ontariodemand", "ontariototal", "hoep"})) {
    return {name == "date", -5 * seconds_per_hour};
  }
  // TMY3 and EPW stamp ends. They and the NSRDB state their standard time above the header.
  const bool is_tmy3 = name == "date" && lower_case(header).ends_with("(mm/dd/yyyy)") &&
                       column + 1 < table.names().size() &&
                       lower_case(table.names()[column + 1]).ends_with("(hh:mm)");
  for (size_t line = titles.size(); line-- > 0;) {
    const std::vector<std::string>& cells = titles[line];
    constexpr size_t station_cells = 7;
    if (is_tmy3 && cells.size() >= station_cells && !cells[station_cells - 1].empty()) {
      return {
          .marks_ends = true, .offset_s = offset_of_hours(cells, 3), .names_standard_time = true};
    }
    if (cells[0] == "LOCATION" && has_column(table, {"datasourceunct"})) {
      return {
          .marks_ends = true, .offset_s = offset_of_hours(cells, 8), .names_standard_time = true};
    }
    const auto zone = std::ranges::find(cells, "Time Zone");
    if (zone != cells.end() && cells[0] == "Source" && line + 1 < titles.size()) {
      return {
          .offset_s = offset_of_hours(titles[line + 1], static_cast<size_t>(zone - cells.begin())),
          .names_standard_time = true};
    }
  }
  return {.suggests_ends = mention(titles, {"hour ending", "hours ending", "interval ending",
                                            "end of interval", "end of the interval"}) &&
                           !mention(titles, {"beginning", "starting"}),
          .is_probably_utc = mention(titles, {"radiation database:"}),  // of PVGIS
          .names_standard_time = mention(titles, {"standard time", " in lst"})};
}

}  // namespace gridbrace
