#include "requests.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "replies.hpp"

namespace gridbrace::process {
namespace {

using Json = nlohmann::json;

/// Whole numbers go without a point, so that they can serve as indices.
Json number(double value) {
  const bool whole = std::abs(value) < 1e15 && value == std::floor(value);
  return whole ? Json(static_cast<int64_t>(value)) : Json(value);
}

Json field_of(const gb_entry& entry, size_t record) {
  if (entry.row_starts == nullptr) {
    return entry.texts != nullptr ? Json(entry.texts[record]) : number(entry.numbers[record]);
  }
  Json list = Json::array();
  for (size_t i = entry.row_starts[record]; i < entry.row_starts[record + 1]; ++i) {
    list.push_back(number(entry.numbers[i]));
  }
  return list;
}

/// Turns the table's columns, named "group.field", back into lists of records.
Json case_json(const gb_table& table) {
  Json groups = Json::object();
  for (const gb_entry& entry : std::span(table.entries, table.count)) {
    const std::string name = entry.name;
    const size_t dot = name.find('.');
    Json& records = *groups.emplace(name.substr(0, dot), Json::array()).first;
    for (size_t i = 0; i < (entry.row_starts != nullptr ? entry.row_count : entry.count); ++i) {
      records[i][name.substr(dot + 1)] = field_of(entry, i);
    }
  }
  Json whole = std::move(groups.at("case").at(0));
  groups.erase("case");
  for (auto group = groups.begin(); group != groups.end(); ++group) {
    const bool is_single = group.key() == "grid" || group.key() == "network";
    whole[group.key()] = std::move(is_single ? group->at(0) : *group);
  }
  return whole;
}

std::string dumped(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

std::vector<std::string> column_names(const sdk::Setup& setup) {
  std::vector<std::string> names;
  for (const gb_feature& feature : setup.features().first(setup.raw().point_width)) {
    const std::string_view name = feature.name;
    names.emplace_back(name.substr(0, name.rfind('[')));
  }
  return names;
}

UserOptions read_user_options(const std::string& text) {
  constexpr int max_levels = 64;
  std::vector<std::string> texts;
  const auto note = [&](int depth, Json::parse_event_t event, const Json& value) {
    if (depth > max_levels) {
      throw sdk::BadInput(fmt::format("\"options\" nests more than {} levels.", max_levels));
    }
    if (event == Json::parse_event_t::value && value.is_string()) {
      texts.push_back(value.get<std::string>());
    }
    return true;
  };
  const Json json = Json::parse(text, note, false);
  if (!json.is_object()) {
    throw sdk::BadInput("\"options\" holds a text that is not UTF-8.\nSave the pipeline as UTF-8.");
  }
  return {dumped(json), std::move(texts)};
}

std::string setup_request(const sdk::Setup& setup, const UserOptions& options) {
  return fmt::format(R"({{"protocol":"{}","options":{},"columns":{},"case":{}}})"
                     "\n",
                     protocol, options.json, dumped(column_names(setup)),
                     dumped(case_json(*setup.raw().grid_case)));
}

std::string point_request(uint64_t id, int step, std::span<const double> values,
                          size_t point_width) {
  if (step != GB_NO_STEP) {
    return fmt::format("{{\"id\":{},\"step\":{},\"point\":[{}]}}\n", id, step,
                       fmt::join(values, ","));
  }
  std::string line = fmt::format(R"({{"id":{},"schedule":[)", id);
  for (size_t first = 0; first < values.size(); first += point_width) {
    line += fmt::format("{}[{}]", first > 0 ? "," : "",
                        fmt::join(values.subspan(first, point_width), ","));
  }
  return line + "]}\n";
}

}  // namespace gridbrace::process
