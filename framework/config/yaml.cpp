/// Builds Nodes from yaml-cpp's events. Its own tree would let duplicate keys pass and aliases
/// multiply without bound.
#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/mark.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <optional>
#include <sstream>

#include "config/document.hpp"
#include "config/yaml_budget.hpp"
#include "support/encoding.hpp"
#include "support/input_limits.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

Location locate(const Location& origin, const YAML::Mark& mark) {
  // A flag such as --set has no lines.
  const bool has_lines = origin.line > 0 || !origin.file.starts_with("--");
  return {origin.file, has_lines ? std::max(origin.line, 1) + std::max(mark.line, 0) : 0};
}

InputError too_many_values(const Location& where) {
  return {where,
          fmt::format("with its aliases written out, this file exceeds the limit of {} values or "
                      "{} MiB.",
                      input_limits::yaml_values, input_limits::yaml_bytes >> 20U),
          "Use fewer aliases, and keep long series in a CSV file."};
}

void check_budget(const YamlBudget& budget, size_t bytes, size_t values, const Location& where) {
  if (bytes > budget.bytes || values > budget.values) {
    throw InputError(
        where,
        fmt::format("together with the files that extend it, this file exceeds the limit of {} "
                    "values or {} MiB.",
                    input_limits::extends_values, input_limits::extends_bytes >> 20U),
        "Keep long series in a CSV file.");
  }
}

/// An upper bound on the quoted texts, comments, anchors, aliases, tags, explicit keys, directives
/// and document markers. With these, tokens can follow each other without a comma.
size_t count_marks(std::string_view text) {
  size_t quotes = 0;
  size_t others = 0;
  char previous = '\n';
  for (size_t at = 0; at < text.size(); previous = text[at++]) {
    const char letter = text[at];
    if (letter == '"' || letter == '\'') {
      ++quotes;
    } else if (std::string_view("#&*!?%").find(letter) != std::string_view::npos) {
      others += letter != previous ? 1 : 0;  // a ruler in a comment counts once
    } else if (previous == '\n' || previous == '\r') {
      others += text.substr(at, 3) == "---" || text.substr(at, 3) == "..." ? 1 : 0;
    }
  }
  return quotes / 2 + others;
}

/// yaml-cpp keeps all tokens between two brackets in memory before it reports the first value or
/// syntax error. So the characters that can start a token are counted first.
void check_text_size(std::string_view text, const Location& origin, const YamlBudget& budget) {
  if (text.size() > input_limits::yaml_bytes) {
    throw InputError(
        origin,
        fmt::format("this YAML file exceeds the limit of {} MiB.", input_limits::yaml_bytes >> 20U),
        "Keep long series in a CSV file.");
  }
  const auto separators = static_cast<size_t>(std::ranges::count_if(text, [](char letter) {
    return letter == '[' || letter == '{' || letter == ',' || letter == ':';
  }));
  if (separators > input_limits::yaml_values) {
    throw too_many_values(origin);
  }
  if (count_marks(text) > input_limits::yaml_marks) {
    throw InputError(origin,
                     fmt::format("this YAML file exceeds the limit of {} quoted texts, comments, "
                                 "anchors, aliases and tags.",
                                 input_limits::yaml_marks),
                     "Look for missing commas, and keep long series in a CSV file.");
  }
  check_budget(budget, text.size(), separators, origin);
}

/// yaml-cpp gives the escapes \_ and \N as their Latin-1 bytes, which are not UTF-8.
std::string with_escapes_in_utf8(std::string_view scalar) {
  std::string text;
  for (size_t valid = 0; (valid = valid_utf8_length(scalar)) < scalar.size();
       scalar.remove_prefix(valid + 1)) {
    text.append(scalar.substr(0, valid)).append("\xC2").push_back(scalar[valid]);
  }
  return text.append(scalar);
}

/// yaml-cpp reports an omitted value as a null, at the place of whatever follows.
bool spells_null(std::string_view text, const YAML::Mark& mark) {
  text.remove_prefix(std::min(static_cast<size_t>(mark.pos), text.size()));
  const std::string_view word = text.substr(0, text.find_first_of(" \t\r\n,]}"));
  return word == "null" || word == "Null" || word == "NULL" || word == "~";
}

