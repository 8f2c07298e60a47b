#include "series/csv_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "series/cell_number.hpp"
#include "series/stamp.hpp"
#include "support/input_limits.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

using Cells = std::vector<std::string_view>;

constexpr size_t max_title_rows = 200;
/// A header is scored by the cells of data in this many rows below it.
constexpr size_t rows_to_judge_by = 5;
/// So many consecutive rows of data show that the header has passed.
constexpr size_t data_rows_past_header = 50;

/// Cuts text into rows of cells. A quote that does not enclose a whole cell is plain text.
struct Splitter {
  std::string_view text;
  char delimiter;
  size_t position = 0;
  int line = 1;

  [[nodiscard]] bool done() const { return position >= text.size(); }

  void next_row(Cells& cells) {
    cells.clear();
    do {
      const std::string_view cell = trimmed(next_cell());
      if (cells.size() <= input_limits::csv_columns) {
        cells.push_back(cell);
      }
    } while (position++ < text.size() && text[position - 1] != '\n');
    ++line;
  }

 private:
  [[nodiscard]] bool ends_cell(size_t at) const {
    return at >= text.size() || text[at] == delimiter || text[at] == '\n';
  }
  [[nodiscard]] size_t after_spaces(size_t at) const {
    while (at < text.size() && text[at] == ' ') {
      ++at;
    }
    return at;
  }

  std::string_view next_cell() {
    const size_t start = after_spaces(position);
    if (start < text.size() && text[start] == '"') {
      size_t quote = text.find('"', start + 1);
      while (quote < text.size() - 1 && text[quote + 1] == '"') {
        quote = text.find('"', quote + 2);
      }
      if (quote != std::string_view::npos && ends_cell(after_spaces(quote + 1))) {
        const std::string_view cell = text.substr(start + 1, quote - start - 1);
        line += static_cast<int>(std::count(cell.begin(), cell.end(), '\n'));
        position = after_spaces(quote + 1);
        return cell;
      }
    }
    for (position = start; !ends_cell(position);) {
      ++position;
    }
    return text.substr(start, position - start);
  }
};

bool is_data(std::string_view cell) {
  return std::ranges::any_of(cell, is_digit) &&
         (read_cell_number(cell).is_number() || is_stamp(cell) || is_time_of_day(cell));
}

bool is_blank(const Cells& cells) {
  return std::all_of(cells.begin(), cells.end(), [](auto cell) { return cell.empty(); });
}

/// Not "#N/A" or "####", which stand where a value should be.
bool is_comment(const Cells& cells) { return cells[0] == "#" || cells[0].starts_with("# "); }

/// The name as csv_text writes one that a spreadsheet would run as a formula.
bool is_guarded(std::string_view cell, std::string_view name) {
  return name.find_first_of("=+-@") == 0 && cell.starts_with('\'') && cell.substr(1) == name;
}

/// A row such as "[MW];[EUR/MWh]" below the header.
bool is_units(const Cells& cells) {
  bool has_unit = false;
  for (const std::string_view cell : cells) {
    if (is_data(cell)) {
      return false;
    }
    const std::string word = lower_case(cell);
    has_unit = has_unit || word.starts_with('[') || word == "%" || word == "pu" || word == "p.u.";
    for (const char* unit : {"mw", "kw", "mwh", "kwh", "€", "$", "£", "eur"}) {
      has_unit = has_unit || word.ends_with(unit);
    }
  }
  return has_unit;
}

/// For lenient matching: in lower case, and without blanks, underscores or a leading "#".
std::string folded(std::string_view name) {
  std::string result;
  for (std::string_view rest = trimmed(name.substr(name.starts_with('#') ? 1 : 0)); !rest.empty();
       rest = trimmed(rest.substr(1))) {
    result += rest[0] == '_' ? "" : rest.substr(0, 1);
  }
  return lower_case(result);
}

bool is_name_with_unit(std::string_view header, std::string_view name) {
  return header.size() > name.size() && header.starts_with(name) &&
         (header[name.size()] == '[' || header[name.size()] == '(');
}

std::string unescaped(std::string_view cell) {
  std::string result;
  for (size_t i = 0; i < cell.size(); i += cell.substr(i).starts_with("\"\"") ? 2 : 1) {
    result += cell[i];
  }
  return result;
}

struct Candidate {
  Splitter at_header;
  std::pair<bool, int> merit{false, 0};  ///< it has the known column; the data cells below it
};

