#include "case/schedule_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <gridbrace/layout.hpp>
#include <numeric>

#include "model/module.hpp"
#include "series/cell_number.hpp"
#include "series/stamp.hpp"
#include "support/input_limits.hpp"
#include "support/log.hpp"
#include "support/split.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

/// The step of each row. A `step` column may count from 0 or 1, in any order.
std::vector<size_t> steps_of_rows(const CsvTable& table) {
  std::vector<size_t> steps(table.rows());
  std::iota(steps.begin(), steps.end(), 0);
  const auto column = table.find("step");
  if (!column) {
    return steps;
  }
  const NumberColumn numbers(table, *column);
  const auto is_zero = [&](size_t row) { return numbers.at(row) == 0; };
  const size_t first = std::any_of(steps.begin(), steps.end(), is_zero) ? 0 : 1;
  std::vector<bool> seen(steps.size());
  for (size_t row = 0; row < steps.size(); ++row) {
    const double step = numbers.at(row) - static_cast<double>(first);
    if (step != std::floor(step) || step < 0 || step >= static_cast<double>(steps.size()) ||
        seen[static_cast<size_t>(step)]) {
      throw InputError(table.where(row),
                       fmt::format("step {} is repeated, or not one of {} to {}.", numbers.at(row),
                                   first, first + steps.size() - 1),
                       "Give each step exactly one row.");
    }
    steps[row] = static_cast<size_t>(step);
    seen[steps[row]] = true;
  }
  return steps;
}

double read_switch(const CsvTable& table, const NumberColumn& numbers, size_t row, size_t column) {
  const std::string word = lower_case(table.cell(row, column));
  if (word == "true" || word == "wahr" || word == "false" || word == "falsch") {
    return word.starts_with('f') ? 0 : 1;
  }
  constexpr double solver_noise = 1e-6;
  const double value = numbers.at(row);
  if (std::min(std::abs(value), std::abs(value - 1)) > solver_noise) {
    throw InputError(table.where(row),
                     fmt::format("column {} holds {}.", in_quotes(table.names()[column]), value),
                     "Write 1 for a running generator and 0 for one that is off.");
  }
  return value > 0.5 ? 1 : 0;
}

double read_power(const CsvTable& table, const NumberColumn& numbers, size_t row, size_t column) {
  const double value = numbers.at(row);
  if (std::abs(value) > input_limits::magnitude) {
    throw InputError(table.where(row),
                     fmt::format("column {} holds {}, beyond the limit of {:g}.",
                                 in_quotes(table.names()[column]), value, input_limits::magnitude),
                     "Give the power in MW.");
  }
  return value;
}

/// A schedule for a case with more units would otherwise be audited without them, unnoticed.
void warn_of_other_units(const CsvTable& table, const std::vector<bool>& used) {
  for (size_t column = 0; column < used.size(); ++column) {
    const std::string name = lower_case(table.names()[column]);
    if (!used[column] && name.ends_with(".mw") && name != "grid.mw") {
      log(LogLevel::warning,
          fmt::format(
              "{}: column {} is ignored: the case has no such generator, storage or flexible load.",
              table.header().text(), in_quotes(table.names()[column])));
    } else if (!used[column] && name.ends_with(".curtailed_mw")) {
      log(LogLevel::warning,
          fmt::format("{}: column {} is ignored: the case has no such curtailable renewable.",
                      table.header().text(), in_quotes(table.names()[column])));
    }
  }
}

/// "8:00" or "37:15:00" as seconds.
std::optional<double> seconds_without_date(std::string_view text) {
  const std::vector<std::string> parts = split(text, ':');
  if (parts.size() != 2 && parts.size() != 3) {
    return std::nullopt;
  }
  double seconds = 0;
  for (double unit_s = seconds_per_hour; const std::string& part : parts) {
    const std::optional<double> number = parse_number(part);
    if (!number) {
      return std::nullopt;
    }
    seconds += *number * unit_s;
    unit_s /= 60;
  }
  return seconds;
}

/// A spreadsheet may have spelt the time anew, so what both texts state is compared, not the texts.
bool is_same_time(std::string_view written, std::string_view own) {
  const std::optional<Stamp> own_stamp = parse_stamp(own, DateOrder::day_first);
  if (const std::optional<double> seconds = seconds_without_date(written)) {
    return own_stamp
               ? std::fmod(*seconds - static_cast<double>(own_stamp->clock_s), seconds_per_day) == 0
               : seconds == seconds_without_date(own);
  }
  return std::ranges::any_of(std::array{DateOrder::day_first, DateOrder::month_first},
                             [&](DateOrder order) {
                               const std::optional<Stamp> stamp = parse_stamp(written, order);
                               if (!stamp || !own_stamp) {
                                 return false;
                               }
                               const int64_t own_offset_s = own_stamp->offset_s.value_or(0);
                               return stamp->clock_s - stamp->offset_s.value_or(own_offset_s) ==
                                      own_stamp->clock_s - own_offset_s;
                             });
}

