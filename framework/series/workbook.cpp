#include "series/workbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "series/cell_format.hpp"
#include "series/csv_table.hpp"
#include "series/xml_package.hpp"
#include "support/input_limits.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

constexpr std::string_view compound_file_mark = "\xD0\xCF\x11\xE0";
constexpr size_t sheet_rows = 1'048'576;

struct CellPlace {
  size_t row = 0;     ///< from 1
  size_t column = 0;  ///< from 0

  auto operator<=>(const CellPlace&) const = default;
};

/// From a reference such as "B7".
std::optional<CellPlace> cell_place(std::string_view reference) {
  const size_t letters = reference.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ");
  if (letters == 0 || letters > 3 || reference.size() > letters + 7 ||
      !std::ranges::all_of(reference.substr(letters), is_digit)) {
    return std::nullopt;
  }
  size_t column = 0;
  for (const char letter : reference.substr(0, letters)) {
    column = 26 * column + static_cast<size_t>(letter - 'A' + 1);
  }
  return CellPlace{std::stoul(std::string(reference.substr(letters))), column - 1};
}

/// Plain text, or the runs of rich text. Phonetic hints are left out.
std::string string_item(pugi::xml_node item) {
  std::string text;
  for (const pugi::xml_node child : item) {
    const pugi::xml_node run = is_named(child, "r") ? child_named(child, "t") : child;
    text += is_named(run, "t") ? run.text().get() : "";
  }
  return text;
}

/// As a quoted cell on one line. Excel spells a control character like "_x000D_".
std::string quoted_cell(std::string_view text) {
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool is_escape = text.substr(i).starts_with("_x000") && text.substr(i).find('_', 5) == 6;
    plain.append(text[i] == '"' ? 2 : 1, is_escape || is_control(text[i]) ? ' ' : text[i]);
    i += is_escape ? 6 : 0;
  }
  return trimmed(plain).empty() ? "" : fmt::format("\"{}\"", trimmed(plain));
}

std::vector<CellFormat> read_formats(pugi::xml_node styles) {
  std::map<unsigned, CellFormat> custom;
  for (const pugi::xml_node format : child_named(styles, "numFmts")) {
    custom[format.attribute("numFmtId").as_uint()] =
        custom_format(format.attribute("formatCode").value());
  }
  std::vector<CellFormat> formats;
  for (const pugi::xml_node style : child_named(styles, "cellXfs")) {
    const unsigned id = style.attribute("numFmtId").as_uint();
    formats.push_back(custom.contains(id) ? custom[id] : built_in_format(id));
  }
  return formats;
}

/// The last row of each range that is merged downwards, by its first cell.
std::map<CellPlace, size_t> merged_rows(pugi::xml_node sheet) {
  std::map<CellPlace, size_t> last_rows;
  for (const pugi::xml_node range : child_named(sheet, "mergeCells")) {
    const std::string_view reference = range.attribute("ref").value();
    const auto first = cell_place(reference.substr(0, reference.find(':')));
    const auto last = cell_place(reference.substr(reference.find(':') + 1));
    if (first && last && last->row > first->row) {
      last_rows[*first] = last->row;
    }
  }
  return last_rows;
}

std::string main_part(XmlPackage& package, const std::string& file) {
  if (package.has("content.xml") && package.has("META-INF/manifest.xml")) {
    throw InputError({file}, "this is an OpenDocument file (.ods), which is not read.",
                     "Save it as .xlsx, or the sheet as CSV.");
  }
  if (package.has("_rels/.rels")) {
    for (const auto& relation : package.relations("")) {
      if (relation.kind == "officeDocument" && relation.part.ends_with(".bin")) {
        throw InputError({file}, "this is a binary workbook (.xlsb), which is not read.",
                         "Save it as .xlsx, or the sheet as CSV.");
      }
      if (relation.kind == "officeDocument") {
        return relation.part;
      }
    }
  }
  throw InputError({file}, "this is a zip archive, but no xlsx workbook.",
                   "Unpack it, and name the file inside.");
}

}  // namespace