class TreeBuilder : public YAML::EventHandler {
 public:
  /// A path on the command line may be in any encoding, and then must keep its bytes.
  TreeBuilder(std::string_view text, const Location& origin, const std::string& directory,
              bool is_utf8, YamlBudget& budget)
      : text_(text), origin_(origin), directory_(directory), is_utf8_(is_utf8), budget_(budget) {
    root_ = make(Node::Type::null, YAML::Mark());
  }

  Node take() { return std::move(root_); }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    Node node = make(Node::Type::null, mark);
    node.is_blank = !spells_null(text_, mark);
    add(std::move(node), anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = make(Node::Type::scalar, mark);
    node.scalar = is_utf8_ ? with_escapes_in_utf8(value) : value;
    node.is_quoted = tag == "!" || tag == "tag:yaml.org,2002:str";
    add(std::move(node), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchored_.find(anchor);
    if (found == anchored_.end()) {
      throw InputError(locate(origin_, mark), "this alias refers to a value that contains it.",
                       "Write the value out.");
    }
    charge_copy(found->second, open_.size(), locate(origin_, mark));
    add(found->second, YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(make(Node::Type::list, mark), anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(make(Node::Type::map, mark), anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor;
    std::optional<Node> key;  ///< waiting for its value
    std::map<std::string, int> key_lines;
    std::vector<Node> merged;  ///< the maps named by "<<"
  };

  Node make(Node::Type type, const YAML::Mark& mark) {
    Node node{.type = type, .where = locate(origin_, mark), .directory = directory_};
    charge(open_.size(), 0, node.where);
    return node;
  }

  void charge(size_t depth, size_t bytes, const Location& where) {
    if (depth > input_limits::nesting) {
      throw InputError(
          where,
          fmt::format("values nest deeper than the limit of {} levels.", input_limits::nesting),
          "Look for brackets that are never closed.");
    }
    copied_bytes_ += bytes;
    if (++values_ > input_limits::yaml_values || copied_bytes_ > input_limits::yaml_bytes) {
      throw too_many_values(where);
    }
    check_budget(budget_, bytes, 1, where);
    budget_.bytes -= bytes;
    --budget_.values;
  }

  void charge_copy(const Node& node, size_t depth, const Location& where) {
    charge(depth, node.key.size() + node.scalar.size(), where);
    for (const Node& child : node.children) {
      charge_copy(child, depth + 1, where);
    }
  }

  void open(Node node, YAML::anchor_t anchor) { open_.push_back({std::move(node), anchor}); }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    for (Node& source : done.merged) {
      (void)source.as_map();
      for (Node& entry : source.children) {
        if (done.key_lines.emplace(entry.key, entry.where.line).second) {
          done.node.children.push_back(std::move(entry));
        }
      }
    }
    add(std::move(done.node), done.anchor);
  }

  void add(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      charge_copy(node, 0, node.where);
      anchored_[anchor] = node;
    }
    if (open_.empty()) {
      root_ = std::move(node);
    } else if (Open& parent = open_.back(); parent.node.is_list()) {
      parent.node.children.push_back(std::move(node));
    } else if (parent.key) {
      add_value(parent, std::move(node));
    } else {
      add_key(parent, std::move(node));
    }
  }

  static void add_key(Open& map, Node key) {
    if (!key.is_scalar()) {
      throw InputError(key.where, "a key must be a name, not a list, a map or null.",
                       "Put the name in quotes, or remove a stray comma or bracket.");
    }
    const auto [first, is_new] = map.key_lines.emplace(key.scalar, key.where.line);
    if (!is_new) {
      throw InputError(key.where,
                       fmt::format("duplicate key {}, first written on line {}.",
                                   in_quotes(key.scalar), std::max(first->second, 1)),
                       "Rename one of the two, or join them.");
    }
    map.key = std::move(key);
  }

  static void add_value(Open& map, Node value) {
    value.key = std::move(map.key->scalar);
    value.where = std::move(map.key->where);
    map.key.reset();
    if (value.key != "<<") {
      map.node.children.push_back(std::move(value));
    } else if (value.is_list()) {
      map.merged = std::move(value.children);
    } else {
      map.merged.push_back(std::move(value));
    }
  }

  std::string_view text_;
  const Location& origin_;
  const std::string& directory_;
  bool is_utf8_;
  YamlBudget& budget_;
  size_t values_ = 0;
  size_t copied_bytes_ = 0;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchored_;
  Node root_;
};

/// Blanks that look like spaces are the usual cause that cannot be seen.
std::string syntax_remedy(std::string_view text, const Location& origin, int failed_line) {
  YAML::Mark mark;
  for (; !text.empty() && mark.line <= failed_line; ++mark.line) {
    const std::string_view line = text.substr(0, text.find('\n'));
    const std::string_view code = line.substr(0, line.find('#'));
    const size_t indent = code.find_first_not_of(' ');
    const bool has_tab = indent != std::string_view::npos && code[indent] == '\t';
    if (line.starts_with("```")) {
      return fmt::format("Remove the Markdown fence at {}.", locate(origin, mark).text());
    }
    if (has_tab || code.find("\u00A0") != std::string_view::npos) {
      return fmt::format("Replace the {} at {} by plain spaces.",
                         has_tab ? "tab" : "no-break space", locate(origin, mark).text());
    }
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return "Check the indentation, brackets and quotes here and just above.";
}

/// Quotes tell the text "632" from the number, so those stay as they were written.
std::string scalar_as_written(const Node& node) {
  const std::string word = lower_case(node.scalar);
  if (word != "true" && word != "false" && !parse_number(word)) {
    return yaml_scalar(node.scalar);
  }
  return node.is_quoted ? fmt::format("\"{}\"", node.scalar) : node.scalar;
}

}  // namespace

std::string yaml_scalar(std::string_view text) {
  const bool is_plain = std::all_of(text.begin(), text.end(), [](char letter) {
    return is_letter(letter) || is_digit(letter) ||
           std::string_view("_./-").find(letter) != std::string_view::npos;
  });
  const bool is_marker = text == "-" || text == "---" || text == "...";
  if (is_plain && !text.empty() && !is_marker && lower_case(text) != "null") {
    return std::string(text);
  }
  std::string result = "\"";
  for (const char letter : text) {
    const bool needs_escape = letter == '"' || letter == '\\' || is_control(letter);
    result +=
        needs_escape ? fmt::format("\\x{:02x}", static_cast<int>(letter)) : std::string(1, letter);
  }
  return result + '"';
}

std::string yaml_flow(const Node& node) {
  if (!node.is_map() && !node.is_list()) {
    return node.is_scalar() ? scalar_as_written(node) : "null";
  }
  std::string items;
  for (const Node& child : node.children) {
    items += fmt::format("{}{}{}", items.empty() ? "" : ", ",
                         node.is_map() ? yaml_scalar(child.key) + ": " : "", yaml_flow(child));
  }
  return node.is_map() ? fmt::format("{{{}}}", items) : fmt::format("[{}]", items);
}

Node parse_yaml(std::string_view text, const Location& origin, const std::string& directory) {
  YamlBudget budget;
  return parse_yaml(text, origin, directory, budget);
}

Node parse_yaml(std::string_view text, const Location& origin, const std::string& directory,
                YamlBudget& budget) {
  check_text_size(text, origin, budget);
  budget.bytes -= text.size();
  const bool is_utf8 = valid_utf8_length(text) == text.size();
  std::istringstream stream{std::string(text)};
  try {
    YAML::Parser parser(stream);
    TreeBuilder first(text, origin, directory, is_utf8, budget);
    parser.HandleNextDocument(first);
    TreeBuilder second(text, origin, directory, is_utf8, budget);
    parser.HandleNextDocument(second);
    TreeBuilder third(text, origin, directory, is_utf8, budget);
    if (const Node extra = second.take();
        extra.type != Node::Type::null || parser.HandleNextDocument(third)) {
      throw InputError(extra.where, "more follows the end of the YAML document.",
                       "Remove the \"---\" or the stray text, or split the file.");
    }
    return first.take();
  } catch (const YAML::Exception& error) {
    throw InputError(locate(origin, error.mark),
                     fmt::format("this is not valid YAML: {}.", error.msg),
                     syntax_remedy(text, origin, error.mark.line));
  }
}

}  // namespace gridbrace
