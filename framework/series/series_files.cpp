#include "series/series_files.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "series/cell_number.hpp"
#include "series/header_words.hpp"
#include "series/publishers.hpp"
#include "series/time_cells.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

/// Whether a line heads a column for each time of day: "0:30, 1:00", "HE 1, HE 2" or "1, 2".
bool lists_times_of_day(const std::vector<std::string>& cells) {
  constexpr std::ptrdiff_t hours_of_shortest_day = 23;
  std::ptrdiff_t times = 0;
  for (size_t i = 0; i < cells.size(); ++i) {
    const auto number = ordinal_in(cells[i]);
    const bool counts_on = i > 0 && number && ordinal_in(cells[i - 1]) == *number - 1;
    times += counts_on || is_time_of_day(with_minutes(cells[i])) ? 1 : 0;
  }
  return times >= hours_of_shortest_day;
}

/// Throws InputError if the column is missing. A table with a row per day gets an error of its own,
/// since the usual suggestion of the nearest column would lead the user to misread it.
void demand_column(const CsvTable& table, const TableRequest& request) {
  if (table.find(request.column)) {
    return;
  }
  if (request.column.ends_with(".csv") || request.column.ends_with(".xlsx")) {
    throw InputError(
        request.column_at,
        fmt::format("{} has no column {}.", table.file(), in_quotes(request.column)),
        fmt::format("To read that file, write {{file: {}, column: NAME}}.", request.column));
  }
  if (lists_times_of_day(table.names()) ||
      std::ranges::any_of(table.titles(), lists_times_of_day)) {
    throw InputError(request.column_at,
                     fmt::format("{} has no column {}, but one for each time of day, which is not "
                                 "read.",
                                 table.file(), in_quotes(request.column)),
                     "Rearrange it to a row per time, with columns for the date, the time and the "
                     "value.");
  }
  (void)table.column(request.column, request.column_at);
}

bool has_numbers(const CsvTable& table, size_t column) {
  for (size_t row = 0; row < table.rows(); ++row) {
    if (read_cell_number(table.cell(row, column)).is_number() || table.cell(row, column) == "=") {
      return true;
    }
  }
  return false;
}

std::string sheet_names(const Workbook& book, const std::vector<size_t>& sheets) {
  constexpr size_t max_listed = 20;
  std::string text;
  for (size_t i = 0; i < std::min(sheets.size(), max_listed); ++i) {
    text += (i > 0 ? ", " : "") + in_quotes(book.sheets()[sheets[i]].name);
  }
  return text + (sheets.size() > max_listed ? " and more" : "");
}

/// The sheet that is named, or else all that are not hidden.
std::vector<size_t> eligible_sheets(const Workbook& book, const TableRequest& request) {
  std::vector<size_t> eligible;
  std::vector<size_t> all;
  for (size_t sheet = 0; sheet < book.sheets().size(); ++sheet) {
    const Workbook::Sheet& candidate = book.sheets()[sheet];
    if (candidate.name == request.sheet) {
      return {sheet};
    }
    all.push_back(sheet);
    if (request.sheet ? lower_case(trimmed(candidate.name)) == lower_case(trimmed(*request.sheet))
                      : !candidate.is_hidden) {
      eligible.push_back(sheet);
    }
  }
  if (request.sheet && eligible.empty()) {
    throw InputError(
        request.sheet_at,
        fmt::format("{} has no sheet {}.", display_path(request.path), in_quotes(*request.sheet)),
        fmt::format("Choose one of {}.", sheet_names(book, all)));
  }
  return eligible.empty() ? all : eligible;
}

}  // namespace

