#include "network/matlab_matrix.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <numeric>

#include "support/input_limits.hpp"

namespace gridbrace::matlab {
namespace {

double scalar_of(const Matrix& matrix) {
  if (matrix.values.size() != 1) {
    throw Refusal{"a single number is needed here"};
  }
  return matrix.values[0];
}

/// A result that MATLAB would give as a complex number comes out as NaN here.
double real_result(double result, double argument) {
  if (std::isnan(result) && std::isfinite(argument)) {
    throw Refusal{"the result is not a real number"};
  }
  return result;
}

struct Operator {
  double (*apply)(double, double);
  bool logical = false;
};

Operator find_operator(std::string_view symbol) {
  static const std::map<std::string_view, Operator> operators = {
      {"+", {[](double a, double b) { return a + b; }}},
      {"-", {[](double a, double b) { return a - b; }}},
      {"*", {[](double a, double b) { return a * b; }}},
      {"/", {[](double a, double b) { return a / b; }}},
      {"^", {[](double a, double b) { return real_result(std::pow(a, b), a); }}},
      {"==", {[](double a, double b) -> double { return a == b; }, true}},
      {"~=", {[](double a, double b) -> double { return a != b; }, true}},
      {"<", {[](double a, double b) -> double { return a < b; }, true}},
      {"<=", {[](double a, double b) -> double { return a <= b; }, true}},
      {">", {[](double a, double b) -> double { return a > b; }, true}},
      {">=", {[](double a, double b) -> double { return a >= b; }, true}},
      {"&", {[](double a, double b) -> double { return a != 0 && b != 0; }, true}},
      {"|", {[](double a, double b) -> double { return a != 0 || b != 0; }, true}}};
  const bool has_prefix = symbol.starts_with('.') || symbol == "&&" || symbol == "||";
  return operators.at(symbol.substr(has_prefix ? 1 : 0));
}

using Function = double (*)(double);

Function find_elementwise(std::string_view name) {
  static const std::map<std::string_view, Function> functions = {
      {"abs", [](double x) { return std::abs(x); }},
      {"sqrt", [](double x) { return std::sqrt(x); }},
      {"exp", [](double x) { return std::exp(x); }},
      {"log", [](double x) { return std::log(x); }},
      {"round", [](double x) { return std::round(x); }},
      {"sin", [](double x) { return std::sin(x); }},
      {"cos", [](double x) { return std::cos(x); }},
      {"tan", [](double x) { return std::tan(x); }},
      {"asin", [](double x) { return std::asin(x); }},
      {"acos", [](double x) { return std::acos(x); }},
      {"atan", [](double x) { return std::atan(x); }},
      {"isinf", [](double x) -> double { return std::isinf(x); }},
      {"isnan", [](double x) -> double { return std::isnan(x); }}};
  const auto found = functions.find(name);
  return found != functions.end() ? found->second : nullptr;
}

std::optional<double> find_constant(std::string_view name) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  static const std::map<std::string_view, double> constants = {
      {"pi", std::numbers::pi}, {"Inf", infinity}, {"inf", infinity}, {"NaN", std::nan("")},
      {"nan", std::nan("")},    {"true", 1},       {"false", 0}};
  const auto found = constants.find(name);
  return found != constants.end() ? std::optional(found->second) : std::nullopt;
}

Refusal size_mismatch(const Matrix& left, const Matrix& right) {
  return {fmt::format("the sizes {}x{} and {}x{} do not agree", left.rows, left.columns, right.rows,
                      right.columns)};
}

}  // namespace

void Calculator::spend(double values) {
  spent_ += values;
  if (!(spent_ <= static_cast<double>(input_limits::matlab_values))) {
    throw Refusal{fmt::format("the statements handle more than the limit of {} numbers",
                              input_limits::matlab_values)};
  }
}

Matrix Calculator::filled(double rows, double columns, double value) {
  if (!(rows >= 0 && columns >= 0) || rows != std::floor(rows) || columns != std::floor(columns)) {
    throw Refusal{"a size must be a whole number"};
  }
  spend(std::max(rows, 1.0) * std::max(columns, 1.0));
  return {static_cast<size_t>(rows), static_cast<size_t>(columns),
          std::vector<double>(static_cast<size_t>(rows * columns), value)};
}

Matrix Calculator::range(const Matrix& first, const Matrix& step, const Matrix& last) {
  const double intervals = (scalar_of(last) - scalar_of(first)) / scalar_of(step);
  Matrix result = filled(1, std::max(std::floor(intervals + 1e-10) + 1, 0.0), scalar_of(first));
  for (size_t i = 0; i < result.columns; ++i) {
    result.values[i] += static_cast<double>(i) * step.values[0];
  }
  return result;
}

