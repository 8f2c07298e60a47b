#include "support/error.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

namespace gridbrace {
namespace {

std::string compose(const Location& where, std::string_view cause, std::string_view remedy) {
  std::string message = where.file.empty() ? "" : where.text() + ": ";
  message += cause;
  if (!remedy.empty()) {
    message += '\n';
    message += remedy;
  }
  return message;
}

/// Two letters that have changed places count as one edit.
size_t edit_distance(std::string_view a, std::string_view b) {
  const auto lower = [](char letter) { return std::tolower(static_cast<unsigned char>(letter)); };
  const auto same = [&](size_t i, size_t j) { return lower(a[i - 1]) == lower(b[j - 1]); };
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<size_t> last = row;
  std::vector<size_t> before_last = row;
  for (size_t i = 1; i <= a.size(); ++i) {
    std::swap(before_last, last);
    std::swap(last, row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j - 1] + (same(i, j) ? 0 : 1), last[j] + 1, row[j - 1] + 1});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
        row[j] = std::min(row[j], before_last[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string Location::text() const { return line > 0 ? file + ":" + std::to_string(line) : file; }

InputError::InputError(const Location& where, std::string_view cause, std::string_view remedy)
    : std::runtime_error(compose(where, cause, remedy)) {}

PluginError::PluginError(const Location& where, std::string_view cause, std::string_view remedy)
    : std::runtime_error(compose(where, cause, remedy)) {}

std::string suggest(std::string_view given, const std::vector<std::string>& known) {
  if (known.empty()) {
    return "Remove it: none is expected here.";
  }
  // The work grows with the product of two lengths, and a damaged file may hold any length.
  constexpr size_t longest_compared = 200;
  given = given.substr(0, longest_compared);
  std::vector<size_t> distances;
  for (const std::string_view name : known) {
    const size_t edits = edit_distance(given, name.substr(0, longest_compared));
    // A name that only lacks its unit ("cost" for "cost_per_mwh") is a near miss.
    const bool abbreviates = given.size() >= 3 && name.starts_with(given);
    distances.push_back(abbreviates ? std::min<size_t>(edits, 2) : edits);
  }
  const auto nearest = std::min_element(distances.begin(), distances.end());
  if (*nearest <= std::max<size_t>(2, given.size() / 2)) {
    return "Did you mean \"" + known[nearest - distances.begin()] + "\"?";
  }
  constexpr size_t max_listed = 30;
  std::string list = "Use one of: " + known.front();
  for (size_t i = 1; i < std::min(known.size(), max_listed); ++i) {
    list += ", " + known[i];
  }
  return list + (known.size() > max_listed ? ", ..." : ".");
}

}  // namespace gridbrace