/// The row that looks most like a header under one delimiter.
Candidate best_header(Splitter splitter, const std::string& known_column) {
  struct Sample {
    Splitter start;
    Cells cells;
    std::vector<bool> data;
  };
  std::vector<Sample> rows;
  size_t data_rows = 0;
  while (!splitter.done() && rows.size() < max_title_rows && data_rows < data_rows_past_header) {
    Sample row{splitter};
    splitter.next_row(row.cells);
    if (!is_blank(row.cells)) {
      for (const std::string_view cell : row.cells) {
        row.data.push_back(is_data(cell));
      }
      data_rows = row.data[0] ? data_rows + 1 : 0;
      rows.push_back(std::move(row));
    }
  }
  Candidate best{splitter, {false, -1}};
  for (size_t i = 0; i < rows.size(); ++i) {
    const Cells& names = rows[i].cells;
    bool known = false;
    int score = 0;
    for (size_t column = 0; column < names.size(); ++column) {
      const std::string name = folded(names[column].substr(0, 1000));
      known = known || name == known_column || is_name_with_unit(name, known_column);
      for (size_t j = i + 1; j < std::min(i + 1 + rows_to_judge_by, rows.size()); ++j) {
        const Sample& below = rows[j];
        const bool fits = below.cells.size() <= names.size() || below.cells.back().empty();
        const bool is_name = !name.empty() && !rows[i].data[column];
        score += is_name && fits && column < below.data.size() && below.data[column] ? 1 : 0;
      }
    }
    if (std::pair(known, score) > best.merit) {
      best = {rows[i].start, {known, score}};
    }
  }
  return best;
}

Candidate best_layout(std::string_view text, const std::string& known_column) {
  Candidate best{{text, ','}, {false, -1}};
  for (const char delimiter : {'\n', '\t', ';', ',', '|'}) {
    if (delimiter == '\n' || text.find(delimiter) != std::string_view::npos) {
      const Candidate candidate = best_header({text, delimiter}, known_column);
      best = candidate.merit > best.merit ? candidate : best;
    }
  }
  return best;
}

/// A spreadsheet that expected another delimiter saves each row as one quoted cell.
std::string without_row_quotes(std::string_view text) {
  std::string result;
  Cells cells;
  for (Splitter splitter{text, '\n'}; !splitter.done();) {
    splitter.next_row(cells);
    result += unescaped(cells[0]) + '\n';
  }
  return result;
}

void check_count(const std::string& file, std::ptrdiff_t count, size_t limit, const char* what) {
  if (static_cast<size_t>(count) > limit) {
    throw InputError({file}, fmt::format("the file exceeds the limit of {} {}.", limit, what),
                     "Cut it down to the rows and columns that you need.");
  }
}

}  // namespace

CsvTable::CsvTable(std::string text, std::string file, std::string_view known_column, Origin origin)
    : origin_(origin), text_(std::move(text)), file_(std::move(file)) {
  const std::ptrdiff_t lines = std::count(text_.begin(), text_.end(), '\n');
  check_count(file_, lines, input_limits::csv_lines, "lines");
  Candidate best = is_sheet() ? best_header({text_, ','}, folded(known_column))
                              : best_layout(text_, folded(known_column));
  if (!is_sheet() && !best.merit.first && text_.starts_with('"')) {
    if (std::string inner = without_row_quotes(text_);
        best_layout(inner, folded(known_column)).merit.first) {
      text_ = std::move(inner);
      best = best_layout(text_, folded(known_column));
    }
  }
  if (best.merit.second < 0) {
    throw InputError({file_}, is_sheet() ? "the sheet is empty." : "the file is empty.",
                     "It needs a header and rows of values.");
  }
  delimiter_ = best.at_header.delimiter;
  check_count(file_, lines + std::count(text_.begin(), text_.end(), delimiter_),
              input_limits::csv_cells, "cells");
  header_line_ = best.at_header.line;
  read_rows(best.at_header.position, header_line_);
  drop_footer();
}

CsvTable CsvTable::only(const std::vector<size_t>& rows) const {
  CsvTable view;
  view.whole_ = &whole();
  view.origin_ = origin_;
  view.file_ = file_;
  view.delimiter_ = delimiter_;
  view.header_line_ = header_line_;
  view.names_ = names_;
  view.folded_names_ = folded_names_;
  view.rows_.reserve(rows.size());
  for (const size_t row : rows) {
    view.rows_.push_back(rows_[row]);
  }
  return view;
}

std::vector<std::vector<std::string>> CsvTable::titles() const {
  std::vector<std::vector<std::string>> result;
  Cells cells;
  for (Splitter splitter{whole().text_, delimiter_}; splitter.line < header_line_;) {
    splitter.next_row(cells);
    if (!is_blank(cells)) {
      result.emplace_back(cells.begin(), cells.end());
    }
  }
  return result;
}

void CsvTable::read_rows(size_t start, int line) {
  Splitter splitter{text_, delimiter_, start, line};
  Cells header_cells;
  splitter.next_row(header_cells);
  if (header_cells.size() > input_limits::csv_columns) {
    throw InputError(
        header(),
        fmt::format("the header exceeds the limit of {} columns.", input_limits::csv_columns),
        "Put each series in a column, with one row per time.");
  }
  for (const std::string_view name : header_cells) {
    names_.push_back(unescaped(name));
    folded_names_.push_back(folded(names_.back()));
  }
  Cells cells;
  while (!splitter.done()) {
    const int row_line = splitter.line;
    splitter.next_row(cells);
    if (is_blank(cells) || is_comment(cells) || cells == header_cells ||
        (rows_.empty() && is_units(cells))) {
      continue;
    }
    while (cells.back().empty()) {
      cells.pop_back();
    }
    rows_.push_back(
        {static_cast<uint32_t>(cells_.size()), static_cast<uint32_t>(cells.size()), row_line});
    for (const std::string_view cell : cells) {
      cells_.push_back(
          {static_cast<uint32_t>(cell.data() - text_.data()), static_cast<uint32_t>(cell.size())});
    }
  }
}

