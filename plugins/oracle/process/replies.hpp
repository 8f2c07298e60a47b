/// Reads the lines that a worker writes. Pure functions of text, which trust none of it.
#pragma once

#include <gridbrace/oracle.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace gridbrace::process {

inline constexpr std::string_view protocol = "gridbrace-oracle/1";
inline constexpr size_t max_line_bytes = size_t{16} << 20U;
inline constexpr int max_nesting = 8;
/// Values are clipped to this size, so that their sums and slopes stay finite.
inline constexpr double largest_value = 1e12;

/// A worker broke the protocol. The text completes a sentence that starts with its name.
struct Fault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The reply to the set-up.
struct Description {
  bool takes_steps = true;
  std::vector<sdk::Constraint> constraints;
  std::vector<uint8_t> reads_column;
  double seconds_per_point = 0.01;
  std::string version;
  bool knows_load_detail = false;            ///< as in load_detail.h
  std::vector<std::string> knows_additions;  ///< as in additions.h
  std::vector<std::string> files;
  /// All that two workers of one oracle must agree on, as one text.
  std::string signature;
};

/// The reply to a point.
struct Reply {
  std::vector<double> values;  ///< finite
  std::vector<std::string> files;
};

/// Throws Fault, or sdk::BadInput if the worker refuses the case or the options.
[[nodiscard]] Description parse_description(std::string_view line,
                                            const std::vector<std::string>& columns, size_t steps);

/// Throws the same.
[[nodiscard]] Reply parse_reply(std::string_view line, uint64_t id, size_t value_count);

/// Whether a line starts as a JSON object with a key does, unlike a program's banner.
[[nodiscard]] bool looks_like_reply(std::string_view line);

/// Foreign text made fit for a message: shortened, and without control characters.
[[nodiscard]] std::string printable(std::string_view text, size_t max_bytes);

}  // namespace gridbrace::process
