/// The loads of a case, whether it states them by bus and group or one by one.
#pragma once

#include <algorithm>
#include <gridbrace/case.hpp>
#include <string_view>

namespace gridbrace {

/// One load, which points into its case. Either `individual` is set, or `nominal` and `profile`
/// describe it.
struct LoadView {
  int bus = 0;
  std::string_view group = {};  ///< empty for none
  bool sheddable = false;
  int priority = 0;
  const IndividualLoad* individual = nullptr;
  const Bus* nominal = nullptr;
  const Series* profile = nullptr;  ///< null for a bus in no group

  /// The power that it draws at a voltage of 1 pu.
  [[nodiscard]] double mw(size_t step) const {
    return individual != nullptr ? individual->p_mw[step] : nominal->load_mw * factor(step);
  }
  [[nodiscard]] double mvar(size_t step) const {
    return individual != nullptr ? individual->q_mvar[step] : nominal->load_mvar * factor(step);
  }
  [[nodiscard]] bool has_active_power() const {
    return individual != nullptr
               ? std::ranges::any_of(individual->p_mw, [](double value) { return value != 0; })
               : nominal->load_mw != 0;
  }

 private:
  [[nodiscard]] double factor(size_t step) const {
    return profile != nullptr ? (*profile)[step] : 1;
  }
};

/// All loads of a case: its individual loads or, if it has none, the nominal load of each bus that
/// has one. The views are valid as long as the case is.
[[nodiscard]] inline std::vector<LoadView> load_views(const Case& grid_case) {
  std::vector<LoadView> views;
  for (const IndividualLoad& load : grid_case.individual_loads) {
    views.push_back({load.bus, load.group, load.sheddable, load.priority, &load});
  }
  if (!views.empty()) {
    return views;
  }
  for (const Bus& bus : grid_case.network.buses) {
    views.push_back({.bus = static_cast<int>(views.size()), .nominal = &bus});
  }
  for (const LoadGroup& group : grid_case.loads) {
    for (const int bus : group.buses) {
      views[bus] = {bus,     group.name,         group.sheddable, group.priority,
                    nullptr, views[bus].nominal, &group.profile};
    }
  }
  std::erase_if(views, [](const LoadView& view) {
    return view.nominal->load_mw == 0 && view.nominal->load_mvar == 0;
  });
  return views;
}

[[nodiscard]] inline bool depends_on_voltage(const IndividualLoad& load) {
  return load.p_impedance_share != 0 || load.p_current_share != 0 || load.q_impedance_share != 0 ||
         load.q_current_share != 0;
}

/// Whether a storage or a renewable has a non-zero q_mvar or mvar_per_mw.
template <class Unit>
[[nodiscard]] bool has_fixed_mvar(const Unit& unit) {
  return unit.mvar_per_mw != 0 ||
         std::ranges::any_of(unit.q_mvar, [](double mvar) { return mvar != 0; });
}

}  // namespace gridbrace
