#include "network/pandapower_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <nlohmann/json.hpp>

#include "series/time_zone.hpp"
#include "support/input_limits.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace::pandapower {
namespace {

using nlohmann::json;

constexpr std::string_view save_again = "Save the network again with pandapower.to_json.";

void check_extent(size_t depth, size_t values, const Location& where) {
  if (depth > input_limits::nesting) {
    throw InputError(
        where,
        fmt::format("the JSON nests deeper than the limit of {} levels.", input_limits::nesting),
        save_again);
  }
  if (values > input_limits::json_values) {
    throw InputError(
        where, fmt::format("the JSON exceeds the limit of {} values.", input_limits::json_values),
        "Save only the network, without time series or results.");
  }
}

/// Python writes NaN and Infinity, which JSON lacks, so they become null. Nesting and size are
/// checked on the way.
std::string as_strict_json(std::string_view text, const Location& where) {
  std::string strict;
  size_t copied = 0;
  bool in_string = false;
  size_t depth = 0;
  size_t values = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (in_string || letter == '"') {
      in_string = in_string != (letter == '"');
      at += letter == '\\' ? 1 : 0;
    } else if (letter == '[' || letter == '{' || letter == ',') {
      depth += letter == ',' ? 0 : 1;
      check_extent(depth, ++values, where);
    } else if (letter == ']' || letter == '}') {
      depth -= depth > 0 ? 1 : 0;
    } else if (letter == 'N' || letter == 'I' || letter == '-') {
      for (const std::string_view word : {"NaN", "Infinity", "-Infinity"}) {
        if (text.substr(at).starts_with(word)) {
          strict.append(text.substr(copied, at - copied)).append("null");
          copied = at + word.size();
          at = copied - 1;
          break;
        }
      }
    }
  }
  return strict.append(text.substr(copied));
}

/// `where` has no line for the whole file, and the table's line for JSON inside a string.
json parse_json(std::string_view text, Location where) {
  const std::string strict = as_strict_json(text, where);
  try {
    return json::parse(strict);
  } catch (const json::parse_error& error) {
    if (where.line == 0) {
      const std::string_view before = std::string_view(strict).substr(0, error.byte - 1);
      where.line = 1 + static_cast<int>(std::count(before.begin(), before.end(), '\n'));
    }
    throw InputError(where, "this is not valid JSON; it may be cut short.", save_again);
  }
}

/// pandapower wraps a value as {"_class": ..., "_object": VALUE}, often with VALUE as JSON text.
json unwrap(json& wrapper, const Location& where) {
  json& value = wrapper.at("_object");
  return value.is_string() ? parse_json(value.get_ref<const std::string&>(), where)
                           : std::move(value);
}

/// A number or a text, also as NumPy wraps one.
Cell read_scalar(json& value) {
  if (value.is_number()) {
    return value.get<double>();
  }
  if (value.is_boolean()) {
    return value.get<bool>() ? 1.0 : 0.0;
  }
  if (value.is_string()) {
    return std::move(value.get_ref<std::string&>());
  }
  if (!value.contains("_object") || value.value("_module", "") != "numpy" ||
      value["_object"].is_structured()) {
    return {};
  }
  Cell cell = read_scalar(value["_object"]);
  if (const auto* text = std::get_if<std::string>(&cell)) {
    const auto number = *text == "true" ? 1 : *text == "false" ? 0 : parse_number(*text);
    return number ? Cell(*number) : Cell();
  }
  return cell;
}

std::vector<double> read_numbers(json& list) {
  std::vector<double> numbers;
  for (json& item : list.is_object() ? list.at("_object") : list) {
    const Cell cell = read_scalar(item);
    numbers.push_back(std::holds_alternative<double>(cell) ? std::get<double>(cell) : std::nan(""));
  }
  return numbers;
}

Cell read_cell(json& value, const Location& where) {
  const std::string type = value.contains("_object") ? value.value("_class", "") : "";
  if (type != "Characteristic" && type != "SplineCharacteristic") {
    return read_scalar(value);
  }
  json fields = unwrap(value, where);
  return Curve{read_numbers(fields.at("x_vals")), read_numbers(fields.at("y_vals")),
               type == "Characteristic"};
}

/// pandas' "columns" layout, {column: {index: value}}, in its "split" layout.
json as_split(json by_column) {
  json split{{"columns", json::array()}, {"index", json::array()}, {"data", json::array()}};
  std::map<double, json> rows;
  for (auto& [column, cells] : by_column.items()) {
    split["columns"].push_back(column);
    for (auto& [index, cell] : cells.items()) {
      rows[parse_number(index).value_or(-1)].push_back(std::move(cell));
    }
  }
  for (auto& [index, row] : rows) {
    split["index"].push_back(index);
    split["data"].push_back(std::move(row));
  }
  return split;
}