Matrix Calculator::unary(std::string_view symbol, Matrix operand) {
  spend(static_cast<double>(operand.values.size()));
  if (symbol == "'") {
    Matrix turned{operand.columns, operand.rows, operand.values, {}, operand.logical};
    for (size_t i = 0; i < turned.values.size(); ++i) {
      turned.values[i] = operand.at(i % turned.columns, i / turned.columns);
    }
    return turned;
  }
  operand.logical = symbol == "~";
  for (double& value : operand.values) {
    value = operand.logical ? static_cast<double>(value == 0) : symbol == "-" ? -value : value;
  }
  return operand;
}

Matrix Calculator::binary(std::string_view symbol, const Matrix& left, const Matrix& right) {
  const bool left_scalar = left.values.size() == 1;
  const bool right_scalar = right.values.size() == 1;
  if ((symbol == "*" && !left_scalar && !right_scalar) || (symbol == "/" && !right_scalar) ||
      (symbol == "^" && !(left_scalar && right_scalar))) {
    throw Refusal{fmt::format("\"{0}\" on matrices is not supported, only \".{0}\"", symbol)};
  }
  const auto extent = [&](size_t a, size_t b) {
    if (a != b && a != 1 && b != 1) {
      throw size_mismatch(left, right);
    }
    return static_cast<double>(a == 1 ? b : a);
  };
  Matrix result = filled(extent(left.rows, right.rows), extent(left.columns, right.columns), 0);
  const Operator operation = find_operator(symbol);
  result.logical = operation.logical;
  for (size_t i = 0; i < result.values.size(); ++i) {
    const size_t row = i / result.columns;
    const size_t column = i % result.columns;
    result.values[i] = operation.apply(left.at(row % left.rows, column % left.columns),
                                       right.at(row % right.rows, column % right.columns));
  }
  return result;
}

Matrix Calculator::call(std::string_view function, const std::vector<Matrix>& arguments) {
  const size_t count = arguments.size();
  if (const auto constant = find_constant(function); constant && count == 0) {
    return {1, 1, {*constant}, {}, function == "true" || function == "false"};
  }
  if (const Function apply = find_elementwise(function); apply != nullptr && count == 1) {
    Matrix result = unary("+", arguments[0]);
    result.logical = function.starts_with("is");
    for (double& value : result.values) {
      value = real_result(apply(value), value);
    }
    return result;
  }
  if ((function == "zeros" || function == "ones") && count == 2) {
    return filled(scalar_of(arguments[0]), scalar_of(arguments[1]), function == "ones" ? 1 : 0);
  }
  if (function == "size" && count == 2) {
    const Matrix size{
        1, 2, {static_cast<double>(arguments[0].rows), static_cast<double>(arguments[0].columns)}};
    return select(size, {arguments[1]});
  }
  if (function == "find" && count == 1 && std::min(arguments[0].rows, arguments[0].columns) <= 1) {
    const Matrix all = range(Matrix::scalar(1), Matrix::scalar(1),
                             Matrix::scalar(static_cast<double>(arguments[0].values.size())));
    return select(arguments[0].rows == 1 ? all : unary("'", all),
                  {binary("~=", arguments[0], Matrix::scalar(0))});
  }
  throw Refusal{
      fmt::format("\"{}\" is neither a variable nor a supported use of a function", function)};
}

void Calculator::append_right(Matrix& matrix, const Matrix& part) {
  if (part.values.empty()) {
    return;
  }
  if (matrix.values.empty()) {
    matrix = part;
    return;
  }
  if (matrix.rows != part.rows) {
    throw size_mismatch(matrix, part);
  }
  matrix.logical = matrix.logical && part.logical;
  if (matrix.rows == 1) {
    matrix.values.insert(matrix.values.end(), part.values.begin(), part.values.end());
  } else {
    Matrix turned = unary("'", matrix);
    append_below(turned, unary("'", part), 0);
    matrix.values = unary("'", turned).values;
  }
  matrix.columns += part.columns;
}

void Calculator::append_below(Matrix& matrix, const Matrix& part, int line) {
  if (part.values.empty()) {
    return;
  }
  if (matrix.rows > 0 && matrix.columns != part.columns) {
    throw Refusal{fmt::format("this row has {} values, but the rows above it have {}", part.columns,
                              matrix.columns)};
  }
  spend(static_cast<double>(part.values.size()));
  matrix.logical = part.logical && (matrix.logical || matrix.rows == 0);
  matrix.values.insert(matrix.values.end(), part.values.begin(), part.values.end());
  matrix.row_lines.insert(matrix.row_lines.end(), part.row_lines.begin(), part.row_lines.end());
  matrix.columns = part.columns;
  matrix.rows += part.rows;
  matrix.row_lines.resize(matrix.rows, line);
}

