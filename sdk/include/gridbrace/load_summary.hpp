/// What the summary of a case's individual loads leaves out. See load_detail.h.
#pragma once

#include <gridbrace/loads.hpp>
#include <gridbrace/naming.hpp>
#include <mutex>
#include <set>

namespace gridbrace::detail {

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

/// The warning for an oracle that reads only the summary. It is "" if that is exact, or if this
/// process has had it before, since each window and each random draw of a case has its own oracle.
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

}  // namespace gridbrace::detail