void read_frame(json& wrapper, Table& table) {
  json frame = unwrap(wrapper, table.where);
  if (!frame.contains("data")) {
    frame = as_split(std::move(frame));
  }
  size_t width = 0;
  for (const json& column : frame.at("columns")) {
    table.columns.emplace(column.is_string() ? column.get<std::string>() : "", width++);
  }
  table.index = read_numbers(frame.at("index"));
  bool is_rectangle = table.index.size() == frame.at("data").size();
  for (json& values : frame.at("data")) {
    std::vector<Cell>& row = table.rows.emplace_back();
    for (json& value : values) {
      row.push_back(read_cell(value, table.where));
    }
    is_rectangle = is_rectangle && row.size() == width;
  }
  if (!is_rectangle) {
    throw InputError(table.where,
                     fmt::format("the rows of table {} do not fit its columns or its index.",
                                 in_quotes(table.name)),
                     save_again);
  }
}

Table single_row(const std::string& name, json& values, const std::string& file) {
  Table table{name, {file}, {}, {0}, {{}}};
  for (auto& [key, value] : values.items()) {
    table.columns.emplace(key, table.rows[0].size());
    table.rows[0].push_back(read_cell(value, table.where));
  }
  return table;
}

/// The line of each key that starts one, as pandapower lays its tables out.
std::map<std::string_view, int> lines_of_keys(std::string_view text) {
  std::map<std::string_view, int> lines;
  for (int line = 1; !text.empty(); ++line) {
    const size_t length = std::min(text.find('\n'), text.size());
    const std::string_view content = trimmed(text.substr(0, length));
    if (content.starts_with('"') && content.ends_with("\": {") && content.size() > 5) {
      lines.emplace(content.substr(1, content.size() - 5), line);
    }
    text.remove_prefix(std::min(length + 1, text.size()));
  }
  return lines;
}

/// pandas writes a time as text, or as milliseconds since 1970.
std::string time_text(const json& cell) {
  constexpr double latest_ms = 1e13;
  if (cell.is_number() && std::abs(cell.get<double>()) < latest_ms) {
    return TimeZone().text(cell.get<int64_t>() / 1000).substr(0, sizeof "2016-01-01 00:00" - 1);
  }
  return cell.is_string() ? cell.get<std::string>() : "";
}

/// Read by column, since a year of Cells would take eight times the memory.
ProfileTable read_profile_table(json& wrapper, const std::string& name, const Location& where) {
  json frame = unwrap(wrapper, where);
  if (!frame.contains("data")) {
    frame = as_split(std::move(frame));
  }
  ProfileTable table;
  std::vector<std::vector<double>*> columns;  // null for the times
  for (const json& column : frame.at("columns")) {
    const std::string key = column.is_string() ? column.get<std::string>() : column.dump();
    if (table.columns.contains(key)) {
      throw InputError(
          where,
          fmt::format("the profiles {} have two columns {}.", in_quotes(name), in_quotes(key)),
          "Drop one of them.");
    }
    columns.push_back(key == "time" ? nullptr : &table.columns[key]);
  }
  const auto time_columns = std::ranges::count(columns, nullptr);
  for (const json& row : frame.at("data")) {
    if (!row.is_array() || row.size() != columns.size() || time_columns > 1) {
      throw InputError(
          where,
          fmt::format("the rows of the profiles {} do not fit their columns.", in_quotes(name)),
          save_again);
    }
    if (time_columns == 0) {
      table.times.push_back(time_text(frame.at("index").at(table.times.size())));
    }
    for (size_t i = 0; i < columns.size(); ++i) {
      if (columns[i] == nullptr) {
        table.times.push_back(time_text(row[i]));
      } else {
        columns[i]->push_back(row[i].is_number() ? row[i].get<double>() : std::nan(""));
      }
    }
  }
  return table;
}

/// Those of storages are not read, since a schedule decides their power.
ProfileTables read_profiles(json& profiles, const Location& where) {
  ProfileTables tables;
  for (const char* name : {"load", "renewables", "powerplants"}) {
    if (profiles.contains(name) && profiles[name].contains("_object")) {
      ProfileTable table = read_profile_table(profiles[name], name, where);
      if (!table.columns.empty() && !table.times.empty()) {
        tables[name] = std::move(table);
      }
    }
  }
  return tables;
}

