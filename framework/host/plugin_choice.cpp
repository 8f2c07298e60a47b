#include "host/plugin_choice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "config/document.hpp"
#include "support/split.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

std::vector<std::string> choices_of(const gb_option& option) {
  return split(option.choices != nullptr ? option.choices : "", '|');
}

std::string json_text(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    const bool special = letter == '"' || letter == '\\' || is_control(letter);
    quoted += special ? fmt::format("\\u{:04x}", int{letter}) : std::string(1, letter);
  }
  return quoted + '"';
}

std::string json_scalar(const std::string& text) {
  if (const std::string word = lower_case(text); word == "true" || word == "false") {
    return word;
  }
  const std::optional<double> number = parse_number(text);
  const bool is_digits = std::all_of(text.begin(), text.end(), is_digit);
  if (!number || (is_digits && text.size() > 1 && text.front() == '0')) {  // "007" is a name
    return json_text(text);
  }
  return is_digits ? text : fmt::format("{}", *number);
}

std::string json_of(const Node& node) {
  if (node.is_quoted) {
    return json_text(node.scalar);
  }
  if (!node.is_map() && !node.is_list()) {
    return node.is_scalar() ? json_scalar(node.scalar) : "null";
  }
  std::string items;
  for (const Node& child : node.children) {
    items += fmt::format("{}{}{}", items.empty() ? "" : ",",
                         node.is_map() ? json_text(child.key) + ":" : "", json_of(child));
  }
  return node.is_map() ? fmt::format("{{{}}}", items) : fmt::format("[{}]", items);
}

/// A text in braces is parsed as a map, because result.json stores the option as such a text.
std::string json_map(const Node& node) {
  if (node.is_scalar() && node.scalar.starts_with('{')) {
    return json_of(parse_yaml(node.scalar, node.where, node.directory));
  }
  if (!node.is_map() && node.type != Node::Type::null) {
    throw InputError(node.where, fmt::format("\"{}\" must be a map.", node.key),
                     "Write it as {name: value}.");
  }
  return node.is_map() ? json_of(node) : "{}";
}

void add_item(OptionValue& value, const Node& item) {
  const gb_option& option = *value.declared;
  const Range range{option.minimum, option.maximum};
  const bool is_empty = item.type == Node::Type::null || (item.is_scalar() && item.scalar.empty());
  if (option.type == GB_OPTION_BOOL) {
    value.numbers.push_back(item.as_bool() ? 1 : 0);
  } else if (option.type == GB_OPTION_INTEGER) {
    value.numbers.push_back(static_cast<double>(item.as_integer(range)));
  } else if (!value.is_text()) {
    value.numbers.push_back(item.as_number(range));
  } else if (option.type == GB_OPTION_MAP) {
    value.texts.push_back(json_map(item));
  } else if (option.type == GB_OPTION_PATH) {
    value.texts.push_back(is_empty ? "" : item.as_path());
  } else {
    const std::string text = is_empty ? "" : item.as_text();
    const auto choices = choices_of(option);
    if (!choices.empty() && std::find(choices.begin(), choices.end(), text) == choices.end()) {
      throw InputError(item.where, fmt::format("\"{}\" cannot be \"{}\".", option.name, text),
                       suggest(text, choices));
    }
    value.texts.push_back(text);
  }
}

OptionValue read_option(const gb_option& option, const Node& node) {
  OptionValue value{&option};
  if (value.is_list()) {
    for (const Node& item : node.as_list()) {
      add_item(value, item);
    }
  } else {
    add_item(value, node);
  }
  return value;
}

OptionValue default_of(const gb_option& option, const PluginChoice& choice) {
  if (option.default_yaml == nullptr) {
    throw InputError(
        choice.where,
        fmt::format("the plugin {} needs the option \"{}\".", choice.library.name(), option.name),
        fmt::format("Add it beside \"plugin\". {}", option.help));
  }
  try {
    Node node = parse_yaml(option.default_yaml, {choice.library.path}, choice.directory);
    node.key = option.name;
    return read_option(option, node);
  } catch (const InputError& failure) {
    throw PluginError(choice.where,
                      fmt::format("the plugin {} declares an unfit default for \"{}\".",
                                  choice.library.name(), option.name),
                      failure.what());
  }
}

}  // namespace

