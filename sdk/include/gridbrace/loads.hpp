/// The loads of a case, whether it states them by bus and group or one by one.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <gridbrace/case.hpp>
#include <string_view>

namespace gridbrace {

/// One load. It borrows from its case.
struct LoadView {
  int bus = 0;
  std::string_view group = {};  ///< empty for none
  bool sheddable = false;
  int priority = 0;
  const IndividualLoad* individual = nullptr;  ///< or else the next two describe it
  const Bus* nominal = nullptr;
  const Series* profile = nullptr;  ///< null for a bus in no group

  /// At 1 pu.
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

/// The individual loads, or in a case without any the nominal load of each bus that has one.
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

/// Whether a storage or a renewable holds a reactive power or a power factor other than 0 Mvar.
template <class Unit>
[[nodiscard]] bool has_fixed_mvar(const Unit& unit) {
  return unit.mvar_per_mw != 0 ||
         std::ranges::any_of(unit.q_mvar, [](double mvar) { return mvar != 0; });
}

/// By bus: its individual loads as one at constant power, which is sheddable only if all of them
/// are, and then with the last of them. A bus without load has empty series.
[[nodiscard]] inline std::vector<IndividualLoad> loads_summed_by_bus(const Case& grid_case) {
  std::vector<IndividualLoad> sums(grid_case.network.buses.size());
  for (const IndividualLoad& load : grid_case.individual_loads) {
    IndividualLoad& sum = sums[load.bus];
    if (sum.p_mw.empty()) {
      sum = {"", load.bus, load.p_mw, load.q_mvar, "", load.sheddable, load.priority};
      continue;
    }
    std::ranges::transform(sum.p_mw, load.p_mw, sum.p_mw.begin(), std::plus());
    std::ranges::transform(sum.q_mvar, load.q_mvar, sum.q_mvar.begin(), std::plus());
    sum.sheddable = sum.sheddable && load.sheddable;
    sum.priority = std::max(sum.priority, load.priority);
  }
  return sums;
}

/// Rewrites `loads` and the buses' nominal loads as a summary of the individual loads, if there are
/// any, for plugins that read only those. Each bus with load gets a group of its own, whose profile
/// gives its P exactly. It keeps its nominal P, or gets its peak if it has none. The nominal Q is
/// the least-squares fit of its Q to that profile. Where P is always 0, the profile follows Q.
inline void summarise_loads(Case& grid_case) {
  if (grid_case.individual_loads.empty()) {
    return;
  }
  const auto peak = [](const Series& values) {
    return *std::ranges::max_element(values, {}, [](double value) { return std::abs(value); });
  };
  grid_case.loads.clear();
  const std::vector<IndividualLoad> sums = loads_summed_by_bus(grid_case);
  for (size_t index = 0; index < sums.size(); ++index) {
    const IndividualLoad& sum = sums[index];
    Bus& bus = grid_case.network.buses[index];
    if (sum.p_mw.empty()) {
      bus.load_mw = bus.load_mvar = 0;
      continue;
    }
    const double peak_mw = peak(sum.p_mw);
    bus.load_mw = bus.load_mw != 0 && peak_mw != 0 ? bus.load_mw : peak_mw;
    Series profile = bus.load_mw != 0 ? sum.p_mw : sum.q_mvar;
    const double scale = bus.load_mw != 0 ? bus.load_mw : peak(profile);
    double overlap = 0;
    double square = 0;
    for (size_t step = 0; step < profile.size() && scale != 0; ++step) {
      profile[step] /= scale;
      overlap += profile[step] * sum.q_mvar[step];
      square += profile[step] * profile[step];
    }
    bus.load_mvar = square > 0 ? overlap / square : 0;
    grid_case.loads.push_back({"bus " + std::to_string(bus.id),
                               {sum.bus},
                               std::move(profile),
                               sum.sheddable,
                               sum.priority});
  }
}

}  // namespace gridbrace
