/// The sheets of an xlsx workbook (SpreadsheetML, ECMA-376), as text for CsvTable.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gridbrace {

/// Whether a file is a zip archive or an old binary workbook, and so for Workbook to read or
/// refuse.
[[nodiscard]] bool is_workbook(std::string_view bytes);

class Workbook {
 public:
  struct Sheet {
    std::string name;
    bool is_hidden = false;
    std::string part;
    std::optional<std::string> text = {};  ///< once it has been read
  };

  /// The constructor and `text` throw InputError, also for .xls, .xlsb and .ods files.
  Workbook(std::string bytes, std::string file);
  Workbook(const Workbook&) = delete;
  Workbook& operator=(const Workbook&) = delete;
  ~Workbook();

  /// The worksheets, without chart sheets. There is at least one.
  [[nodiscard]] const std::vector<Sheet>& sheets() const { return sheets_; }
  /// In the form of CsvTable::Origin::sheet. A formula without a saved result is "=".
  [[nodiscard]] const std::string& text(size_t sheet);
  /// "prices.xlsx[Sheet1]", for messages.
  [[nodiscard]] std::string label(size_t sheet) const;

 private:
  struct Contents;

  std::string file_;
  std::unique_ptr<Contents> contents_;
  std::vector<Sheet> sheets_;
};

}  // namespace gridbrace