struct Workbook::Contents {
  XmlPackage package;
  std::vector<std::string> strings = {};  ///< as quoted cells
  std::vector<CellFormat> formats = {};
  bool counts_from_1904 = false;
  bool awaits_calculation = false;
  size_t text_bytes = 0;

  Contents(std::string bytes, const std::string& file) : package(std::move(bytes), file) {}

  [[nodiscard]] std::string cell_text(pugi::xml_node cell) const;
  /// The cells of a row that are not empty, by column.
  [[nodiscard]] std::map<size_t, std::string> row_cells(pugi::xml_node row, size_t number,
                                                        const std::string& label);
  void count_text(size_t bytes, const std::string& label);
  [[nodiscard]] std::string sheet_text(pugi::xml_node sheet, const std::string& label);
};

std::string Workbook::Contents::cell_text(pugi::xml_node cell) const {
  const std::string_view type = cell.attribute("t").as_string("n");
  const pugi::xml_node stored = child_named(cell, "v");
  const std::string_view value = trimmed(stored.text().get());
  if (type == "inlineStr") {
    return quoted_cell(string_item(child_named(cell, "is")));
  }
  // Libraries that cannot calculate store nothing, or a zero, and ask for a calculation on opening.
  const bool has_result = !value.empty() || (!stored.empty() && type == "str");
  if (!child_named(cell, "f").empty() && (!has_result || (awaits_calculation && value == "0"))) {
    return quoted_cell("=");
  }
  if (value.empty()) {
    return "";
  }
  if (type == "s") {
    const size_t index = stored.text().as_ullong(strings.size());
    if (index >= strings.size() || !std::ranges::all_of(value, is_digit)) {
      throw package.damage("a cell refers to a text that is missing");
    }
    return strings[index];
  }
  if (type == "b") {
    return quoted_cell(value == "0" ? "FALSE" : "TRUE");
  }
  const auto number = type == "n" ? parse_number(value) : std::nullopt;
  if (!number) {
    return quoted_cell(value);  // a formula's text, an error such as #N/A, or an ISO date
  }
  const size_t style = cell.attribute("s").as_uint();
  const CellFormat format = style < formats.size() ? formats[style] : CellFormat::number;
  const auto date = serial_text(*number, format, counts_from_1904);
  return date ? quoted_cell(*date) : fmt::format("{}", *number);
}

/// A shared text may be used by any number of cells, so the unpacked size does not bound this.
void Workbook::Contents::count_text(size_t bytes, const std::string& label) {
  text_bytes += bytes;
  if (text_bytes > input_limits::file_bytes) {
    throw InputError({label},
                     fmt::format("the workbook's cells exceed the limit of {} MiB of text.",
                                 input_limits::file_bytes >> 20U),
                     "Cut it down to the rows and columns that you need.");
  }
}

std::map<size_t, std::string> Workbook::Contents::row_cells(pugi::xml_node row, size_t number,
                                                            const std::string& label) {
  std::map<size_t, std::string> cells;
  size_t next = 0;
  for (const pugi::xml_node cell : row) {
    if (!is_named(cell, "c")) {
      continue;
    }
    const pugi::xml_attribute reference = cell.attribute("r");
    const auto place = reference.empty() ? CellPlace{number, next} : cell_place(reference.value());
    if (!place || place->column >= input_limits::csv_columns || cells.contains(place->column)) {
      throw package.damage(fmt::format("row {} of {} has a cell out of place", number, label));
    }
    if (std::string text = cell_text(cell); !text.empty()) {
      count_text(text.size(), label);
      cells.emplace(place->column, std::move(text));
    }
    next = place->column + 1;
  }
  return cells;
}