/// Only a warning, since one day's schedule may well be tried on another.
void warn_of_other_times(const CsvTable& table, const std::vector<size_t>& steps,
                         const Case& grid_case) {
  const auto column = table.find("time");
  for (size_t row = 0; column && !grid_case.step_times.empty() && row < table.rows(); ++row) {
    const std::string_view written = table.cell(row, *column);
    const std::string& own = grid_case.step_times[steps[row]];
    if (!written.empty() && !is_same_time(written, own)) {
      log(LogLevel::warning,
          fmt::format(
              "{}: the schedule's times are not the case's: step {} is at {} here, but at {} "
              "in the case. The rows are taken by step, whatever their times.",
              table.where(row).text(), steps[row], in_quotes(written), own));
      return;
    }
  }
}

/// Only a column that the case does not know can be a misspelling of the one that is missing.
[[noreturn]] void refuse_missing(const std::string& name, const CsvTable& table,
                                 const std::vector<ScheduleColumn>& known) {
  std::vector<std::string> unknown_names = table.names();
  std::erase_if(unknown_names, [&](const std::string& own) {
    return own.empty() || own == "step" || own == "time" ||
           std::ranges::count(known, own, &ScheduleColumn::name) > 0;
  });
  const std::string hint = unknown_names.empty() ? "" : suggest(name, unknown_names);
  throw InputError(
      table.header(), fmt::format("the schedule has no column {} in its header.", in_quotes(name)),
      hint.starts_with("Did you mean") ? hint : "Add it, as a run writes it in schedule.csv.");
}

}  // namespace

std::vector<double> parse_schedule(std::string text, const std::string& file,
                                   const Case& grid_case) {
  const Layout layout(grid_case);
  using enum ScheduleColumn::Use;
  std::vector<ScheduleColumn> columns = schedule_columns(grid_case);
  std::erase_if(columns, [](const ScheduleColumn& column) { return column.use == derived; });
  const auto needed = std::ranges::find_if(
      columns, [](const ScheduleColumn& column) { return column.use != optional_power; });
  const CsvTable table(std::move(text), file, needed != columns.end() ? needed->name : "step");
  struct Wanted {
    size_t column;
    size_t position;
    decltype(&read_power) read;
  };
  std::vector<Wanted> wanted;
  for (const auto& [name, position, use] : columns) {
    if (use != optional_power && !table.find(name)) {
      refuse_missing(name, table, schedule_columns(grid_case));
    }
    if (use != optional_power || table.find(name)) {
      wanted.push_back(
          {table.column(name, table.header()), position, use == on_off ? read_switch : read_power});
    }
  }
  if (table.rows() != layout.steps) {
    // A row that holds no numbers explains a wrong count better than the count does.
    if (!wanted.empty()) {
      const NumberColumn numbers(table, wanted[0].column);
      for (size_t row = 0; row < table.rows(); ++row) {
        wanted[0].read(table, numbers, row, wanted[0].column);
      }
    }
    throw InputError(
        table.rows() > 0 ? table.where(std::min(table.rows() - 1, layout.steps)) : table.header(),
        fmt::format("the schedule has {} rows, but the case has {} steps.", table.rows(),
                    layout.steps),
        "Give one row per step, or name the case that this schedule was made for.");
  }
  const std::vector<size_t> steps = steps_of_rows(table);
  std::vector<double> schedule(layout.steps * layout.width);
  std::vector<bool> used(table.names().size());
  for (const Wanted& item : wanted) {
    // Names are matched leniently, so the column of G1 also fits a unit g1 that has none.
    if (used[item.column]) {
      throw InputError(table.header(),
                       fmt::format("column {} fits two units whose names are nearly the same.",
                                   in_quotes(table.names()[item.column])),
                       "Give each unit columns of its own, under its exact name.");
    }
    used[item.column] = true;
    const NumberColumn numbers(table, item.column);
    for (size_t row = 0; row < table.rows(); ++row) {
      layout.step(schedule, steps[row])[item.position] =
          item.read(table, numbers, row, item.column);
    }
  }
  warn_of_other_units(table, used);
  warn_of_other_times(table, steps, grid_case);
  return schedule;
}

std::vector<double> read_schedule(const std::string& path, const Case& grid_case,
                                  InputFiles& files) {
  return parse_schedule(files.read(path), display_path(path), grid_case);
}

}  // namespace gridbrace