Tables read_net(std::string_view text, const std::string& file, ProfileTables* profiles) {
  json net = parse_json(text, {file});
  if (net.is_string()) {
    net = parse_json(net.get<std::string>(), {file, 1});
  }
  if (net.contains("_object")) {
    net = unwrap(net, {file, 1});
  }
  if (!net.contains("bus") || !net["bus"].contains("_object")) {
    throw InputError({file}, "this JSON is not a network of pandapower 2 or 3.",
                     "Name a file written by pandapower.to_json, or a MATPOWER .m file.");
  }
  const auto lines = lines_of_keys(text);
  Tables tables;
  for (auto& [name, value] : net.items()) {
    const bool is_frame = value.is_object() && value.value("_class", "") == "DataFrame";
    if (is_frame && !name.starts_with("res_") && !name.starts_with('_') &&
        !name.ends_with("geodata")) {
      Table& table = tables[name] = {name, {file, lines.contains(name) ? lines.at(name) : 1}};
      read_frame(value, table);
    }
  }
  if (profiles != nullptr && net.contains("profiles")) {
    *profiles = read_profiles(net["profiles"],
                              {file, lines.contains("profiles") ? lines.at("profiles") : 1});
  }
  tables["user_pf_options"] = single_row("user_pf_options", net["user_pf_options"], file);
  tables["net"] = single_row("net", net, file);
  return tables;
}

}  // namespace

Tables parse_tables(std::string_view text, const std::string& file, ProfileTables* profiles) {
  try {
    return read_net(text, file, profiles);
  } catch (const json::exception& error) {
    const std::string_view message = error.what();
    throw InputError({file},
                     fmt::format("this JSON is not laid out as pandapower writes it: {}.",
                                 message.substr(message.find(' ') + 1, 200)),
                     save_again);
  }
}

std::vector<Element> elements(const Tables& tables, std::string_view name) {
  std::vector<Element> result;
  if (const auto found = tables.find(name); found != tables.end()) {
    for (size_t row = 0; row < found->second.rows.size(); ++row) {
      result.emplace_back(found->second, row);
    }
  }
  return result;
}

int Element::as_whole(double value, std::string_view what) const {
  if (!(value >= 0 && value <= std::numeric_limits<int>::max()) || value != std::floor(value)) {
    throw error(fmt::format("has {} {}", what, value),
                "Use a whole number from 0 to 2147483647; pandapower's "
                "create_continuous_elements_index renumbers a network.");
  }
  return static_cast<int>(value);
}

int Element::id() const { return as_whole(table_->index[row_], "the index"); }

int Element::whole(std::string_view column) const { return as_whole(number(column), column); }

std::string Element::key() const {
  return table_->where.line == 0 ? table_->name
                                 : fmt::format("{} {}", table_->name, table_->index[row_]);
}

std::string Element::name() const {
  const auto* number = std::get_if<double>(&cell("name"));
  return number != nullptr ? fmt::format("{}", *number) : tidy_name(text("name"));
}

std::string Element::title() const {
  return name().empty() ? key() : fmt::format("{} ({})", key(), in_quotes(name()));
}

bool Element::has_column(std::string_view column) const { return table_->columns.contains(column); }

const Cell& Element::cell(std::string_view column) const {
  static const Cell empty;
  const auto found = table_->columns.find(column);
  return found != table_->columns.end() ? table_->rows[row_][found->second] : empty;
}

std::optional<double> Element::optional(std::string_view column) const {
  const Cell& value = cell(column);
  if (const auto* number = std::get_if<double>(&value)) {
    return *number;
  }
  const std::string word = lower_case(text(column));
  if (word.empty() || word == "nan" || word == "none") {
    return std::nullopt;
  }
  if (const auto number = word == "true" ? 1 : word == "false" ? 0 : parse_number(word)) {
    return number;
  }
  throw error(fmt::format("has {} as its {}", in_quotes(text(column)), column), "Use a number.");
}

double Element::number(std::string_view column) const {
  if (const auto value = optional(column)) {
    return *value;
  }
  throw error(fmt::format("has no finite value for {}", column),
              "Set it in pandapower, and save again.");
}

double Element::number_if_listed(std::string_view column, double fallback) const {
  return has_column(column) ? number(column) : fallback;
}

double Element::number_or(std::string_view column, double fallback) const {
  return optional(column).value_or(fallback);
}

double Element::positive(std::string_view column) const {
  if (number(column) <= 0) {
    throw error(fmt::format("has {} {}", column, number(column)), "Give it a value above 0.");
  }
  return number(column);
}

std::string Element::text(std::string_view column) const {
  const auto* value = std::get_if<std::string>(&cell(column));
  return value != nullptr ? *value : "";
}

InputError Element::error(std::string_view fault, std::string_view remedy) const {
  return {table_->where, fmt::format("{} {}.", title(), fault), remedy};
}

void Element::warn(std::string_view fault) const {
  log(LogLevel::warning, fmt::format("{}: {} {}.", table_->where.text(), title(), fault));
}

}  // namespace gridbrace::pandapower
