#include "network/matlab_script.hpp"

#include <fmt/core.h>

#include <initializer_list>

#include "support/error.hpp"

namespace gridbrace::matlab {
namespace {

using Kind = Token::Kind;
using Columns = std::vector<std::pair<const char*, int>>;

/// What MATPOWER's idx_ functions return, in their order.
const std::map<std::string_view, Columns>& column_names() {
  // clang-format off
  static const std::map<std::string_view, Columns> names = {
      {"idx_bus", {{"PQ", 1}, {"PV", 2}, {"REF", 3}, {"NONE", 4}, {"BUS_I", 1}, {"BUS_TYPE", 2},
        {"PD", 3}, {"QD", 4}, {"GS", 5}, {"BS", 6}, {"BUS_AREA", 7}, {"VM", 8}, {"VA", 9},
        {"BASE_KV", 10}, {"ZONE", 11}, {"VMAX", 12}, {"VMIN", 13}, {"LAM_P", 14}, {"LAM_Q", 15},
        {"MU_VMAX", 16}, {"MU_VMIN", 17}}},
      {"idx_brch", {{"F_BUS", 1}, {"T_BUS", 2}, {"BR_R", 3}, {"BR_X", 4}, {"BR_B", 5},
        {"RATE_A", 6}, {"RATE_B", 7}, {"RATE_C", 8}, {"TAP", 9}, {"SHIFT", 10}, {"BR_STATUS", 11},
        {"PF", 14}, {"QF", 15}, {"PT", 16}, {"QT", 17}, {"MU_SF", 18}, {"MU_ST", 19},
        {"ANGMIN", 12}, {"ANGMAX", 13}, {"MU_ANGMIN", 20}, {"MU_ANGMAX", 21}}},
      {"idx_gen", {{"GEN_BUS", 1}, {"PG", 2}, {"QG", 3}, {"QMAX", 4}, {"QMIN", 5}, {"VG", 6},
        {"MBASE", 7}, {"GEN_STATUS", 8}, {"PMAX", 9}, {"PMIN", 10}, {"MU_PMAX", 22},
        {"MU_PMIN", 23}, {"MU_QMAX", 24}, {"MU_QMIN", 25}, {"PC1", 11}, {"PC2", 12},
        {"QC1MIN", 13}, {"QC1MAX", 14}, {"QC2MIN", 15}, {"QC2MAX", 16}, {"RAMP_AGC", 17},
        {"RAMP_10", 18}, {"RAMP_30", 19}, {"RAMP_Q", 20}, {"APF", 21}}},
      {"idx_cost", {{"PW_LINEAR", 1}, {"POLYNOMIAL", 2}, {"MODEL", 1}, {"STARTUP", 2},
        {"SHUTDOWN", 3}, {"NCOST", 4}, {"COST", 5}}}};
  // clang-format on
  return names;
}

bool is_any(const Token& token, std::initializer_list<std::string_view> spellings) {
  return std::any_of(spellings.begin(), spellings.end(),
                     [&](std::string_view spelling) { return token.is(spelling); });
}

class Script {
 public:
  Script(std::string_view text, const std::vector<std::string>& needed)
      : lexer_(text), needed_(needed) {}

  [[nodiscard]] int line() const { return next().line; }

  Variables run() {
    if (skip_separators() && lexer_.accept("function")) {
      header();
    }
    while (skip_separators() && !is_any(next(), {"return", "function"})) {
      statement();
    }
    if (open_ifs_ > 0 && !next().is("return")) {
      throw Refusal{"an \"if\" has no \"end\""};
    }
    Variables fields;
    for (auto& [name, variable] : variables_) {
      if (name.starts_with(result_ + ".")) {
        fields[name.substr(result_.size() + 1)] = std::move(variable);
      }
    }
    return fields;
  }

 private:
  [[nodiscard]] const Token& next() const { return lexer_.peek(); }
  Evaluator evaluator() { return {lexer_, variables_, calculator_}; }

  [[nodiscard]] bool at_separator() const {
    return next().kind == Kind::end_of_text || is_any(next(), {";", ",", "\n"});
  }