std::vector<size_t> Calculator::positions(const std::optional<Matrix>& subscript, size_t extent,
                                          size_t max_index) {
  spend(static_cast<double>(subscript ? subscript->values.size() : extent));
  std::vector<size_t> result(subscript ? 0 : extent);
  std::iota(result.begin(), result.end(), 0);
  if (!subscript) {
    return result;
  }
  if (subscript->rows > 1 && subscript->columns > 1) {
    throw Refusal{"a matrix as an index is not supported"};
  }
  for (size_t i = 0; i < subscript->values.size(); ++i) {
    if (subscript->logical && subscript->values[i] == 0) {
      continue;
    }
    const double index = subscript->logical ? static_cast<double>(i + 1) : subscript->values[i];
    if (!(index >= 1 && index <= static_cast<double>(max_index)) || index != std::floor(index)) {
      throw Refusal{fmt::format("the index {} is not one of 1 to {}", index, max_index)};
    }
    result.push_back(static_cast<size_t>(index) - 1);
  }
  return result;
}

Matrix Calculator::select(const Matrix& matrix, const Subscripts& subscripts) {
  if (subscripts.size() == 1 && subscripts[0] && (matrix.rows == 1 || matrix.columns == 1)) {
    return matrix.rows == 1 ? select(matrix, {std::nullopt, subscripts[0]})
                            : select(matrix, {subscripts[0], std::nullopt});
  }
  if (subscripts.size() != 2) {
    throw Refusal{"a matrix needs an index of the form (rows, columns)"};
  }
  const auto rows = positions(subscripts[0], matrix.rows, matrix.rows);
  const auto columns = positions(subscripts[1], matrix.columns, matrix.columns);
  Matrix result = filled(static_cast<double>(rows.size()), static_cast<double>(columns.size()), 0);
  result.logical = matrix.logical;
  for (size_t i = 0; i < result.values.size(); ++i) {
    result.values[i] = matrix.at(rows[i / result.columns], columns[i % result.columns]);
  }
  return result;
}

void Calculator::remove_rows(Matrix& matrix, const std::vector<size_t>& rows) {
  Matrix kept = filled(static_cast<double>(matrix.rows), 1, 1);
  kept.logical = true;
  for (const size_t row : rows) {
    kept.values[row] = 0;
    matrix.row_lines[row] = -1;
  }
  Matrix result = select(matrix, {kept, std::nullopt});
  result.row_lines = std::move(matrix.row_lines);
  std::erase(result.row_lines, -1);
  matrix = std::move(result);
}

void Calculator::assign(Matrix& matrix, const Subscripts& subscripts, const Matrix& value,
                        int line) {
  if (subscripts.size() != 2) {
    throw Refusal{"an assignment needs an index of the form (rows, columns)"};
  }
  matrix.row_lines.resize(matrix.rows, line);
  if (value.rows == 0 && value.columns == 0 && !subscripts[1]) {
    remove_rows(matrix, positions(subscripts[0], matrix.rows, matrix.rows));
    return;
  }
  const auto rows = positions(subscripts[0], matrix.rows, input_limits::branches);
  const auto columns = positions(subscripts[1], matrix.columns, matrix.columns);
  spend(static_cast<double>(rows.size()) * static_cast<double>(columns.size()));
  const size_t count = rows.size() * columns.size();
  const bool both_vectors =
      std::min(rows.size(), columns.size()) <= 1 && std::min(value.rows, value.columns) <= 1;
  if (value.values.size() != 1 &&
      (value.values.size() != count || (value.rows != rows.size() && !both_vectors))) {
    throw size_mismatch({rows.size(), columns.size()}, value);
  }
  const size_t needed = rows.empty() ? 0 : *std::max_element(rows.begin(), rows.end()) + 1;
  if (needed > matrix.rows) {
    append_below(
        matrix,
        filled(static_cast<double>(needed - matrix.rows), static_cast<double>(matrix.columns), 0),
        line);
  }
  matrix.logical = matrix.logical && value.logical;
  for (size_t i = 0; i < count; ++i) {
    matrix.values[rows[i / columns.size()] * matrix.columns + columns[i % columns.size()]] =
        value.values[i % value.values.size()];
  }
}

}  // namespace gridbrace::matlab
