#include "network/matlab_expression.hpp"

#include <fmt/core.h>

#include <utility>

#include "support/input_limits.hpp"

namespace gridbrace::matlab {
namespace {

using Kind = Token::Kind;

constexpr int range_precedence = 6;

bool has_second_index(Lexer ahead) {
  for (int depth = 0; depth >= 0 && ahead.peek().kind != Kind::end_of_text;) {
    const Token token = ahead.take();
    if (depth == 0 && token.is(",")) {
      return true;
    }
    if (token.kind == Kind::line_end) {
      break;
    }
    depth += token.is("(") || token.is("[") ? 1 : token.is(")") || token.is("]") ? -1 : 0;
  }
  return false;
}

}  // namespace

Refusal Evaluator::unexpected() const {
  const Token& token = lexer_.peek();
  if (token.kind == Kind::end_of_text || token.kind == Kind::line_end) {
    return {token.kind == Kind::line_end ? "the line ends too early" : "the file ends too early"};
  }
  return {in_quotes(token.text) + " is not understood here"};
}

void Evaluator::expect(std::string_view symbol) {
  if (!lexer_.accept(symbol)) {
    throw unexpected();
  }
}

std::string Evaluator::dotted_name() {
  std::string name;
  do {
    if (lexer_.peek().kind != Kind::name) {
      throw unexpected();
    }
    name += name.empty() ? "" : ".";
    name += lexer_.take().text;
  } while (lexer_.accept("."));
  return name;
}

const Matrix* Evaluator::lookup(const std::string& name) const {
  const auto found = variables_.find(name);
  if (found == variables_.end()) {
    return nullptr;
  }
  if (!found->second.unknown.empty()) {
    throw Refusal{fmt::format("it needs {} from line {}, where {}", in_quotes(name),
                              found->second.line, found->second.unknown.substr(0, 400))};
  }
  return &found->second.value;
}

/// The next token's precedence as a binary operator, or 0.
int Evaluator::precedence() const {
  static const std::map<std::string_view, int> levels = {
      {"||", 1}, {"&&", 2}, {"|", 3},  {"&", 4}, {"==", 5},
      {"~=", 5}, {"<", 5},  {"<=", 5}, {">", 5}, {">=", 5},
      {"+", 7},  {"-", 7},  {"*", 8},  {"/", 8}, {":", range_precedence},
      {".*", 8}, {"./", 8}};
  const Token& token = lexer_.peek();
  // [1 -2] has two values, [1 - 2] and [1-2] have one.
  const bool is_sign =
      in_brackets_ && token.space_before && !token.space_after && (token.is("+") || token.is("-"));
  if (token.kind != Kind::symbol || is_sign) {
    return 0;
  }
  const auto found = levels.find(token.text);
  return found != levels.end() ? found->second : 0;
}

/// Precedence climbing: reads the operators that bind more tightly than `weakest`.
Matrix Evaluator::operation(int weakest) {
  Matrix left = signed_operand(false);
  for (int level = precedence(); level > weakest; level = precedence()) {
    const std::string_view symbol = lexer_.take().text;
    const Matrix right = operation(level);
    if (level != range_precedence) {
      left = calculator_.binary(symbol, left, right);
    } else if (lexer_.accept(":")) {
      left = calculator_.range(left, right, operation(level));
    } else {
      left = calculator_.range(left, Matrix::scalar(1), right);
    }
  }
  return left;
}

/// Powers bind more tightly than a sign, and from left to right: -2^2 is -4, and 2^3^2 is 64.
Matrix Evaluator::signed_operand(bool is_exponent) {
  if (++depth_ > input_limits::nesting) {
    throw Refusal{fmt::format("the expression nests deeper than the limit of {} levels",
                              input_limits::nesting)};
  }
  Matrix value;
  if (const Token& next = lexer_.peek(); next.is("-") || next.is("+") || next.is("~")) {
    const std::string_view sign = lexer_.take().text;
    value = calculator_.unary(sign, signed_operand(is_exponent));
  } else {
    value = primary();
    while (!is_exponent && (next.is("'") || next.is("^") || next.is(".^"))) {
      const std::string_view symbol = lexer_.take().text;
      value = symbol == "'" ? calculator_.unary(symbol, std::move(value))
                            : calculator_.binary(symbol, value, signed_operand(true));
    }
  }
  --depth_;
  return value;
}

Matrix Evaluator::enclosed(bool in_brackets) {
  const bool outer = std::exchange(in_brackets_, in_brackets);
  Matrix value = expression();
  in_brackets_ = outer;
  return value;
}

Matrix Evaluator::primary() {
  const Token& token = lexer_.peek();
  if (token.kind == Kind::number) {
    const auto number = parse_number(token.text);
    if (!number) {
      throw Refusal{in_quotes(token.text) + " is out of range"};
    }
    calculator_.spend(1);
    lexer_.take();
    return Matrix::scalar(*number);
  }
  if (end_ && lexer_.accept("end")) {
    return Matrix::scalar(static_cast<double>(*end_));
  }
  if (token.kind == Kind::name) {
    return named();
  }
  if (lexer_.accept("[")) {
    return literal();
  }
  expect("(");
  Matrix value = enclosed(false);
  expect(")");
  return value;
}

bool Evaluator::accept_call() {
  return !(in_brackets_ && lexer_.peek().space_before) && lexer_.accept("(");
}

Matrix Evaluator::named() {
  const std::string name = dotted_name();
  if (const Matrix* variable = lookup(name)) {
    if (accept_call()) {
      return calculator_.select(*variable, subscripts(*variable));
    }
    calculator_.spend(static_cast<double>(variable->values.size()));
    return *variable;
  }
  std::vector<Matrix> arguments;
  if (accept_call() && !lexer_.accept(")")) {
    do {
      arguments.push_back(enclosed(false));
    } while (lexer_.accept(","));
    expect(")");
  }
  return calculator_.call(name, arguments);
}

Subscripts Evaluator::subscripts(const Matrix& matrix) {
  const auto outer = end_;
  Subscripts result;
  do {
    const bool is_only_index = result.empty() && matrix.rows == 1 && !has_second_index(lexer_);
    end_ = result.empty() && !is_only_index ? matrix.rows : matrix.columns;
    result.push_back(lexer_.accept(":") ? std::nullopt : std::optional(enclosed(false)));
  } while (lexer_.accept(","));
  expect(")");
  end_ = outer;
  return result;
}

Matrix Evaluator::literal() {
  Matrix matrix;
  const Token& next = lexer_.peek();
  const auto row_ends = [&] { return next.is(";") || next.is("]") || next.kind == Kind::line_end; };
  while (true) {
    Matrix row;
    const int line = next.line;
    while (!row_ends()) {
      calculator_.append_right(row, enclosed(true));
      if (!lexer_.accept(",") && !row_ends() && !next.space_before) {
        throw unexpected();
      }
    }
    calculator_.append_below(matrix, row, line);
    if (lexer_.take().is("]")) {
      return matrix;
    }
  }
}

}  // namespace gridbrace::matlab
