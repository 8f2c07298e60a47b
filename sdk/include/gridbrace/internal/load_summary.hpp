/// The summary of a case's individual loads that older plugins read, and what it leaves out. See
/// load_detail.h. This header is no part of the SDK's promises.
#pragma once

#include <cmath>
#include <functional>
#include <gridbrace/loads.hpp>
#include <gridbrace/naming.hpp>
#include <mutex>
#include <set>

namespace gridbrace::internal {

/// For each bus, the sum of its individual loads, at constant power. The sum is sheddable only if
/// all of them are, and has their highest priority. A bus without load has empty series.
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

/// One kind of thing that is left out, and the elements that have it.
struct Omission {
  const char* what;
  std::string first_element = {};
  size_t count = 0;

  void note_if(bool applies, auto&& element) {
    if (applies && count++ == 0) {
      first_element = element();
    }
  }
};

/// Whether a bus's summed Q is a multiple of the profile that summarise_loads gives it.
[[nodiscard]] inline bool q_follows_p(const IndividualLoad& sum) {
  double pp = 0;
  double pq = 0;
  double qq = 0;
  for (size_t step = 0; step < sum.p_mw.size(); ++step) {
    pp += sum.p_mw[step] * sum.p_mw[step];
    pq += sum.p_mw[step] * sum.q_mvar[step];
    qq += sum.q_mvar[step] * sum.q_mvar[step];
  }
  return pq * pq >= (1 - 1e-12) * pp * qq;  // equality in Cauchy and Schwarz's inequality
}

[[nodiscard]] inline std::vector<Omission> summary_omissions(const Case& grid_case) {
  Omission voltage{"the dependence on voltage of the load at"};
  Omission shape{"the own shape of the reactive load at"};
  Omission shedding{"the shedding of only a part of the load at"};
  Omission reactive{"the fixed reactive power of"};
  const std::vector<IndividualLoad> sums = loads_summed_by_bus(grid_case);
  std::vector<bool> has_zip(sums.size());
  std::vector<bool> sheds_apart(sums.size());
  for (const IndividualLoad& load : grid_case.individual_loads) {
    const IndividualLoad& sum = sums[load.bus];
    has_zip[load.bus] = has_zip[load.bus] || depends_on_voltage(load);
    sheds_apart[load.bus] = sheds_apart[load.bus] ||
                            (load.sheddable && (!sum.sheddable || load.priority != sum.priority));
  }
  const bool sheds = std::ranges::any_of(grid_case.outages, &Outage::shedding);
  for (size_t bus = 0; bus < sums.size(); ++bus) {
    const auto name = [&] { return bus_in_words(grid_case.network, bus); };
    voltage.note_if(has_zip[bus], name);
    shape.note_if(!q_follows_p(sums[bus]), name);
    shedding.note_if(sheds && sheds_apart[bus], name);
  }
  const auto note_unit = [&](const auto& unit) {
    reactive.note_if(has_fixed_mvar(unit), [&] { return unit.name; });
  };
  std::ranges::for_each(grid_case.storages, note_unit);
  std::ranges::for_each(grid_case.renewables, note_unit);
  std::vector<Omission> found{voltage, shape, shedding, reactive};
  std::erase_if(found, [](const Omission& omission) { return omission.count == 0; });
  return found;
}

/// The warning for an oracle that reads only the summary, or "" if the summary is exact. Each
/// warning is given once per process, since every window and every random draw of a case creates
/// an oracle of its own.
[[nodiscard]] inline std::string new_summary_warning(const Case& grid_case,
                                                     const std::string& oracle) {
  static std::mutex mutex;
  static std::set<std::string> given;
  const std::scoped_lock lock(mutex);
  std::string list;
  for (const auto& [what, first_element, count] : summary_omissions(grid_case)) {
    if (given.insert(oracle + '\n' + grid_case.name + '\n' + what).second) {
      list += (list.empty() ? "" : "; ") + (what + (" " + first_element)) +
              (count > 1 ? " and " + std::to_string(count - 1) + " more" : "");
    }
  }
  return list.empty() ? list
                      : oracle + " may judge this case without " + list +
                            ". If it reads these or has no need of them, let it declare "
                            "knows_load_detail: see \"Individual loads\" in docs/plugins.md.";
}

}  // namespace gridbrace::internal
