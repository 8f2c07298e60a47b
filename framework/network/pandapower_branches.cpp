#include <fmt/core.h>

#include <cmath>
#include <map>
#include <numbers>
#include <tuple>

#include "network/pandapower_builder.hpp"
#include "network/pandapower_transformers.hpp"

namespace gridbrace::pandapower {
namespace {

using Complex = std::complex<double>;
using FileBus = Builder::FileBus;

constexpr int max_parallel = 1000;

/// The share of its nominal rating that an element may carry.
double allowed_loading(const Element& element) {
  const double percent = element.number_or("max_loading_percent", 0);
  return element.number_or("df", 1) * (percent > 0 ? percent / 100 : 1);
}

/// A switch's rated current; 0 for no limit.
double rated_ka(const Element& element) {
  const double ka = element.number_or("in_ka", 0);
  if (ka < 0) {
    throw element.error("has a negative in_ka", "Correct it; 0 means no limit.");
  }
  return ka;
}

double mva_at(const FileBus& bus, double ka) { return std::numbers::sqrt3 * bus.kv * ka; }

class BranchReader {
 public:
  explicit BranchReader(Builder& builder)
      : builder_(builder), base_mva_(builder.network.base_mva), transformers_(builder.tables) {
    for (const Element& element : elements(builder.tables, "switch")) {
      if (element.text("et") != "b") {
        Switchgear& gear =
            switchgear_[{element.text("et"), element.whole("element"), element.whole("bus")}];
        const bool is_open = element.number("closed") == 0;
        const bool is_kept = builder.keeps_by_name(element);
        const double ka = rated_ka(element);
        const bool is_weakest = ka > 0 && (gear.rated_ka == 0 || ka < gear.rated_ka);
        if (is_kept || (!gear.is_kept && (is_open || (!gear.is_open && is_weakest)))) {
          gear.name = element.name();
        }
        gear.is_open |= is_open;
        gear.is_kept |= is_kept;
        gear.rated_ka = is_weakest ? ka : gear.rated_ka;
      }
    }
  }

  void add_line(const Element& line, double frequency_hz) {
    const FileBus& from = builder_.bus(line, "from_bus");
    const FileBus& to = builder_.bus(line, "to_bus");
    const double km = line.number("length_km");
    const double base_ohm = from.kv * from.kv / base_mva_;
    const double g_pu = line.number_if_listed("g_us_per_km", 0) * 1e-6 * km * base_ohm;
    const double b_pu =
        2 * std::numbers::pi * frequency_hz * line.number("c_nf_per_km") * 1e-9 * km * base_ohm;
    const double rating_mva = mva_at(from, line.number_or("max_i_ka", 0));
    const auto end = [&](const FileBus& bus) {
      End found = end_at("l", line, bus);
      found.gear.is_open |= bus.index < 0;
      return found;
    };
    // A line to a bus that is out of service still draws its charging current.
    connect(line,
            {.r_pu = line.number("r_ohm_per_km") * km / base_ohm,
             .x_pu = line.number("x_ohm_per_km") * km / base_ohm,
             .g_from_pu = g_pu / 2,
             .b_from_pu = b_pu / 2,
             .g_to_pu = g_pu / 2,
             .b_to_pu = b_pu / 2,
             .rating_mva = rating_mva * allowed_loading(line),
             .label = line.name()},
            end(from), end(to));
  }

  void add_transformer(const Element& trafo) {
    const FileBus& high = builder_.bus(trafo, "hv_bus");
    const FileBus& low = builder_.bus(trafo, "lv_bus");
    add_winding(trafo, transformers_.two_winding(trafo), end_at("t", trafo, high),
                end_at("t", trafo, low));
  }

  void add_three_winding(const Element& trafo) {
    const auto end = [&](size_t side) {
      const FileBus& bus = builder_.bus(trafo, fmt::format("{}_bus", winding_sides[side]));
      return end_at("t3", trafo, bus);
    };
    if (!trafo.in_service() || !(end(0).is_live() || end(1).is_live() || end(2).is_live())) {
      return;
    }
    const auto windings = transformers_.three_winding(trafo);
    const double star_kv = end(0).bus.kv;
    const End star{{-1, builder_.add_auxiliary_bus(star_kv), star_kv}};
    add_winding(trafo, windings[0], end(0), star, " hv");
    add_winding(trafo, windings[1], star, end(1), " mv");
    add_winding(trafo, windings[2], star, end(2), " lv");
  }

