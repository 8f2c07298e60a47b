#include "case/starter_case.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "config/document.hpp"

namespace gridbrace {
namespace {

using Kind = SourceDetails::Kind;

/// Half the width of a generator's Q(U) curve around its setpoint.
constexpr double droop_band_pu = 0.02;
/// The lowest value of the placeholder load profile.
constexpr double lightest_load = 0.35;

/// Up to two significant digits, so that a placeholder looks like one.
double rounded_up(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return std::ceil(value / unit - 1e-9) * unit;
}

/// Files write 9999 or 1e9 for "no limit", and 0 for "not known".
double stated_or(std::optional<double> value, double fallback) {
  return value && *value > 0 && *value < 9999 ? *value : fallback;
}

std::string droop_around(double vm_pu) {
  return fmt::format("voltage_droop: [[{:g}, 1], [{:g}, -1]]", vm_pu - droop_band_pu,
                     vm_pu + droop_band_pu);
}

class Writer {
 public:
  explicit Writer(const NetworkFile& file) : file_(file), network_(file.network) {
    double total_mva = 0;
    for (const Bus& bus : network_.buses) {
      total_mva +=
          std::hypot(bus.load_mw, bus.load_mvar) + std::hypot(bus.shunt_mw, bus.shunt_mvar);
    }
    double infeed_mva = 0;
    grid_bus_id_ = network_.buses[0].id;
    for (size_t i = 0; i < network_.sources.size(); ++i) {
      const Source& source = network_.sources[i];
      if (!grid_ && source.control == SourceControl::reference) {
        grid_ = i;
        grid_bus_id_ = file.details[i].bus_id;
        grid_vm_pu_ = std::clamp(source.vm_pu, 0.5, 1.5);
      } else {
        infeed_mva += std::hypot(source.p_mw, source.q_mvar);
      }
    }
    supply_mw_ = rounded_up(1.5 * std::max({total_mva, infeed_mva, 1e-3}));
  }

  [[nodiscard]] std::string grid() const {
    return fmt::format(
        R"(grid:
  bus: {0}
  voltage_pu: {1:g}
  max_buy_mw: {2:g}  # placeholder
  max_sell_mw: {2:g}  # placeholder
  # A series is a number, a list with one value per step, or a column of a CSV file:
  #   buy_price: {{file: prices.csv, column: Day-ahead Price, offset: 5}}
  buy_price:  # placeholder, per MWh
    [60, 55, 55, 55, 55, 65, 85, 105, 110, 95, 80, 70, 65, 65, 70, 80, 95, 120, 135, 125, 105, 90, 75, 65]
  sell_price: 40  # placeholder
)",
        grid_bus_id_, grid_vm_pu_, supply_mw_);
  }

  [[nodiscard]] std::string units() const {
    std::string generators =
        "  # Placeholder: not in the network file. It carries the load when the main grid "
        "fails.\n" +
        large_generator("backup", grid_bus_id_, grid_vm_pu_);
    std::string storages;
    std::string renewables;
    for (size_t i = 0; i < network_.sources.size(); ++i) {
      const Source& source = network_.sources[i];
      const SourceDetails& details = file_.details[i];
      std::string name = source.name;
      std::replace(name.begin(), name.end(), ' ', '_');
      if (i == grid_) {
        continue;
      }
      if (details.kind == Kind::external_grid) {
        generators += "  # A case has one main grid, so this further one stands as a generator.\n" +
                      large_generator(name, details.bus_id, source.vm_pu);
      } else if (details.kind == Kind::equivalent) {
        generators += fmt::format("  # Left out: the voltage control of {} at bus {}.\n",
                                  source.name, details.bus_id);
      } else if (details.kind == Kind::generator) {
        generators += generator(name, source, details);
      } else if (details.kind == Kind::storage) {
        storages += storage(name, source, details);
      } else {
        renewables += renewable(name, source, details);
      }
    }
    return "generators:  # all costs are placeholders\n" + generators + "\n" +
           (storages.empty()
                ? fmt::format("# storages:\n#{}", storage("battery", {}, {.bus_id = grid_bus_id_}))
                : "storages:  # efficiencies and initial levels are placeholders\n" + storages) +
           "\n" +
           (renewables.empty()
                ? fmt::format("# renewables:\n#{}",
                              renewable("wind", {.p_mw = small_mw()}, {.bus_id = grid_bus_id_}))
                : "renewables:  # each holds the output it has in the network file\n" + renewables);
  }

  [[nodiscard]] std::string limits(const FlowSolver& solve_vm_pu) const {
    double lowest = grid_vm_pu_;
    double highest = grid_vm_pu_;
    std::string reason = "The network's own flow has no solution; see gridbrace flow.";
    for (const double load_factor : {1.0, lightest_load}) {
      Network loaded = network_;
      for (Bus& bus : loaded.buses) {
        bus.load_mw *= load_factor;
        bus.load_mvar *= load_factor;
      }
      const std::vector<double> vm_pu = solve_vm_pu(loaded);
      if (vm_pu.empty()) {
        break;
      }
      for (size_t bus = 0; bus < vm_pu.size(); ++bus) {
        if (!loaded.buses[bus].auxiliary && std::isfinite(vm_pu[bus])) {
          lowest = std::min(lowest, vm_pu[bus]);
          highest = std::max(highest, vm_pu[bus]);
        }
      }
      reason = fmt::format("The network's own voltages span {:.3f} to {:.3f} pu.", lowest, highest);
    }
    const double margin = 2 * droop_band_pu;
    return fmt::format("limits:  # placeholder. {}\n  voltage_pu: [{:.2f}, {:.2f}]\n", reason,
                       std::clamp(lowest - margin, 0.0, 0.95),
                       std::clamp(highest + margin, 1.05, 10.0));
  }

