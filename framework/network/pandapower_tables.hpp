/// The tables of a pandapower JSON file, free of the JSON around them.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "network/network_file.hpp"
#include "support/error.hpp"

namespace gridbrace::pandapower {

/// A function of the tap position.
struct Curve {
  std::vector<double> x;
  std::vector<double> y;
  bool is_linear = false;  ///< between its points; otherwise a spline
};

/// Empty, a number (1 and 0 for true and false), text or a curve.
using Cell = std::variant<std::monostate, double, std::string, Curve>;

struct Table {
  std::string name;
  Location where;
  std::map<std::string, size_t, std::less<>> columns;
  std::vector<double> index;
  std::vector<std::vector<Cell>> rows;
};

/// One row of a table. Its errors name it.
class Element {
 public:
  Element(const Table& table, size_t row) : table_(&table), row_(row) {}

  [[nodiscard]] int id() const;
  /// "trafo 3"
  [[nodiscard]] std::string key() const;
  /// On one line and without blanks at its ends; "" if it has none.
  [[nodiscard]] std::string name() const;
  /// With its name, if it has one: trafo 3 ("North")
  [[nodiscard]] std::string title() const;

  [[nodiscard]] bool has_column(std::string_view column) const;
  [[nodiscard]] const Cell& cell(std::string_view column) const;
  [[nodiscard]] std::optional<double> optional(std::string_view column) const;
  [[nodiscard]] double number(std::string_view column) const;
  /// The fallback is for a table without that column. NaN and infinity, which are saved as empty
  /// cells, are refused.
  [[nodiscard]] double number_if_listed(std::string_view column, double fallback) const;
  /// For a column in which an empty cell means "not set".
  [[nodiscard]] double number_or(std::string_view column, double fallback) const;
  [[nodiscard]] double positive(std::string_view column) const;
  [[nodiscard]] int whole(std::string_view column) const;
  [[nodiscard]] bool flag(std::string_view column) const { return number_or(column, 0) != 0; }
  [[nodiscard]] bool in_service() const { return number_or("in_service", 1) != 0; }
  /// "" unless the cell holds text.
  [[nodiscard]] std::string text(std::string_view column) const;

  /// `fault` completes a sentence that starts with the title.
  [[nodiscard]] InputError error(std::string_view fault, std::string_view remedy) const;
  void warn(std::string_view fault) const;

 private:
  [[nodiscard]] int as_whole(double value, std::string_view what) const;

  const Table* table_;
  size_t row_;
};

/// Single values of the net, and its stored power flow options, are the one row of the tables
/// "net" and "user_pf_options". Results and geodata are left out.
using Tables = std::map<std::string, Table, std::less<>>;

/// Also fills `profiles`, unless that is null. Throws InputError.
[[nodiscard]] Tables parse_tables(std::string_view text, const std::string& file,
                                  ProfileTables* profiles);

/// None if there is no such table.
[[nodiscard]] std::vector<Element> elements(const Tables& tables, std::string_view name);

}  // namespace gridbrace::pandapower