  void add_impedance(const Element& element) {
    const double to_base = base_mva_ / element.positive("sn_mva");
    connect(element,
            {.r_pu = element.number("rft_pu") * to_base,
             .x_pu = element.number("xft_pu") * to_base,
             .extra_r_pu = (element.number("rtf_pu") - element.number("rft_pu")) * to_base,
             .extra_x_pu = (element.number("xtf_pu") - element.number("xft_pu")) * to_base,
             .g_from_pu = element.number_if_listed("gf_pu", 0) / to_base,
             .b_from_pu = element.number_if_listed("bf_pu", 0) / to_base,
             .g_to_pu = element.number_if_listed("gt_pu", 0) / to_base,
             .b_to_pu = element.number_if_listed("bt_pu", 0) / to_base,
             .kind = BranchKind::impedance,
             .label = element.name()},
            {builder_.bus(element, "from_bus")}, {builder_.bus(element, "to_bus")});
  }

  /// A bus switch that does not fuse its buses. An open one is out of service, and has the same
  /// values once an outage closes it.
  void add_bus_switch(const Element& element, double r_over_x) {
    const FileBus& from = builder_.bus(element, "bus");
    const FileBus& to = builder_.bus(element, "element");
    const double z_ohm = element.number_or("z_ohm", 0);
    if (from.index < 0 || to.index < 0 || from.index == to.index ||
        (z_ohm <= 0 && !have_one_voltage(from, to))) {
      return;
    }
    const std::string place = fmt::format("{}-{}", from.id, to.id);
    Branch branch = contact(place, from.index, to, rated_ka(element), element.flag("closed"));
    if (z_ohm > 0) {
      branch.name = branch.in_service ? place : branch.name;
      branch.x_pu = z_ohm * base_mva_ / (from.kv * from.kv) / std::hypot(1, r_over_x);
      branch.r_pu = r_over_x * branch.x_pu;
      branch.rating_mva = mva_at(from, rated_ka(element));
      branch.is_contact = false;
    }
    branch.label = element.name();
    builder_.add_branch(element, branch);
  }

 private:
  static Branch contact(const std::string& place, int from, const FileBus& to, double ka,
                        bool is_closed) {
    constexpr double contact_pu = 1e-7;  // negligible, but a branch needs an impedance
    return {.name = fmt::format("switch {}", place),
            .from = from,
            .to = to.index,
            .x_pu = contact_pu,
            .rating_mva = mva_at(to, ka),
            .in_service = is_closed,
            .is_contact = true,
            .kind = BranchKind::switchgear};
  }

  /// The switches at one end of a line or a transformer.
  struct Switchgear {
    bool is_open = false;
    double rated_ka = 0;    ///< of the weakest; 0 for no limit
    bool is_kept = false;   ///< as a branch, since the case names one
    std::string name = {};  ///< of that one, or else of an open one or the weakest
  };

  struct End {
    FileBus bus;
    Switchgear gear = {};

    [[nodiscard]] bool is_live() const { return bus.index >= 0 && !gear.is_open; }
  };

  [[nodiscard]] End end_at(const char* type, const Element& element, const FileBus& bus) const {
    const auto found = switchgear_.find({type, element.id(), bus.id});
    return found == switchgear_.end() ? End{bus} : End{bus, found->second};
  }

  void add_winding(const Element& trafo, const Winding& winding, const End& from, const End& to,
                   const std::string& side = "") {
    Branch branch =
        transformers_.branch(winding, from.bus.kv, to.bus.kv, base_mva_, allowed_loading(trafo));
    branch.name = side.empty() ? "" : trafo.key() + side;
    branch.kind = BranchKind::transformer;
    branch.label = trafo.name().empty() ? "" : trafo.name() + side;
    connect(trafo, std::move(branch), from, to);
  }