bool OptionValue::is_text() const {
  return declared->type == GB_OPTION_TEXT || declared->type == GB_OPTION_PATH ||
         declared->type == GB_OPTION_TEXT_LIST || declared->type == GB_OPTION_MAP;
}

bool OptionValue::is_list() const {
  return declared->type == GB_OPTION_NUMBER_LIST || declared->type == GB_OPTION_TEXT_LIST;
}

Table PluginChoice::option_table() const {
  Table table;
  if (!library.object.empty()) {
    table.add("object", {static_cast<double>(library.object_number)});
  }
  for (const OptionValue& value : options) {
    if (value.is_text()) {
      table.add_texts(value.declared->name, value.texts);
    } else {
      table.add(value.declared->name, value.numbers);
    }
  }
  return table;
}

const std::vector<std::string>& plugin_naming_keys() {
  static const std::vector<std::string> keys{"plugin", "object"};
  return keys;
}

PluginLibrary load_named_plugin(const Node& entry) {
  const Node& name = entry.is_scalar() ? entry : entry.at("plugin");
  const std::string text = name.as_text();
  const Node* object = entry.is_map() ? entry.find("object") : nullptr;
  // A library may have an option of that name. Without a loader, load_object says what to do.
  if (object != nullptr &&
      (names_object_loader(text) ||
       (object_loader_name().empty() && !names_plugin_file(text) && !is_on_search_path(text)))) {
    return load_object(object->as_text(), object->directory, object->where);
  }
  return load_plugin(text, name.directory, name.where);
}

PluginChoice choose_plugin(const Node& node, int32_t kind) {
  const Node& name = node.is_scalar() ? node : node.at("plugin");
  PluginChoice choice{
      .library = load_named_plugin(node), .where = name.where, .directory = name.directory};
  const std::string& object = choice.library.object;
  choice.given = !object.empty()                     ? object
                 : names_plugin_file(name.as_text()) ? choice.library.path
                                                     : name.as_text();
  if (const int32_t actual = choice.library.descriptor->kind; actual != kind) {
    const std::string& wanted = plugin_kinds()[kind];
    throw InputError(
        name.where,
        fmt::format("the plugin {} is of kind {}, but kind {} is needed here.",
                    choice.library.name(), plugin_kinds()[actual], wanted),
        fmt::format("Name a plugin of kind {}; \"gridbrace plugins\" lists them.", wanted));
  }
  if (node.is_map()) {
    std::vector<std::string> keys{"plugin"};
    if (!object.empty() && names_object_loader(name.as_text())) {
      keys = plugin_naming_keys();
    }
    for (const gb_option& option : choice.library.options()) {
      keys.emplace_back(option.name);
    }
    node.allow_keys(keys);
  }
  for (const gb_option& option : choice.library.options()) {
    const Node* given = node.is_map() ? node.find(option.name) : nullptr;
    choice.options.push_back(given != nullptr ? read_option(option, *given)
                                              : default_of(option, choice));
  }
  return choice;
}

bool accepts_value(const gb_option& option, const Node& value) {
  try {
    read_option(option, value);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

std::string describe_type(const gb_option& option) {
  constexpr std::array names{"true or false", "integer",         "number",        "text",
                             "path",          "list of numbers", "list of texts", "map"};
  std::string text = names.at(option.type);
  if (option.type == GB_OPTION_INTEGER || option.type == GB_OPTION_NUMBER ||
      option.type == GB_OPTION_NUMBER_LIST) {
    if (std::isfinite(option.minimum) && std::isfinite(option.maximum)) {
      text += fmt::format(", {} to {}", option.minimum, option.maximum);
    } else if (std::isfinite(option.minimum)) {
      text += fmt::format(", at least {}", option.minimum);
    } else if (std::isfinite(option.maximum)) {
      text += fmt::format(", at most {}", option.maximum);
    }
  }
  const char* separator = ": ";
  for (const std::string& choice : choices_of(option)) {
    text += separator + choice;
    separator = ", ";
  }
  return text;
}

}  // namespace gridbrace
