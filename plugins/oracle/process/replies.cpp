#include "replies.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

namespace gridbrace::process {
namespace {

using Json = nlohmann::json;

constexpr size_t shown_bytes = 80;
constexpr size_t shown_error_bytes = 300;

/// Refuses what the JSON library would let pass, and returns the number of outermost keys.
size_t check_shape(std::string_view line) {
  if (line.size() > max_line_bytes) {
    throw Fault(fmt::format("wrote a line of more than {} MiB", max_line_bytes >> 20U));
  }
  if (line.find('\0') != std::string_view::npos) {
    throw Fault("wrote a line with a zero byte");
  }
  size_t keys = 0;
  int depth = 0;
  bool in_text = false;
  for (size_t i = 0; i < line.size(); ++i) {
    const char letter = line[i];
    if (in_text) {
      in_text = letter != '"';
      i += letter == '\\' ? 1 : 0;
    } else if (letter == '"') {
      in_text = true;
    } else if (letter == ']' || letter == '}') {
      --depth;
    } else if (letter == ':' && depth == 1) {
      ++keys;
    } else if ((letter == '[' || letter == '{') && ++depth > max_nesting) {
      throw Fault(fmt::format("wrote a line that nests more than {} levels", max_nesting));
    }
  }
  return keys;
}

Json parse_object(std::string_view line) {
  const size_t keys = check_shape(line);
  Json json = Json::parse(line, nullptr, false);
  if (!json.is_object()) {
    throw Fault(fmt::format("wrote a line that is not a JSON object of finite numbers: {}",
                            printable(line, shown_bytes)));
  }
  if (json.size() != keys) {
    throw Fault("wrote an object that repeats a key");
  }
  return json;
}

void allow_keys(const Json& object, std::initializer_list<std::string_view> known) {
  for (auto item = object.begin(); item != object.end(); ++item) {
    if (std::find(known.begin(), known.end(), item.key()) == known.end()) {
      throw Fault(fmt::format("wrote the key \"{}\", which is not one of {}",
                              printable(item.key(), shown_bytes), fmt::join(known, ", ")));
    }
  }
}

/// nullptr if it is absent or null.
const Json* find(const Json& object, const char* key) {
  const auto found = object.find(key);
  return found != object.end() && !found->is_null() ? &*found : nullptr;
}

void demand(bool holds, const char* key, std::string_view wanted) {
  if (!holds) {
    throw Fault(fmt::format("did not give \"{}\" as {}", key, wanted));
  }
}

bool is_text(const Json& value) {
  return value.is_string() && value.get_ref<const std::string&>().find('\0') == std::string::npos;
}

std::string text_of(const Json& object, const char* key) {
  const Json* value = find(object, key);
  demand(value == nullptr || is_text(*value), key, "text");
  return value != nullptr ? value->get<std::string>() : "";
}

bool flag_of(const Json& object, const char* key) {
  const Json* value = find(object, key);
  demand(value == nullptr || value->is_boolean(), key, "true or false");
  return value != nullptr && value->get<bool>();
}

std::vector<std::string> texts_of(const Json& object, const char* key) {
  const Json* list = find(object, key);
  if (list == nullptr) {
    return {};
  }
  demand(list->is_array() && std::all_of(list->begin(), list->end(), is_text), key,
         "a list of texts");
  return list->get<std::vector<std::string>>();
}

sdk::Constraint read_constraint(const Json& object, size_t steps) {
  constexpr size_t max_name_bytes = 200;
  demand(object.is_object(), "constraints", "a list of objects");
  allow_keys(object, {"kind", "element", "scenario", "step", "indicator"});
  const auto name = [&](const char* key) {
    return printable(text_of(object, key), max_name_bytes);
  };
  sdk::Constraint constraint{name("kind"), name("element"), name("scenario")};
  demand(!constraint.kind.empty(), "kind", "a name, for each constraint");
  if (constraint.element.empty()) {
    constraint.element = "the microgrid";
  }
  if (const Json* step = find(object, "step")) {
    demand(step->is_number_unsigned() && step->get<uint64_t>() < steps, "step",
           fmt::format("a whole number below {}", steps));
    constraint.step = step->get<int32_t>();
  }
  constraint.flags = flag_of(object, "indicator") ? GB_CONSTRAINT_INDICATOR : 0;
  return constraint;
}

std::vector<uint8_t> read_columns(const Json& object, const std::vector<std::string>& columns) {
  std::vector<uint8_t> reads(columns.size(), find(object, "reads") == nullptr ? 1 : 0);
  for (const std::string& name : texts_of(object, "reads")) {
    const auto column = std::find(columns.begin(), columns.end(), name);
    if (column == columns.end()) {
      throw Fault(fmt::format("says that it reads \"{}\", which is not a column",
                              printable(name, shown_bytes)));
    }
    reads[column - columns.begin()] = 1;
  }
  return reads;
}

}  // namespace

Description parse_description(std::string_view line, const std::vector<std::string>& columns,
                              size_t steps) {
  Json json = parse_object(line);
  demand(text_of(json, "protocol") == protocol, "protocol", fmt::format("\"{}\"", protocol));
  if (find(json, "error") != nullptr) {
    throw sdk::BadInput(printable(text_of(json, "error"), shown_error_bytes));
  }
  allow_keys(json, {"protocol", "takes", "constraints", "reads", "seconds_per_point", "version",
                    "files", "knows_load_detail", "knows_additions", "error"});
  const std::string takes = text_of(json, "takes");
  demand(takes == "steps" || takes == "schedules", "takes", R"("steps" or "schedules")");
  Description description{.takes_steps = takes == "steps",
                          .reads_column = read_columns(json, columns),
                          .version = text_of(json, "version"),
                          .knows_load_detail = flag_of(json, "knows_load_detail"),
                          .knows_additions = texts_of(json, "knows_additions"),
                          .files = texts_of(json, "files")};
  const Json* constraints = find(json, "constraints");
  demand(constraints != nullptr && constraints->is_array() && !constraints->empty(), "constraints",
         "a list of at least one");
  for (const Json& constraint : *constraints) {
    description.constraints.push_back(read_constraint(constraint, steps));
  }
  if (const Json* seconds = find(json, "seconds_per_point")) {
    demand(seconds->is_number() && seconds->get<double>() >= 0, "seconds_per_point",
           "a number that is not negative");
    description.seconds_per_point = seconds->get<double>();
  }
  json.erase("files");
  json.erase("seconds_per_point");
  description.signature = json.dump();
  return description;
}

Reply parse_reply(std::string_view line, uint64_t id, size_t value_count) {
  const Json json = parse_object(line);
  if (find(json, "error") != nullptr) {
    const std::string cause = printable(text_of(json, "error"), shown_error_bytes);
    if (flag_of(json, "bad_input")) {
      throw sdk::BadInput(cause);
    }
    throw Fault("reported an error: " + cause);
  }
  allow_keys(json, {"id", "values", "files", "error", "bad_input"});
  const Json* given_id = find(json, "id");
  // Some languages have no integers, and write 7.0.
  if (given_id == nullptr || !given_id->is_number() ||
      given_id->get<double>() != static_cast<double>(id)) {
    throw Fault(fmt::format("did not repeat the request's \"id\", {}: {}", id,
                            printable(line, shown_bytes)));
  }
  const Json* values = find(json, "values");
  demand(values != nullptr && values->is_array(), "values", "a list of numbers");
  if (values->size() != value_count) {
    throw Fault(fmt::format("gave {} values for {} constraints", values->size(), value_count));
  }
  Reply reply{.files = texts_of(json, "files")};
  for (const Json& value : *values) {
    demand(value.is_number(), "values", "a list of numbers");
    reply.values.push_back(std::clamp(value.get<double>(), -largest_value, largest_value));
  }
  return reply;
}

bool looks_like_reply(std::string_view line) {
  const size_t brace = line.find_first_not_of(" \t\xEF\xBB\xBF");
  if (brace == std::string_view::npos || line[brace] != '{') {
    return false;
  }
  const size_t key = line.find_first_not_of(" \t", brace + 1);
  return key != std::string_view::npos && line[key] == '"';
}

std::string printable(std::string_view text, size_t max_bytes) {
  size_t size = std::min(text.size(), max_bytes);
  while (size > 0 && size < text.size() && (static_cast<uint8_t>(text[size]) & 0xC0U) == 0x80U) {
    --size;  // not within a UTF-8 letter
  }
  std::string shown(text.substr(0, size));
  std::replace_if(
      shown.begin(), shown.end(), [](uint8_t letter) { return letter < ' ' || letter == 0x7F; },
      ' ');
  return size < text.size() ? shown + "..." : shown;
}

}  // namespace gridbrace::process
