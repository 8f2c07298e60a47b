/// Sets of steps as spans, and in words.
#pragma once

#include <gridbrace/case.hpp>

namespace gridbrace {

/// Both ends are included.
struct StepSpan {
  int first = 0;
  int last = 0;
};

/// The steps may come in any order, and more than once. GB_NO_STEP is ignored.
[[nodiscard]] std::vector<StepSpan> spans_of(std::vector<int> steps);

/// "step 3", or "steps 0 to 5, 7"; "" for none.
[[nodiscard]] std::string describe_steps(std::vector<int> steps);

/// "from 08:00 to 12:00 and from 17:00 to 18:00 (steps 8 to 11, 17)", or "in steps 8 to 11, 17" if
/// the case has no times; "" for none. Many spans are only counted.
[[nodiscard]] std::string describe_times(const Case& grid_case, std::vector<int> steps);

}  // namespace gridbrace
