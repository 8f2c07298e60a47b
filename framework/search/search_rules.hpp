/// The `search` section of a pipeline: how the host spends its time on each round's MILP.
#pragma once

namespace gridbrace {

struct SearchRules {
  /// Search around the last answer with small MILPs, in place of one solve of the whole model.
  bool neighbourhoods = false;
  /// Scales the work limits of that search.
  double effort = 1;
};

}  // namespace gridbrace
