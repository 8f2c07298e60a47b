#include "series/cell_number.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string>

#include "support/text.hpp"

namespace gridbrace {
namespace {

bool strip(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  text.remove_prefix(found ? prefix.size() : 0);
  return found;
}

std::string_view without_currency(std::string_view text) {
  for (const std::string_view sign : {"€", "$", "£"}) {
    strip(text, sign);
    text.remove_suffix(text.ends_with(sign) ? sign.size() : 0);
  }
  return trimmed(text);
}

size_t leading_digits(std::string_view text) {
  size_t count = 0;
  while (count < text.size() && is_digit(text[count])) {
    ++count;
  }
  return count;
}

bool strip_group_mark(std::string_view& text, std::string_view usual) {
  return strip(text, usual) || strip(text, " ") || strip(text, "'") || strip(text, "\u00A0") ||
         strip(text, "\u202F") || strip(text, "\u2009") || strip(text, "\u2019");
}

std::optional<double> read_unsigned(std::string_view text, char decimal_mark) {
  const size_t first_group = leading_digits(text);
  std::string plain(text.substr(0, first_group));
  text.remove_prefix(first_group);
  const bool may_group = first_group >= 1 && first_group <= 3 && plain[0] != '0';
  bool grouped = false;
  while (may_group && strip_group_mark(text, decimal_mark == '.' ? "," : ".")) {
    if (leading_digits(text) != 3) {
      return std::nullopt;
    }
    plain += text.substr(0, 3);
    text.remove_prefix(3);
    grouped = true;
  }
  for (const char letter : text) {
    const bool in_exponent = letter == 'e' || letter == 'E' || letter == '+' || letter == '-';
    if (!is_digit(letter) && letter != decimal_mark && (!in_exponent || grouped || plain.empty())) {
      return std::nullopt;
    }
    plain += letter == decimal_mark ? '.' : letter;
  }
  return parse_number(plain);
}

/// How many cells can be read in one way only.
struct Votes {
  size_t point = 0;
  size_t comma = 0;

  void count(const CsvTable& table, size_t column) {
    for (size_t row = 0; row < table.rows(); ++row) {
      if (table.is_typed_number(row, column)) {
        continue;
      }
      const CellNumber number = read_cell_number(table.cell(row, column));
      point += number.with_point && !number.with_comma ? 1 : 0;
      comma += number.with_comma && !number.with_point ? 1 : 0;
    }
  }
};

}  // namespace

CellNumber read_cell_number(std::string_view cell) {
  if (std::all_of(cell.begin(), cell.end(), is_digit)) {
    const auto whole = parse_number(cell);
    return {whole, whole};
  }
  cell = without_currency(cell);
  const bool negative = strip(cell, "-") || strip(cell, "\u2212") || strip(cell, "\u2013");
  if (negative) {
    cell = without_currency(cell);
  } else {
    strip(cell, "+");
  }
  const auto read = [&](char decimal_mark) {
    const auto value = read_unsigned(cell, decimal_mark);
    return value && negative ? std::optional(-*value) : value;
  };
  return {read('.'), read(',')};
}

NumberColumn::NumberColumn(const CsvTable& table, size_t column, char decimal_mark)
    : table_(table), column_(column), mark_(decimal_mark) {
  if (mark_ == 0) {
    Votes votes;
    votes.count(table, column);
    if (votes.point + votes.comma > 0) {
      mark_ = votes.comma > votes.point ? ',' : '.';
    }
  }
}

/// 0 if the other columns show neither mark, or both.
char NumberColumn::mark_from_context() const {
  const CsvTable& whole = table_.whole();
  if (!whole.decimal_mark_) {
    Votes votes;
    for (size_t column = 0; column < table_.names().size(); ++column) {
      votes.count(whole, column);
    }
    whole.decimal_mark_ = (votes.point > 0) == (votes.comma > 0) ? '\0'
                          : votes.point > 0                      ? '.'
                                                                 : ',';
  }
  return *whole.decimal_mark_;
}

bool NumberColumn::has_number(size_t row) const {
  return read_cell_number(table_.cell(row, column_)).is_number();
}

double NumberColumn::at(size_t row) const {
  table_.check_width(row);
  const std::string_view cell = table_.cell(row, column_);
  const auto failure = [&](std::string_view fault, std::string_view remedy) {
    return table_.fault(row, column_,
                        fmt::format("column {} {}.", in_quotes(table_.names()[column_]), fault),
                        remedy);
  };
  const CellNumber number = read_cell_number(cell);
  if (!number.is_number()) {
    throw failure(cell.empty() ? "is empty in this row"
                               : fmt::format("holds {}, which is not a number", in_quotes(cell)),
                  "Fill in the value, as a plain number without a unit.");
  }
  if (number.with_point == number.with_comma ||
      (number.with_point && table_.is_typed_number(row, column_))) {
    return *number.with_point;
  }
  char mark = mark_ != 0 ? mark_ : mark_from_context();
  if (mark == 0 && !table_.is_sheet()) {
    // A semicolon separates cells where the comma is the decimal mark, and only there.
    const char usual = table_.delimiter() == ';' ? ',' : table_.delimiter() == '\t' ? '\0' : '.';
    mark = cell.find(usual) != std::string_view::npos ? usual : '\0';
  }
  if (mark == 0) {
    throw failure(fmt::format("holds {}, which could be {} or {}", in_quotes(cell),
                              *number.with_point, *number.with_comma),
                  "Add decimal: point or decimal: comma to the series, or save the file without "
                  "thousands marks and with more decimals.");
  }
  if (const auto value = mark == '.' ? number.with_point : number.with_comma) {
    return *value;
  }
  throw failure(fmt::format("holds {}, but its decimal mark is the {}", in_quotes(cell),
                            mark == '.' ? "point" : "comma"),
                "Use one decimal mark throughout. A spreadsheet may have changed this cell.");
}

}  // namespace gridbrace