const CsvTable* SeriesFiles::sheet_table(Workbook& book, size_t sheet,
                                         const TableRequest& request) {
  const std::pair<const Workbook*, size_t> key(&book, sheet);
  if (!sheets_.contains(key)) {
    if (book.text(sheet).find_first_not_of('\n') == std::string::npos) {
      return nullptr;
    }
    // The column shows which row is the header, so a table made without it is not kept.
    CsvTable table(book.text(sheet), book.label(sheet), request.column, CsvTable::Origin::sheet);
    if (!table.find(request.column)) {
      return nullptr;
    }
    sheets_.emplace(key, std::move(table));
  }
  return sheets_.at(key).find(request.column) ? &sheets_.at(key) : nullptr;
}

const CsvTable& SeriesFiles::choose_sheet(Workbook& book, const TableRequest& request) {
  const std::vector<size_t> eligible = eligible_sheets(book, request);
  std::vector<size_t> fitting;
  std::ranges::copy_if(eligible, std::back_inserter(fitting),
                       [&](size_t sheet) { return sheet_table(book, sheet, request) != nullptr; });
  // A sheet of notes may list the columns too.
  const auto lacks_numbers = [&](size_t sheet) {
    const CsvTable& table = sheets_.at({&book, sheet});
    return !has_numbers(table, table.column(request.column, request.column_at));
  };
  if (!std::ranges::all_of(fitting, lacks_numbers)) {
    std::erase_if(fitting, lacks_numbers);
  }
  if (fitting.size() == 1) {
    return sheets_.at({&book, fitting[0]});
  }
  const std::string file = display_path(request.path);
  if (!fitting.empty()) {
    throw InputError(request.column_at,
                     fmt::format("{} has a column {} in several sheets: {}.", file,
                                 in_quotes(request.column), sheet_names(book, fitting)),
                     fmt::format("Choose one in the series, as with sheet: {}.",
                                 as_yaml_scalar(book.sheets()[fitting[0]].name)));
  }
  if (eligible.size() == 1) {
    demand_column(CsvTable(book.text(eligible[0]), book.label(eligible[0]), request.column,
                           CsvTable::Origin::sheet),
                  request);
  }
  throw InputError(request.column_at,
                   fmt::format("{} has no column {} in the header of {}.", file,
                               in_quotes(request.column), sheet_names(book, eligible)),
                   "Correct \"column\", or name the sheet with \"sheet\" to see its columns.");
}

const CsvTable& SeriesFiles::whole_table(const TableRequest& request) {
  const std::string& path = request.path;
  const std::string file = display_path(path);
  if (!workbooks_.contains(path) && !texts_.contains(path)) {
    std::string bytes = files_.read_binary(path, request.path_at);
    if (is_workbook(bytes)) {
      workbooks_.try_emplace(path, std::move(bytes), file);
    } else {
      std::string text = with_known_header(decode_text(std::move(bytes), {file}));
      if (lower_case(path).ends_with(".xls") && trimmed(text).starts_with('<')) {
        throw InputError({file}, "this .xls file holds HTML or XML, which is not read.",
                         "Open it in a spreadsheet program, and save it as .xlsx or CSV.");
      }
      texts_.try_emplace(path, std::move(text), file, request.column);
    }
  }
  if (workbooks_.contains(path)) {
    return choose_sheet(workbooks_.at(path), request);
  }
  if (request.sheet) {
    throw InputError(request.sheet_at, fmt::format("{} is text, and has no sheets.", file),
                     "Remove \"sheet\", or name an xlsx workbook.");
  }
  demand_column(texts_.at(path), request);
  return texts_.at(path);
}

const CsvTable& SeriesFiles::table(const TableRequest& request) {
  const CsvTable& whole = whole_table(request);
  if (request.conditions.empty()) {
    return whole;
  }
  std::pair<const CsvTable*, std::vector<std::string>> key(&whole, {});
  for (const RowCondition& condition : request.conditions) {
    key.second.insert(key.second.end(), {condition.column, condition.value});
  }
  if (!views_.contains(key)) {
    views_.emplace(key, rows_where(whole, request.conditions));
  }
  return views_.at(key);
}

}  // namespace gridbrace
