/// The tables that a case's series come from.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "series/long_table.hpp"
#include "series/workbook.hpp"
#include "support/input_files.hpp"

namespace gridbrace {

struct TableRequest {
  std::string path;
  Location path_at;
  std::string column;
  Location column_at;
  std::optional<std::string> sheet = {};
  Location sheet_at = {};
  std::vector<RowCondition> conditions = {};
};

/// Parses each file or sheet once, however many series it holds.
class SeriesFiles {
 public:
  explicit SeriesFiles(InputFiles& files) : files_(files) {}

  /// A table that has the column. It lives as long as this does. Throws InputError.
  [[nodiscard]] const CsvTable& table(const TableRequest& request);

 private:
  const CsvTable& whole_table(const TableRequest& request);
  /// Null if the sheet has no such column.
  const CsvTable* sheet_table(Workbook& book, size_t sheet, const TableRequest& request);
  const CsvTable& choose_sheet(Workbook& book, const TableRequest& request);

  InputFiles& files_;
  std::map<std::string, Workbook> workbooks_;
  std::map<std::string, CsvTable> texts_;
  std::map<std::pair<const Workbook*, size_t>, CsvTable> sheets_;
  std::map<std::pair<const CsvTable*, std::vector<std::string>>, CsvTable> views_;
};

}  // namespace gridbrace
