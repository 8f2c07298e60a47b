/// The lines that a worker is sent.
#pragma once

#include <gridbrace/setup.hpp>
#include <string>
#include <vector>

namespace gridbrace::process {

/// The names of a point's columns: "DG1.on", "grid.mw".
[[nodiscard]] std::vector<std::string> column_names(const sdk::Setup& setup);

/// The user's options, on their way to the worker.
struct UserOptions {
  std::string json;                ///< an object, on one line
  std::vector<std::string> texts;  ///< all its text values, any of which may name a file
};
/// Throws sdk::BadInput unless the text is a JSON object.
[[nodiscard]] UserOptions read_user_options(const std::string& text);

[[nodiscard]] std::string setup_request(const sdk::Setup& setup, const UserOptions& options);

/// Of a single step, or with GB_NO_STEP of a schedule.
[[nodiscard]] std::string point_request(uint64_t id, int step, std::span<const double> values,
                                        size_t point_width);

}  // namespace gridbrace::process