std::string Workbook::Contents::sheet_text(pugi::xml_node sheet, const std::string& label) {
  const std::map<CellPlace, size_t> merges = merged_rows(sheet);
  // A date or a zone is often merged over all of its rows.
  std::map<size_t, std::pair<size_t, std::string>> merged_by_column;
  std::string text;
  size_t last = 0;
  for (const pugi::xml_node row : child_named(sheet, "sheetData")) {
    if (!is_named(row, "row")) {
      continue;
    }
    const size_t number = row.attribute("r").as_ullong(last + 1);
    if (number <= last || number > sheet_rows) {
      throw package.damage(fmt::format("the rows of {} are out of order", label));
    }
    std::map<size_t, std::string> cells = row_cells(row, number, label);
    std::erase_if(merged_by_column,
                  [&](const auto& merged) { return merged.second.first < number; });
    for (const auto& [column, merged] : merged_by_column) {
      count_text(merged.second.size(), label);
      cells.emplace(column, merged.second);
    }
    const size_t width = cells.empty() ? 0 : cells.rbegin()->first + 1;
    count_text(number - last + width, label);
    text.append(number - last - 1, '\n');
    size_t commas = 0;
    for (const auto& [column, cell] : cells) {
      text.append(column - commas, ',').append(cell);
      commas = column;
      if (const auto merge = merges.find({number, column}); merge != merges.end()) {
        merged_by_column[column] = {merge->second, cell};
      }
    }
    // The empty cell at the end tells CsvTable that a wider row has not slipped.
    text += width > 0 && width < input_limits::csv_columns ? ",\n" : "\n";
    last = number;
  }
  return text;
}

bool is_workbook(std::string_view bytes) {
  return bytes.starts_with("PK\x03\x04") || bytes.starts_with(compound_file_mark);
}

Workbook::Workbook(std::string bytes, std::string file) : file_(std::move(file)) {
  if (bytes.starts_with(compound_file_mark)) {
    throw InputError({file_},
                     "this is an Excel 97-2003 workbook (.xls) or one with a password, which is "
                     "not read.",
                     "Save it as .xlsx without a password, or the sheet as CSV.");
  }
  contents_ = std::make_unique<Contents>(std::move(bytes), file_);
  XmlPackage& package = contents_->package;
  const std::string part = main_part(package, file_);
  pugi::xml_document document;
  const pugi::xml_node book = package.load(part, document);
  contents_->counts_from_1904 = child_named(book, "workbookPr").attribute("date1904").as_bool();
  contents_->awaits_calculation = child_named(book, "calcPr").attribute("fullCalcOnLoad").as_bool();

  std::map<std::string, std::string> sheet_parts;
  const bool has_sheets = !child_named(book, "sheets").empty();
  for (const auto& relation :
       has_sheets ? package.relations(part) : std::vector<XmlPackage::Relation>()) {
    pugi::xml_document related;
    if (relation.kind == "worksheet") {
      sheet_parts[relation.id] = relation.part;
    } else if (relation.kind == "styles") {
      contents_->formats = read_formats(package.load(relation.part, related));
    } else if (relation.kind == "sharedStrings" && package.has(relation.part)) {
      for (const pugi::xml_node item : package.load(relation.part, related)) {
        contents_->strings.push_back(quoted_cell(string_item(item)));
      }
    }
  }
  for (const pugi::xml_node sheet : child_named(book, "sheets")) {
    if (const auto found = sheet_parts.find(attribute_named(sheet, "id").value());
        found != sheet_parts.end()) {
      const std::string_view state = sheet.attribute("state").as_string("visible");
      sheets_.push_back({sheet.attribute("name").value(), state != "visible", found->second});
      package.check_count(sheets_.size(), "sheets");
    }
  }
  if (sheets_.empty()) {
    throw InputError({file_}, "this document has no sheet with cells.",
                     "Name an xlsx workbook or a CSV file.");
  }
}

Workbook::~Workbook() = default;

std::string Workbook::label(size_t sheet) const {
  std::string name = sheets_[sheet].name.substr(0, 100);
  std::ranges::replace_if(name, is_control, ' ');
  return fmt::format("{}[{}]", file_, name);
}

const std::string& Workbook::text(size_t sheet) {
  std::optional<std::string>& text = sheets_[sheet].text;
  if (!text) {
    pugi::xml_document document;
    text =
        contents_->sheet_text(contents_->package.load(sheets_[sheet].part, document), label(sheet));
  }
  return *text;
}

}  // namespace gridbrace
