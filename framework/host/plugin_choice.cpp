#include "host/plugin_choice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "config/document.hpp"
#include "support/split.hpp"

namespace gridbrace {
namespace {

std::vector<std::string> choices_of(const gb_option& option) {
  return split(option.choices != nullptr ? option.choices : "", '|');
}

void add_item(OptionValue& value, const Node& item) {
  const gb_option& option = *value.declared;
  const Range range{option.minimum, option.maximum};
  if (option.type == GB_OPTION_BOOL) {
    value.numbers.push_back(item.as_bool() ? 1 : 0);
  } else if (option.type == GB_OPTION_INTEGER) {
    value.numbers.push_back(static_cast<double>(item.as_integer(range)));
  } else if (!value.is_text()) {
    value.numbers.push_back(item.as_number(range));
  } else if (item.type == Node::Type::null || (item.is_scalar() && item.scalar.empty())) {
    value.texts.emplace_back();
  } else if (option.type == GB_OPTION_PATH) {
    value.texts.push_back(item.as_path());
  } else {
    const std::string& text = item.as_text();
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
         declared->type == GB_OPTION_TEXT_LIST;
}

bool OptionValue::is_list() const {
  return declared->type == GB_OPTION_NUMBER_LIST || declared->type == GB_OPTION_TEXT_LIST;
}

Table PluginChoice::option_table() const {
  Table table;
  for (const OptionValue& value : options) {
    if (value.is_text()) {
      table.add_texts(value.declared->name, value.texts);
    } else {
      table.add(value.declared->name, value.numbers);
    }
  }
  return table;
}

PluginChoice choose_plugin(const Node& node, int32_t kind) {
  const Node& name = node.is_scalar() ? node : node.at("plugin");
  PluginChoice choice{.library = load_plugin(name.as_text(), name.directory, name.where),
                      .where = name.where,
                      .directory = name.directory};
  choice.given = names_plugin_file(name.as_text()) ? choice.library.path : name.as_text();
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

std::string describe_type(const gb_option& option) {
  constexpr std::array names{"true or false", "integer",         "number",       "text",
                             "path",          "list of numbers", "list of texts"};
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