  /// An open end gets a bus of its own, and its switch becomes a branch out of service. A closed
  /// switch that limits the current becomes one in service. Each of several parallel circuits
  /// becomes a branch, so that one can fail alone.
  void connect(const Element& element, Branch branch, const End& from, const End& to) {
    branch.in_service = element.in_service() && (from.is_live() || to.is_live());
    const auto has_bus = [&](const End& end) {
      return end.bus.index >= 0 || (end.gear.is_open && branch.in_service);
    };
    if (!has_bus(from) || !has_bus(to)) {
      return;
    }
    if (branch.name.empty()) {
      branch.name = fmt::format("{}-{}", from.bus.id, to.bus.id);
    }
    const int circuits = element.has_column("parallel") ? element.whole("parallel") : 1;
    if (circuits < 1 || circuits > max_parallel) {
      throw element.error(fmt::format("has {} parallel circuits", circuits),
                          fmt::format("Use 1 to {}.", max_parallel));
    }
    const auto hangs = [&](const End& end) { return end.gear.is_open && branch.in_service; };
    const auto place = [&](const End& end, double rating_mva) {
      const bool switch_is_weaker =
          end.gear.rated_ka > 0 &&
          (rating_mva == 0 || mva_at(end.bus, end.gear.rated_ka) < circuits * rating_mva);
      return hangs(end) || (end.gear.is_kept && branch.in_service) ||
                     (builder_.kept.rated && switch_is_weaker)
                 ? builder_.add_auxiliary_bus(end.bus.kv)
                 : end.bus.index;
    };
    branch.from = place(from, branch.rating_at_from_mva());
    branch.to = place(to, branch.rating_at_to_mva());
    for (int circuit = 0; circuit < circuits; ++circuit) {
      builder_.add_branch(element, branch);
    }
    for (const auto& [end, placed] : {std::pair{&from, branch.from}, {&to, branch.to}}) {
      if (end->bus.index >= 0 && placed != end->bus.index) {
        const std::string name =
            hangs(*end) ? branch.name : fmt::format("{} at {}", branch.name, end->bus.id);
        Branch gear = contact(name, placed, end->bus, end->gear.rated_ka, !hangs(*end));
        gear.label = end->gear.name;
        builder_.add_branch(element, gear);
      }
    }
  }

  Builder& builder_;
  double base_mva_;
  Transformers transformers_;
  /// By a switch's type, element and bus.
  std::map<std::tuple<std::string, int, int>, Switchgear> switchgear_;
};

/// What a branch draws at 1 pu when a closed switch joins its two ends.
Complex loop_admittance(const Branch& branch) {
  const Complex ratio = branch.tap * std::polar(1.0, branch.shift_deg * std::numbers::pi / 180);
  const Complex forward = 1.0 / Complex(branch.r_pu, branch.x_pu);
  const Complex backward =
      1.0 / Complex(branch.r_pu + branch.extra_r_pu, branch.x_pu + branch.extra_x_pu);
  return (forward + Complex(branch.g_from_pu, branch.b_from_pu)) / std::norm(ratio) -
         forward / std::conj(ratio) - backward / ratio + backward +
         Complex(branch.g_to_pu, branch.b_to_pu);
}

}  // namespace

void Builder::add_branch(const Element& element, const Branch& branch) {
  const Complex loop = loop_admittance(branch);
  const bool is_finite =
      std::isfinite(branch.r_pu + branch.x_pu + branch.extra_r_pu + branch.extra_x_pu +
                    branch.g_from_pu + branch.b_from_pu + branch.g_to_pu + branch.b_to_pu +
                    branch.tap + branch.shift_deg + branch.rating_mva);
  if (!is_finite || (branch.in_service && !(std::isfinite(std::abs(loop)) && branch.tap > 0))) {
    throw element.error("has no impedance, or values that give none that is finite",
                        "Correct its length, impedance or tap, or replace it by a bus switch.");
  }
  if (branch.rating_mva < 0) {
    throw element.error("has a negative rating", "Correct it; 0 means no limit.");
  }
  if (branch.from != branch.to) {
    network.branches.push_back(branch);
    check_network_size(network.buses.size(), network.branches.size(), tables.at("net").where.file);
  } else if (branch.in_service) {
    network.buses[branch.from].shunt_mw += loop.real() * network.base_mva;
    network.buses[branch.from].shunt_mvar += loop.imag() * network.base_mva;
  }
}

void add_branches(Builder& builder) {
  const Tables& tables = builder.tables;
  BranchReader reader(builder);
  const double frequency_hz = elements(tables, "net").at(0).number_if_listed("f_hz", 50);
  for (const Element& line : elements(tables, "line")) {
    reader.add_line(line, frequency_hz);
  }
  for (const Element& trafo : elements(tables, "trafo")) {
    reader.add_transformer(trafo);
  }
  for (const Element& trafo : elements(tables, "trafo3w")) {
    reader.add_three_winding(trafo);
  }
  for (const Element& impedance : elements(tables, "impedance")) {
    reader.add_impedance(impedance);
  }
  const double r_over_x = elements(tables, "user_pf_options").at(0).number_or("switch_rx_ratio", 2);
  for (const Element& element : elements(tables, "switch")) {
    if (element.text("et") == "b" && !builder.fuses(element)) {
      reader.add_bus_switch(element, r_over_x);
    }
  }
}

}  // namespace gridbrace::pandapower
