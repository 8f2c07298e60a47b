/// Parsing the JSON files that gridbrace wrote, which may have been damaged since.
#pragma once

#include <algorithm>
#include <nlohmann/json.hpp>

#include "support/error.hpp"

namespace gridbrace::report {

inline constexpr const char* restore_remedy = "Restore the file, or repeat the run that wrote it.";

/// The text with its top-level "audit" emptied, and all lines in their places. An audit may list
/// millions of violations, and no reader needs them. Throws InputError if the text exceeds the
/// limits on nesting and values.
[[nodiscard]] std::string without_audit(std::string_view text, const Location& file);

/// Parses all but the audit. Throws InputError.
template <class Json>
[[nodiscard]] Json parse_stored_json(std::string_view text, const Location& file) {
  // Not by a parser callback, with which the library takes quadratic time for a list of objects.
  const std::string kept = without_audit(text, file);
  try {
    return Json::parse(kept);
  } catch (const typename Json::parse_error& fault) {
    const std::string_view before = std::string_view(kept).substr(0, fault.byte);
    throw InputError({file.file, 1 + static_cast<int>(std::ranges::count(before, '\n'))},
                     "this is not valid JSON.", restore_remedy);
  } catch (const typename Json::out_of_range&) {
    throw InputError(file, "it holds a number that is too large.", restore_remedy);
  }
}

/// Reads and parses a file that must state this format. Throws InputError.
[[nodiscard]] nlohmann::json read_stored_json(const std::string& path, const char* format);

}  // namespace gridbrace::report
