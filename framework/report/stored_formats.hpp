/// The format tags of the files that are written and read back. A later release may add keys under
/// the same tag, so readers pass over those they do not know. Any other change needs a new tag.
#pragma once

#include <string>
#include <string_view>

#include "support/input_files.hpp"
#include "support/text.hpp"

namespace gridbrace::stored_format {

inline constexpr const char* result = "gridbrace-result/1";
inline constexpr const char* report = "gridbrace-report/1";
inline constexpr const char* experiment = "gridbrace-experiment-result/1";
inline constexpr const char* job = "gridbrace-experiment-job/1";
inline constexpr const char* row = "gridbrace-experiment-row/1";

/// Throws InputError unless the file at `path` states the format that is expected of it.
inline void demand(const std::string& path, std::string_view stated, const std::string& expected) {
  if (stated != expected) {
    throw InputError(
        {display_path(path)},
        "its format is " + in_quotes(stated) + ", but this gridbrace reads " + expected + ".",
        "Use the version of gridbrace that wrote it or a later one, or name another folder.");
  }
}

}  // namespace gridbrace::stored_format