  [[nodiscard]] std::string line_outage() const {
    const auto found = std::find_if(network_.branches.begin(), network_.branches.end(),
                                    [](const Branch& branch) { return branch.in_service; });
    return found == network_.branches.end()
               ? ""
               : fmt::format("    # one_line: {{lines: [{}]}}  # by name, or as [from, to]\n",
                             yaml_scalar(found->name));
  }

 private:
  [[nodiscard]] double small_mw() const { return rounded_up(supply_mw_ / 20); }

  [[nodiscard]] std::string large_generator(const std::string& name, int bus, double vm_pu) const {
    return fmt::format("  {}: {{bus: {}, min_mw: {:g}, max_mw: {:g}, cost_per_mwh: 120, {}}}\n",
                       name, bus, supply_mw_ / 20, supply_mw_, droop_around(vm_pu));
  }

  [[nodiscard]] std::string generator(const std::string& name, const Source& source,
                                      const SourceDetails& details) const {
    const double max_mw =
        stated_or(details.max_mw,
                  source.p_mw > 0 || details.max_mw == 0 ? std::max(source.p_mw, 0.0) : small_mw());
    const double rating_mva =
        stated_or(details.rating_mva, max_mw > 0 ? rounded_up(1.25 * max_mw) : small_mw());
    return fmt::format(
        "  {}: {{bus: {}, min_mw: {:g}, max_mw: {:g}, rating_mva: {:g}, cost_per_mwh: 90{}}}\n",
        name, details.bus_id, std::min(stated_or(details.min_mw, 0), max_mw), max_mw, rating_mva,
        source.control == SourceControl::fixed_power ? "" : ", " + droop_around(source.vm_pu));
  }

  [[nodiscard]] std::string storage(const std::string& name, const Source& source,
                                    const SourceDetails& details) const {
    const double power_mw =
        stated_or(details.rating_mva, stated_or(std::abs(source.p_mw), small_mw()));
    const double charge_mw = stated_or(details.max_mw, power_mw);
    const double discharge_mw = stated_or(-details.min_mw.value_or(0), power_mw);
    const double capacity_mwh = stated_or(details.capacity_mwh, 2 * discharge_mw);
    return fmt::format(
        "  {}: {{bus: {}, max_charge_mw: {:g}, max_discharge_mw: {:g}, rating_mva: {:g}, "
        "capacity_mwh: {:g}, efficiency: 0.9, initial_mwh: {:g}}}{}\n",
        name, details.bus_id, charge_mw, discharge_mw,
        std::max({power_mw, charge_mw, discharge_mw}), capacity_mwh, capacity_mwh / 2,
        details.capacity_mwh == capacity_mwh ? "" : "  # placeholder capacity");
  }

  [[nodiscard]] std::string renewable(const std::string& name, const Source& source,
                                      const SourceDetails& details) const {
    const double output_mw = std::abs(source.p_mw);
    const double peak_mw = std::max(std::abs(details.unscaled_mw.value_or(0)), output_mw);
    const double rating_mva = std::max(stated_or(details.rating_mva, 1.1 * peak_mw), output_mw);
    return fmt::format("  {}: {{bus: {}, peak_mw: {:g}, rating_mva: {:g}, profile: {:g}}}\n", name,
                       details.bus_id, peak_mw, rating_mva > 0 ? rating_mva : 1e-6,
                       peak_mw > 0 ? source.p_mw / peak_mw : 0);
  }

  const NetworkFile& file_;
  const Network& network_;
  std::optional<size_t> grid_;  ///< the source that becomes the main grid
  int grid_bus_id_ = 0;
  double grid_vm_pu_ = 1;
  double supply_mw_ = 0;  ///< ample for the whole network
};

}  // namespace

std::string starter_case(const NetworkFile& file, const std::string& network_path,
                         const FlowSolver& solve_vm_pu) {
  const Writer writer(file);
  return fmt::format(
      R"(# A starting point. Replace each placeholder with your own data.
format: gridbrace-case/1
name: {}
currency: EUR
network: {}
ignore_network_units: true  # they are declared below

horizon:
  steps: 24
  step_minutes: 60
  # With a start, the rows of CSV files are chosen by their time stamps:
  # start: 2024-01-31 00:00
  # timezone: Europe/Paris

{}
loads:  # each profile scales the network's nominal P and Q
  all:
    buses: rest  # or a list of buses
    profile:  # placeholder
      [0.4, 0.35, 0.35, 0.35, 0.35, 0.4, 0.5, 0.65, 0.7, 0.7, 0.7, 0.7,
       0.7, 0.65, 0.65, 0.65, 0.7, 0.75, 0.8, 0.8, 0.75, 0.65, 0.55, 0.45]

{}
{}
scenarios:  # every deviation meets every outage
  deviations:
    nominal: {{}}
    # shortage: {{load: 1.1, renewables: 0.9}}
  outages:
    none: {{}}
    main_grid: {{grid: true}}
{})",
      yaml_scalar(std::filesystem::path(network_path).stem().string()), yaml_scalar(network_path),
      writer.grid(), writer.units(), writer.limits(solve_vm_pu), writer.line_outage());
}

}  // namespace gridbrace