  /// False at the end of the text.
  bool skip_separators() {
    while (at_separator() && next().kind != Kind::end_of_text) {
      lexer_.take();
    }
    return next().kind != Kind::end_of_text;
  }

  void finish_statement() {
    if (!at_separator()) {
      throw evaluator().unexpected();
    }
  }

  /// Passes over a statement that cannot touch the data, or that is not `executed`.
  void skip_statement(bool executed) {
    const int first_line = line();
    for (int depth = 0; depth > 0 || !at_separator(); lexer_.take()) {
      if (next().kind == Kind::end_of_text || (depth > 0 && next().is("="))) {
        throw Refusal{fmt::format("a bracket from line {} is still open", first_line)};
      }
      if (executed && (next().is("=") || is_any(next(), {"eval", "evalc", "evalin", "assignin"}))) {
        throw evaluator().unexpected();
      }
      depth += is_any(next(), {"(", "[", "{"}) ? 1 : is_any(next(), {")", "]", "}"}) ? -1 : 0;
    }
  }

  void header() {
    const bool bracketed = lexer_.accept("[");
    result_ = evaluator().dotted_name();
    if (bracketed && !lexer_.accept("]")) {
      throw Refusal{"this is a version 1 case, which loadcase and savecase turn into version 2"};
    }
    evaluator().expect("=");
    while (next().kind != Kind::line_end && next().kind != Kind::end_of_text && !next().is(";")) {
      lexer_.take();  // the name, which a renamed file may spell in any way
    }
  }

  void statement() {
    if (lexer_.accept("if")) {
      ++open_ifs_;
      enter_true_branch();
    } else if (open_ifs_ > 0 && is_any(next(), {"else", "elseif"})) {
      lexer_.take();
      skip_block({"end", "endif"});
    } else if (is_any(next(), {"end", "endif", "endfunction"})) {
      lexer_.take();
      if (open_ifs_-- == 0 && skip_separators() && !next().is("function")) {
        throw Refusal{"a statement follows the function's \"end\""};
      }
    } else if (lexer_.accept("define_constants")) {
      for (const auto& [function, columns] : column_names()) {
        for (const auto& [name, column] : columns) {
          variables_[name] = {Matrix::scalar(column), line()};
        }
      }
    } else if (is_any(next(), {"disp", "fprintf", "warning", "clc"})) {
      skip_statement(true);
    } else if (lexer_.accept("[")) {
      name_columns();
    } else {
      assignment();
    }
  }

  void enter_true_branch() {
    do {
      const std::vector<double> condition = evaluator().expression().values;
      finish_statement();
      if (!condition.empty() && std::count(condition.begin(), condition.end(), 0.0) == 0) {
        return;
      }
      skip_block({"end", "endif", "else", "elseif"});
    } while (lexer_.accept("elseif"));
    lexer_.accept("else");
  }

  void skip_block(std::initializer_list<std::string_view> stops) {
    for (int depth = 0; skip_separators() && (depth > 0 || !is_any(next(), stops));) {
      depth += is_any(next(), {"if", "for", "while", "switch", "try"}) ? 1 : 0;
      depth -= is_any(next(), {"end", "endif", "endfor", "endwhile", "endswitch"}) ? 1 : 0;
      if (!lexer_.accept("else")) {
        skip_statement(false);
      }
    }
  }

  /// [PQ, PV, ...] = idx_bus
  void name_columns() {
    std::vector<std::string> names;
    while (!lexer_.accept("]")) {
      names.push_back(lexer_.accept("~") ? "~" : evaluator().dotted_name());
      lexer_.accept(",");
    }
    evaluator().expect("=");
    const auto found = column_names().find(next().text);
    if (found == column_names().end() || names.size() > found->second.size()) {
      throw evaluator().unexpected();
    }
    lexer_.take();
    if (lexer_.accept("(")) {
      evaluator().expect(")");
    }
    finish_statement();
    for (size_t i = 0; i < names.size(); ++i) {
      variables_[names[i]] = {Matrix::scalar(found->second[i].second), line()};
    }
  }

