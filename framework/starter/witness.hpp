/// A plain schedule that shows a starter case to be feasible, or shows what it lacks.
#pragma once

#include "host/plugin_choice.hpp"
#include "model/schedule.hpp"
#include "network/network_file.hpp"

namespace gridbrace::starter {

/// How far a schedule is from holding. Both are 0 if it holds.
struct Shortfall {
  double of_units = 0;    ///< which no wider band or higher branch rating would remove
  double of_network = 0;  ///< an overload as a share, or ten times a voltage violation in pu

  auto operator<=>(const Shortfall&) const = default;
};

struct Witness {
  Schedule schedule;
  Shortfall shortfall;  ///< the worst of each over all steps
  /// By bus, over the steps and scenarios. A bus that is never live has NaN.
  std::vector<double> min_vm_pu = {};
  std::vector<double> max_vm_pu = {};
  std::vector<double> max_loading = {};  ///< by branch
};

/// Leaves the storages at their level, which makes the steps independent, and gives each step the
/// best of a few dozen dispatches. The case's last `backups` generators run throughout; the others
/// are those of `file`. It gives up, with a shortfall and nothing else, if its units cannot carry a
/// step.
[[nodiscard]] Witness find_witness(const Case& grid_case, size_t backups, const NetworkFile& file,
                                   const std::vector<PluginChoice>& oracles);

/// Whether a schedule passes a fresh, full audit.
[[nodiscard]] bool passes_audit(const Case& grid_case, const Schedule& schedule,
                                const std::vector<PluginChoice>& oracles);

}  // namespace gridbrace::starter
