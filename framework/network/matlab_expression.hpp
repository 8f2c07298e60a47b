/// Evaluates MATLAB expressions over real matrices.
#pragma once

#include <map>

#include "network/matlab_lexer.hpp"
#include "network/matlab_matrix.hpp"

namespace gridbrace::matlab {

struct Variable {
  Matrix value;
  int line = 0;                         ///< of its last assignment
  std::string unknown;                  ///< why its value could not be worked out, or ""
  std::vector<std::string> texts = {};  ///< of a cell array, whose value is unknown
};

/// A field has its dotted name: "mpc.bus".
using Variables = std::map<std::string, Variable, std::less<>>;

/// Reads from a lexer that it shares with the caller. Each call may throw a Refusal.
class Evaluator {
 public:
  Evaluator(Lexer& lexer, const Variables& variables, Calculator& calculator)
      : lexer_(lexer), variables_(variables), calculator_(calculator) {}

  Matrix expression() { return operation(0); }
  std::string dotted_name();
  /// What follows the "(" after a matrix, up to and with the ")".
  Subscripts subscripts(const Matrix& matrix);
  /// nullptr if nothing has this name.
  [[nodiscard]] const Matrix* lookup(const std::string& name) const;
  void expect(std::string_view symbol);
  [[nodiscard]] Refusal unexpected() const;

 private:
  [[nodiscard]] int precedence() const;
  Matrix operation(int weakest);
  Matrix signed_operand(bool is_exponent);
  Matrix primary();
  Matrix named();
  Matrix literal();
  Matrix enclosed(bool in_brackets);
  bool accept_call();

  Lexer& lexer_;
  const Variables& variables_;
  Calculator& calculator_;
  bool in_brackets_ = false;   ///< where blanks separate values
  std::optional<size_t> end_;  ///< what `end` means in the innermost index
  size_t depth_ = 0;
};

}  // namespace gridbrace::matlab
