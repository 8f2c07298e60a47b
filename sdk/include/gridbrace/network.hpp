/// A balanced AC network. Impedances and admittances are per unit on Network::base_mva. Each
/// `fields` list names the struct's entries in a gb_table.
#pragma once

#include <string>
#include <vector>

namespace gridbrace {

struct Bus {
  int id = 0;              ///< its number in the network file
  bool auxiliary = false;  ///< made by the reader (a star point, say): no id, no voltage limits
  double base_kv = 0;
  double load_mw = 0;  ///< nominal, at 1 pu
  double load_mvar = 0;
  double shunt_mw = 0;    ///< drawn at 1 pu
  double shunt_mvar = 0;  ///< injected at 1 pu, so a capacitor is positive

  static void fields(auto&& field) {
    field("id", &Bus::id);
    field("auxiliary", &Bus::auxiliary);
    field("base_kv", &Bus::base_kv);
    field("load_mw", &Bus::load_mw);
    field("load_mvar", &Bus::load_mvar);
    field("shunt_mw", &Bus::shunt_mw);
    field("shunt_mvar", &Bus::shunt_mvar);
  }
};

/// A load of the network file that depends on its bus's voltage v, by the ZIP model:
///   P = p_mw (z v^2 + i v + 1 - z - i), with z = p_impedance_share and i = p_current_share,
/// and Q likewise. Bus::load_mw and Bus::load_mvar include it at 1 pu.
struct VoltageDependentLoad {
  std::string name;
  int bus = 0;  ///< bus index
  double p_mw = 0;
  double q_mvar = 0;
  double p_impedance_share = 0;
  double p_current_share = 0;
  double q_impedance_share = 0;
  double q_current_share = 0;

  static void fields(auto&& field) {
    field("name", &VoltageDependentLoad::name);
    field("bus", &VoltageDependentLoad::bus);
    field("p_mw", &VoltageDependentLoad::p_mw);
    field("q_mvar", &VoltageDependentLoad::q_mvar);
    field("p_impedance_share", &VoltageDependentLoad::p_impedance_share);
    field("p_current_share", &VoltageDependentLoad::p_current_share);
    field("q_impedance_share", &VoltageDependentLoad::q_impedance_share);
    field("q_current_share", &VoltageDependentLoad::q_current_share);
  }
};

/// `impedance` is any other series element, such as a reactor or part of an equivalent.
enum class BranchKind { line = 0, transformer = 1, switchgear = 2, impedance = 3 };

/// A pi section behind an ideal transformer at its from end, as in MATPOWER. With
/// n = tap e^(j shift), y = 1 / (r + jx) and y' = 1 / (r + extra_r + j(x + extra_x)):
///   I_from = (y + y_from) / |n|^2 V_from - y / conj(n) V_to
///   I_to   = -y' / n V_from + (y' + y_to) V_to
struct Branch {
  std::string name;  ///< unique, for messages: "2-3"
  int from = 0;      ///< bus index
  int to = 0;
  double r_pu = 0;
  double x_pu = 0;
  double extra_r_pu = 0;  ///< non-zero only where the impedance depends on the direction
  double extra_x_pu = 0;
  double g_from_pu = 0;  ///< shunt admittance at each end
  double b_from_pu = 0;
  double g_to_pu = 0;
  double b_to_pu = 0;
  double tap = 1;
  double shift_deg = 0;
  double rating_mva = 0;  ///< at 1 pu; 0 means no limit. Of the weaker end, if they differ.
  bool in_service = true;
  /// The rating of each end, for a transformer whose two ratings differ. 0 means no limit, and a
  /// negative value means that rating_mva applies.
  double from_rating_mva = -1;
  double to_rating_mva = -1;
  bool is_contact = false;  ///< an ideal switch, modelled with a negligible impedance
  BranchKind kind = BranchKind::line;
  std::string label = {};  ///< its name in the file, which may be empty or shared with others

  [[nodiscard]] double rating_at_from_mva() const {
    return from_rating_mva < 0 ? rating_mva : from_rating_mva;
  }
  [[nodiscard]] double rating_at_to_mva() const {
    return to_rating_mva < 0 ? rating_mva : to_rating_mva;
  }

  static void fields(auto&& field) {
    field("name", &Branch::name);
    field("from", &Branch::from);
    field("to", &Branch::to);
    field("r_pu", &Branch::r_pu);
    field("x_pu", &Branch::x_pu);
    field("extra_r_pu", &Branch::extra_r_pu);
    field("extra_x_pu", &Branch::extra_x_pu);
    field("g_from_pu", &Branch::g_from_pu);
    field("b_from_pu", &Branch::b_from_pu);
    field("g_to_pu", &Branch::g_to_pu);
    field("b_to_pu", &Branch::b_to_pu);
    field("tap", &Branch::tap);
    field("shift_deg", &Branch::shift_deg);
    field("rating_mva", &Branch::rating_mva);
    field("in_service", &Branch::in_service);
    field("from_rating_mva", &Branch::from_rating_mva);
    field("to_rating_mva", &Branch::to_rating_mva);
    field("is_contact", &Branch::is_contact);
    field("kind", &Branch::kind);
    field("label", &Branch::label);
  }
};

enum class SourceControl { fixed_power = 0, voltage = 1, reference = 2 };

/// An infeed that the network file itself holds, and that is in service. Only a plain power flow of
/// the file uses these; a case declares its own units.
struct Source {
  std::string name;
  int bus = 0;  ///< bus index
  SourceControl control = SourceControl::fixed_power;
  double p_mw = 0;    ///< unless it is a reference
  double q_mvar = 0;  ///< at fixed power only
  double vm_pu = 1;   ///< unless at fixed power
  double va_deg = 0;  ///< of a reference

  static void fields(auto&& field) {
    field("name", &Source::name);
    field("bus", &Source::bus);
    field("control", &Source::control);
    field("p_mw", &Source::p_mw);
    field("q_mvar", &Source::q_mvar);
    field("vm_pu", &Source::vm_pu);
    field("va_deg", &Source::va_deg);
  }
};

/// A bus as the file lists it. Buses joined by a closed switch share one electrical bus.
struct BusLabel {
  int id = 0;
  int bus = 0;       ///< bus index, or -1 if it is out of service
  double vm_pu = 1;  ///< the voltage stored in the file: a start for a hard flow
  double va_deg = 0;
  std::string name = {};  ///< in the file; it may be empty or shared with others

  static void fields(auto&& field) {
    field("id", &BusLabel::id);
    field("bus", &BusLabel::bus);
    field("vm_pu", &BusLabel::vm_pu);
    field("va_deg", &BusLabel::va_deg);
    field("name", &BusLabel::name);
  }
};

struct Network {
  double base_mva = 1;
  std::vector<Bus> buses;
  std::vector<Branch> branches;
  std::vector<Source> sources;
  std::vector<BusLabel> labels;  ///< in the file's order
  /// Only a plain flow uses these. A case has them among its individual loads.
  std::vector<VoltageDependentLoad> voltage_dependent_loads = {};

  static void fields(auto&& field) { field("base_mva", &Network::base_mva); }
  static void groups(auto&& group) {
    group("buses", &Network::buses);
    group("branches", &Network::branches);
    group("sources", &Network::sources);
    group("labels", &Network::labels);
    group("voltage_dependent_loads", &Network::voltage_dependent_loads);
  }
};

}  // namespace gridbrace
