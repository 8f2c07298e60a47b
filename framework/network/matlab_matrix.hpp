/// Real matrices with MATLAB's rules for arithmetic and indexing.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gridbrace::matlab {

struct Matrix {
  size_t rows = 0;
  size_t columns = 0;
  std::vector<double> values;  ///< row by row
  std::vector<int> row_lines;  ///< where each row was written; empty for a computed matrix
  bool logical = false;        ///< as an index, it is a mask

  [[nodiscard]] static Matrix scalar(double value) { return {1, 1, {value}}; }
  [[nodiscard]] double at(size_t row, size_t column) const {
    return values[row * columns + column];
  }
};

/// Why a statement cannot be evaluated. The interpreter adds the place.
struct Refusal {
  std::string cause;
};

/// An empty optional is a bare colon.
using Subscripts = std::vector<std::optional<Matrix>>;

/// The operations. They share one allowance of work, so that no file takes long. Each may throw a
/// Refusal.
class Calculator {
 public:
  void spend(double values);

  Matrix filled(double rows, double columns, double value);
  Matrix range(const Matrix& first, const Matrix& step, const Matrix& last);
  Matrix unary(std::string_view symbol, Matrix operand);
  Matrix binary(std::string_view symbol, const Matrix& left, const Matrix& right);
  Matrix call(std::string_view function, const std::vector<Matrix>& arguments);

  void append_right(Matrix& matrix, const Matrix& part);
  void append_below(Matrix& matrix, const Matrix& part, int line);

  Matrix select(const Matrix& matrix, const Subscripts& subscripts);
  /// It may add rows. An empty value removes whole rows.
  void assign(Matrix& matrix, const Subscripts& subscripts, const Matrix& value, int line);

 private:
  std::vector<size_t> positions(const std::optional<Matrix>& subscript, size_t extent,
                                size_t max_index);
  void remove_rows(Matrix& matrix, const std::vector<size_t>& rows);

  double spent_ = 0;
};

}  // namespace gridbrace::matlab
