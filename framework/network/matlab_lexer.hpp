/// Splits MATLAB text into tokens, one at a time.
#pragma once

#include <algorithm>
#include <string_view>

#include "support/text.hpp"

namespace gridbrace::matlab {

struct Token {
  enum class Kind { end_of_text, line_end, number, name, string, symbol };

  Kind kind = Kind::end_of_text;
  std::string_view text;  ///< of a string, without its quotes
  int line = 1;
  bool space_before = false;
  bool space_after = false;

  [[nodiscard]] bool is(std::string_view spelling) const {
    return kind != Kind::string && text == spelling;
  }
};

/// A copy remembers the position, which is how the parser looks ahead.
class Lexer {
 public:
  explicit Lexer(std::string_view text) : rest_(text) {
    skip_block_comments();
    take();
  }

  [[nodiscard]] const Token& peek() const { return next_; }

  Token take() {
    const Token taken = next_;
    const bool spaced = skip_blanks();
    const bool follows_value = taken.kind == Token::Kind::number ||
                               taken.kind == Token::Kind::name || taken.is(")") || taken.is("]") ||
                               taken.is("}") || taken.is("'");
    next_ = {.line = line_, .space_before = spaced};
    scan(follows_value && !spaced);
    next_.space_after = at(0) == ' ' || at(0) == '\t' || rest_.starts_with("...");
    return taken;
  }

  bool accept(std::string_view spelling) {
    const bool found = next_.is(spelling);
    if (found) {
      take();
    }
    return found;
  }

 private:
  [[nodiscard]] char at(size_t index) const { return index < rest_.size() ? rest_[index] : '\0'; }
  [[nodiscard]] size_t line_length() const { return std::min(rest_.find('\n'), rest_.size()); }

  void skip_line() {
    rest_.remove_prefix(std::min(line_length() + 1, rest_.size()));
    ++line_;
  }

  void skip_block_comments() {
    for (int depth = 0; !rest_.empty(); skip_line()) {
      const std::string_view line = trimmed(rest_.substr(0, line_length()));
      if (line == "%{" || line == "#{") {
        ++depth;
      } else if (depth == 0) {
        return;
      } else if (line == "%}" || line == "#}") {
        --depth;
      }
    }
  }

  bool skip_blanks() {
    const size_t before = rest_.size();
    while (true) {
      if (at(0) == ' ' || at(0) == '\t' || at(0) == '\r') {
        rest_.remove_prefix(1);
      } else if (rest_.starts_with("\u00A0")) {
        rest_.remove_prefix(2);
      } else if (at(0) == '%' || at(0) == '#') {
        rest_.remove_prefix(line_length());
      } else if (rest_.starts_with("...")) {
        skip_line();
      } else {
        return rest_.size() != before;
      }
    }
  }

  [[nodiscard]] size_t number_length() const {
    size_t length = 0;
    const auto skip_digits = [&] {
      while (is_digit(at(length))) {
        ++length;
      }
    };
    skip_digits();
    // In "2./x" the point belongs to the operator.
    if (at(length) == '.' && std::string_view("*/^.").find(at(length + 1)) == std::string::npos) {
      ++length;
      skip_digits();
    }
    const size_t sign = at(length + 1) == '+' || at(length + 1) == '-' ? 1 : 0;
    if ((at(length) == 'e' || at(length) == 'E') && is_digit(at(length + 1 + sign))) {
      length += 1 + sign;
      skip_digits();
    }
    return length;
  }

  /// 0 if the string does not end on its line.
  [[nodiscard]] size_t string_length() const {
    for (size_t i = 1; i < rest_.size() && at(i) != '\n'; ++i) {
      if (at(i) == at(0) && at(++i) != at(0)) {
        return i;
      }
    }
    return 0;
  }

  void cut(Token::Kind kind, size_t length) {
    next_.kind = kind;
    next_.text = rest_.substr(0, length);
    rest_.remove_prefix(length);
  }

  void scan(bool quote_transposes) {
    const char first = at(0);
    size_t length = 1;
    if (rest_.empty()) {
      next_.kind = Token::Kind::end_of_text;
    } else if (first == '\n') {
      cut(Token::Kind::line_end, 1);
      ++line_;
      skip_block_comments();
    } else if (is_digit(first) || (first == '.' && is_digit(at(1)))) {
      cut(Token::Kind::number, number_length());
    } else if (is_letter(first)) {
      while (is_letter(at(length)) || is_digit(at(length)) || at(length) == '_') {
        ++length;
      }
      cut(Token::Kind::name, length);
    } else if ((first == '"' || (first == '\'' && !quote_transposes)) && string_length() > 0) {
      cut(Token::Kind::string, string_length());
      next_.text = next_.text.substr(1, next_.text.size() - 2);
    } else {
      for (const char* pair : {".*", "./", ".^", "==", "~=", "<=", ">=", "&&", "||"}) {
        length = rest_.starts_with(pair) ? 2 : length;
      }
      while ((static_cast<unsigned char>(at(length)) & 0xC0U) == 0x80U) {
        ++length;  // the rest of a UTF-8 character
      }
      cut(Token::Kind::symbol, length);
    }
  }

  std::string_view rest_;
  int line_ = 1;
  Token next_;
};

}  // namespace gridbrace::matlab