/// A footer is what follows the last row that starts as the first one does: legends and totals.
void CsvTable::drop_footer() {
  if (rows_.empty()) {
    return;
  }
  size_t key = 0;
  const auto is_value = [&](size_t row) {
    // A formula without a result is a fault to report, and no legend.
    return is_data(cell(row, key)) || (is_sheet() && cell(row, key).starts_with('='));
  };
  // Each line of a sheet ends in an empty cell.
  const size_t last_column = names_.size() - (is_sheet() && names_.size() > 1 ? 2 : 1);
  // The first row may be one of units that are not known.
  for (size_t row = 0; row < std::min<size_t>(rows_.size(), 2); ++row) {
    for (key = 0; key < last_column && !is_value(row);) {
      ++key;
    }
    if (is_value(row)) {
      break;
    }
  }
  const auto is_footer = [&](size_t row) {
    const std::string label = lower_case(cell(row, 0));
    for (const char* word : {"total", "sum", "summe", "gesamt", "mean", "average", "mittelwert"}) {
      if (label == word || label == std::string(word) + ":") {
        return true;
      }
    }
    return !is_value(row);
  };
  while (rows_.size() > 1 && is_footer(rows_.size() - 1)) {
    rows_.pop_back();
  }
}

std::string_view CsvTable::cell(size_t row, size_t column) const {
  if (column >= rows_[row].cells) {
    return {};
  }
  const Span span = whole().cells_[rows_[row].first_cell + column];
  return std::string_view(whole().text_).substr(span.start, span.length);
}

bool CsvTable::is_typed_number(size_t row, size_t column) const {
  if (!is_sheet() || cell(row, column).empty()) {
    return false;
  }
  const uint32_t start = whole().cells_[rows_[row].first_cell + column].start;
  return whole().text_[start - 1] != '"';  // the header comes before it
}

InputError CsvTable::fault(size_t row, size_t column, std::string_view cause,
                           std::string_view remedy) const {
  if (!is_sheet()) {
    return {where(row), cause, remedy};
  }
  const std::string name = fmt::format("cell {}{}", column_letters(column), rows_[row].line);
  if (cell(row, column).starts_with('=')) {
    return {where(row), name + " holds a formula whose result was not saved.",
            "Open the workbook in a spreadsheet program, recalculate it and save it."};
  }
  return {where(row), fmt::format("{}: {}", name, cause), remedy};
}

std::optional<size_t> CsvTable::find(std::string_view name) const {
  const std::string wanted = folded(name);
  std::vector<size_t> found;
  for (int leniency = 0; leniency < 3 && found.empty(); ++leniency) {
    for (size_t i = 0; i < names_.size(); ++i) {
      if (leniency == 0   ? names_[i] == name || is_guarded(names_[i], name)
          : leniency == 1 ? folded_names_[i] == wanted
                          : is_name_with_unit(folded_names_[i], wanted)) {
        found.push_back(i);
      }
    }
  }
  if (found.size() > 1) {
    throw InputError(header(),
                     fmt::format("{} fits both column {} ({}) and column {} ({}).", in_quotes(name),
                                 found[0] + 1, in_quotes(names_[found[0]]), found[1] + 1,
                                 in_quotes(names_[found[1]])),
                     "Give the full name, or rename one of the columns.");
  }
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

size_t CsvTable::column(std::string_view name, const Location& named_at) const {
  if (const auto found = find(name)) {
    return *found;
  }
  std::vector<std::string> known;
  for (const std::string& candidate : names_) {
    if (!candidate.empty()) {
      known.push_back(candidate.substr(0, 200));
    }
  }
  std::string remedy = suggest(name, known);
  if (known.size() == 1 && parse_number(known[0])) {
    remedy = "Add a first line that names the column.";
  }
  throw InputError(named_at,
                   fmt::format("{} has no column {} in its header (line {}).", file_,
                               in_quotes(name), header_line_),
                   remedy);
}

void CsvTable::check_width(size_t row) const {
  if (!is_sheet() && rows_[row].cells > names_.size()) {
    throw InputError(where(row),
                     fmt::format("this row has {} cells, but the header (line {}) has {}.",
                                 rows_[row].cells, header_line_, names_.size()),
                     "Name every column, and put quotes around a number that holds the delimiter.");
  }
}

std::string column_letters(size_t column) {
  std::string letters;
  for (++column; column > 0; column = (column - 1) / 26) {
    letters.insert(letters.begin(), static_cast<char>('A' + (column - 1) % 26));
  }
  return letters;
}

}  // namespace gridbrace