  [[nodiscard]] bool is_needed(const std::string& name) const {
    return name == result_ || std::any_of(needed_.begin(), needed_.end(), [&](const auto& field) {
             return (name + ".").starts_with(result_ + "." + field + ".");
           });
  }

  /// Moves past the "=" that follows a name and its indices.
  void skip_to_value(const std::string& name) {
    for (int depth = 0; depth > 0 || !next().is("="); lexer_.take()) {
      const bool opens = is_any(next(), {"(", "{"});
      if (next().kind == Kind::end_of_text || next().kind == Kind::line_end ||
          (depth == 0 && !opens && !next().is("."))) {
        throw Refusal{fmt::format(
            "the statement {} is not an assignment, and could change the data", in_quotes(name))};
      }
      if (next().is(".") && depth == 0) {
        lexer_.take();
      }
      depth += is_any(next(), {"(", "{", "["}) ? 1 : is_any(next(), {")", "}", "]"}) ? -1 : 0;
    }
    lexer_.take();
  }

  void assignment() {
    const int first_line = line();
    const std::string name = evaluator().dotted_name();
    const Lexer after_name = lexer_;
    skip_to_value(name);
    const Lexer at_value = lexer_;
    lexer_ = after_name;
    try {
      store(name, first_line);
    } catch (const Refusal& refusal) {
      if (is_needed(name)) {
        throw;
      }
      calculator_.spend(0);  // the limit on work is never passed over
      lexer_ = at_value;
      skip_statement(true);
      variables_[name] = {{}, first_line, refusal.cause};
    }
    // A new value for a struct replaces its fields.
    variables_.erase(variables_.lower_bound(name + "."), variables_.lower_bound(name + "/"));
  }

  /// The rest of {'a'; 'b'}, and of its statement.
  std::vector<std::string> cell_of_texts() {
    std::vector<std::string> texts;
    while (skip_separators() && next().kind == Kind::string) {
      std::string& text = texts.emplace_back(lexer_.take().text);
      for (size_t at = text.find("''"); at != std::string::npos; at = text.find("''", at + 1)) {
        text.erase(at, 1);
      }
    }
    evaluator().expect("}");
    lexer_.accept("'");
    finish_statement();
    return texts;
  }

  void store(const std::string& name, int first_line) {
    Evaluator reader = evaluator();
    std::optional<Subscripts> subscripts;
    if (lexer_.accept("(")) {
      const Matrix* target = reader.lookup(name);
      if (target == nullptr) {
        throw Refusal{in_quotes(name) + " has no value yet"};
      }
      subscripts = reader.subscripts(*target);
    }
    reader.expect("=");
    if (!subscripts && !is_needed(name) && lexer_.accept("{")) {
      variables_[name] = {{}, first_line, "it holds texts", cell_of_texts()};
      return;
    }
    Matrix value;
    if (name == result_ + ".version" && next().kind == Kind::string) {
      value = Matrix::scalar(parse_number(lexer_.take().text).value_or(0));
    } else if (name == result_ && lexer_.accept("struct")) {
      if (lexer_.accept("(")) {
        reader.expect(")");
      }
    } else if (name == result_) {
      throw Refusal{in_quotes(name) + " is replaced as a whole"};
    } else {
      value = reader.expression();
    }
    finish_statement();
    if (subscripts) {
      calculator_.assign(variables_[name].value, *subscripts, value, first_line);
    } else {
      variables_[name] = {std::move(value), first_line};
    }
  }

  Lexer lexer_;
  const std::vector<std::string>& needed_;
  std::string result_ = "mpc";
  Variables variables_;
  Calculator calculator_;
  int open_ifs_ = 0;
};

}  // namespace

Variables run_case_file(std::string_view text, const std::string& file,
                        const std::vector<std::string>& needed) {
  Script script(text, needed);
  try {
    return script.run();
  } catch (const Refusal& refusal) {
    throw InputError({file, script.line()}, refusal.cause + ".",
                     "Correct it, or let MATPOWER write plain matrices: "
                     "savecase('plain.m', loadcase('this_file.m')).");
  }
}

}  // namespace gridbrace::matlab
