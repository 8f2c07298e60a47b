#include "report/stored_json.hpp"

#include <fmt/core.h>

#include "report/stored_formats.hpp"
#include "support/input_files.hpp"
#include "support/input_limits.hpp"

namespace gridbrace::report {
namespace {

/// The JSON string that the text starts with, quotes included, or else its first character.
std::string_view first_json_token(std::string_view text) {
  size_t last = text.front() == '"' ? 1 : 0;
  while (last > 0 && last < text.size() && text[last] != '"') {
    last += text[last] == '\\' ? 2 : 1;
  }
  return text.substr(0, last + 1);
}

void check_json_extent(size_t depth, size_t values, const Location& file) {
  if (depth > input_limits::nesting) {
    throw InputError(
        file, fmt::format("it nests deeper than the limit of {} levels.", input_limits::nesting),
        restore_remedy);
  }
  if (values > input_limits::json_values) {
    throw InputError(file,
                     fmt::format("it exceeds the limit of {} values.", input_limits::json_values),
                     restore_remedy);
  }
}

}  // namespace

std::string without_audit(std::string_view text, const Location& file) {
  std::string kept;
  std::string_view last_string;
  size_t depth = 0;
  size_t values = 0;
  bool is_in_audit = false;
  while (!text.empty()) {
    const std::string_view token = first_json_token(text);
    text.remove_prefix(token.size());
    const char letter = token.front();
    if ((letter == ']' || letter == '}') && depth > 0 && --depth == 1) {
      is_in_audit = false;
    }
    if (!is_in_audit || letter == '\n') {
      kept += token;
    }
    if (letter == '"') {
      last_string = token;
    } else if (letter == '[' || letter == '{' || letter == ',') {
      values += is_in_audit ? 0 : 1;
      depth += letter == ',' ? 0 : 1;
      check_json_extent(depth, values, file);
      is_in_audit = is_in_audit || (letter == '{' && depth == 2 && last_string == "\"audit\"");
    }
  }
  return kept;
}

nlohmann::json read_stored_json(const std::string& path, const char* format) {
  const Location file{display_path(path)};
  auto json = parse_stored_json<nlohmann::json>(InputFiles().read(path), file);
  if (!json.contains("format") || !json["format"].is_string()) {
    throw InputError(file, fmt::format("it does not state the format {}.", format), restore_remedy);
  }
  stored_format::demand(path, json["format"].get<std::string>(), format);
  return json;
}

}  // namespace gridbrace::report
