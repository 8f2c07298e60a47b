/// The branch flow model (DistFlow, after Baran and Wu) of a part, with the network eliminated.
///
/// An edge of impedance r + jx takes in P + jQ at the squared voltage w, and with its squared
/// current l = (P^2 + Q^2) / w it delivers P - r l and Q - x l at
///   w' = w - 2 (r P + x Q) + (r^2 + x^2) l.
/// For any a and b, with alpha = P - a w and beta = Q - b w,
///   l = 2 a P + 2 b Q - (a^2 + b^2) w + e,    e = (alpha^2 + beta^2) / w.
/// With a + jb from the reference, e is small, and e >= 0 is the cone's tangent there. All else is
/// linear, so two sweeps of the tree give each flow and voltage as a form in the injections and
/// the excesses e.
#include <gridbrace/internal/dense_vectors.hpp>
#include <map>
#include <numbers>

#include "relaxation/part_model.hpp"
#include "relaxation/tuning.hpp"

namespace gridbrace::acpf {
namespace {

using Form = std::vector<double>;

void add_form(std::span<double> sum, double factor, std::span<const double> form) {
  internal::add_scaled(sum.data(), factor, form.data(), sum.size());
}

/// A complex power as two forms, and a multiple of a squared voltage that is not yet known.
struct PendingPower {
  Form p;
  Form q;
  Complex by_voltage = 0;
};

struct EdgeFlow {
  Complex slope;  ///< a + jb
  double reference_voltage;
  Variable alpha;
  Variable beta;
  Variable voltage;  ///< w
  Variable excess;   ///< e

  [[nodiscard]] PowerSum intake() const {
    return {Affine::of(alpha) + Affine::of(voltage, slope.real()),
            Affine::of(beta) + Affine::of(voltage, slope.imag())};
  }
  /// l - e.
  [[nodiscard]] Affine linear_current() const {
    return Affine::of(alpha, 2 * slope.real()) + Affine::of(beta, 2 * slope.imag()) +
           Affine::of(voltage, std::norm(slope));
  }
  [[nodiscard]] PowerSum delivery(Complex impedance) const {
    const auto [p, q] = intake();
    const Affine squared_current = linear_current() + Affine::of(excess);
    return {p - impedance.real() * squared_current, q - impedance.imag() * squared_current};
  }
};

/// w' = by_voltage w + by_p P + by_q Q + by_excess e.
struct VoltageDrop {
  double by_voltage;
  double by_p;
  double by_q;
  double by_excess;

  VoltageDrop(Complex impedance, Complex slope)
      : by_voltage(1 - std::norm(impedance) * std::norm(slope)),
        by_p(2 * (slope.real() * std::norm(impedance) - impedance.real())),
        by_q(2 * (slope.imag() * std::norm(impedance) - impedance.imag())),
        by_excess(std::norm(impedance)) {}
};

class BranchFlows {
 public:
  explicit BranchFlows(PartModel& model)
      : model_(model),
        program_(model.program),
        feeder_(model.feeder),
        voltages_(model.squared_voltages) {}

  bool add() {
    for (size_t index = 0; index < feeder_.edges.size(); ++index) {
      add_edge(feeder_.edges[index], index >= feeder_.tree_size);
    }
    add_infeeds();
    program_.close_columns();
    if (!sweep_to_root()) {
      return false;
    }
    sweep_from_root();
    for (size_t index = 0; index < feeder_.edges.size(); ++index) {
      limit_currents(feeder_.edges[index], flows_[index]);
      if (index >= feeder_.tree_size) {
        const Feeder::Edge& chord = feeder_.edges[index];
        close_loop({{static_cast<int32_t>(index), 1}}, chord.near.node, chord.far.node, 0);
      }
    }
    for (const int node : other_slacks_) {
      const auto& nodes = model_.part.circuit.nodes;
      close_loop({}, node, feeder_.root, std::arg(nodes[feeder_.root].start / nodes[node].start));
    }
    program_.write_definitions();
    return true;
  }

 private:
  void add_edge(const Feeder::Edge& edge, bool is_chord) {
    const Complex near = model_.reference[edge.near.node] / edge.near.ratio;
    const Complex far = model_.reference[edge.far.node] / edge.far.ratio;
    const Complex current = (near - far) / edge.impedance;
    EdgeFlow flow{
        .slope = std::conj(current / near) * std::min(1.0, edge.max_current / std::abs(current)),
        .reference_voltage = std::norm(near)};
    const Affine inner = Affine::of(voltages_[edge.near.node], edge.near.scale());
    const Range inner_range = inner.over(program_.ranges).widened(tuning::range_margin);
    // e = |conj(I) - (a + jb) conj(V)|^2.
    const double max_pu = std::sqrt(inner_range.upper);
    const double reach = edge.max_current + std::abs(flow.slope) * max_pu;
    const auto offsets = [&](double slope) {
      return (Range{-slope, -slope} * inner_range).widened(edge.max_current * max_pu);
    };
    flow.excess = program_.add_column({0, reach * reach});
    if (is_chord) {
      flow.alpha = program_.add_column(offsets(flow.slope.real()));
      flow.beta = program_.add_column(offsets(flow.slope.imag()));
      flow.voltage = program_.add_column(inner_range);
      program_.require({0, 0}, Affine::of(flow.voltage) - inner);
      connect_chord(edge, flow);
    } else {
      flow.alpha = program_.add_form(offsets(flow.slope.real()));
      flow.beta = program_.add_form(offsets(flow.slope.imag()));
      flow.voltage = edge.near.scale() == 1 ? voltages_[edge.near.node] : program_.define(inner);
    }
    program_.relations.push_back(
        {flow.excess,
         Square{flow.alpha, flow.beta, flow.voltage,
                edge.max_current * edge.max_current - flow.linear_current()},
         std::abs(edge.impedance), edge.pool});
    flows_.push_back(flow);
    allow_for_rounding(edge);
  }

  /// The rounding error of a branch's current cancels between its two ends, unless the branch has a
  /// ratio. Then each end gets a free injection of that size.
  void allow_for_rounding(const Feeder::Edge& edge) {
    if (edge.near.ratio == edge.far.ratio || edge.current_noise() < tuning::range_margin) {
      return;
    }
    for (const int node : {edge.near.node, edge.far.node}) {
      const Range noise = Range{0, 0}.widened(edge.current_noise());
      model_.injections[node].p.add(Affine::of(program_.add_column(noise)));
      model_.injections[node].q.add(Affine::of(program_.add_column(noise)));
    }
  }

  /// To the tree, a chord is a load at one end and a source at the other.
  void connect_chord(const Feeder::Edge& edge, const EdgeFlow& flow) {
    const PowerSum intake = flow.intake();
    const PowerSum delivery = flow.delivery(edge.impedance);
    model_.injections[edge.near.node].p.add(intake.p, -1);
    model_.injections[edge.near.node].q.add(intake.q, -1);
    model_.injections[edge.far.node].p.add(delivery.p);
    model_.injections[edge.far.node].q.add(delivery.q);
    const VoltageDrop drop(edge.impedance, flow.slope);
    program_.require({0, 0}, Affine::of(flow.voltage, drop.by_voltage) + drop.by_p * intake.p +
                                 drop.by_q * intake.q + Affine::of(flow.excess, drop.by_excess) -
                                 Affine::of(voltages_[edge.far.node], edge.far.scale()));
  }

  /// What the root lacks is 0 in an island. Each other slack is a source of any power.
  void add_infeeds() {
    root_p_ = program_.add_form();
    root_q_ = program_.add_form();
    std::map<int, PowerSum> supplies{{feeder_.root, {Affine::of(root_p_), Affine::of(root_q_)}}};
    if (model_.part.circuit.island) {
      program_.require({0, 0}, Affine::of(root_p_));
      program_.require({0, 0}, Affine::of(root_q_));
    }
    for (const Part::Infeed& infeed : model_.part.infeeds) {
      if (!supplies.contains(infeed.node)) {
        const double most = max_supply(infeed.node);
        const PowerSum supply{Affine::of(program_.add_column({-most, most})),
                              Affine::of(program_.add_column({-most, most}))};
        model_.injections[infeed.node].p.add(supply.p);
        model_.injections[infeed.node].q.add(supply.q);
        supplies.emplace(infeed.node, supply);
        other_slacks_.push_back(infeed.node);
      }
      if (const auto& [p, q] = supplies[infeed.node]; infeed.rating > 0) {
        double radius = infeed.rating / feeder_.power_unit * (1 + tuning::limit_margin);
        for (const Feeder::Edge& edge : feeder_.edges) {
          const bool is_adjacent = edge.near.node == infeed.node || edge.far.node == infeed.node;
          radius += is_adjacent ? edge.current_noise() : 0;
        }
        program_.discs.push_back({p, q, radius});
      }
    }
  }

  [[nodiscard]] double max_supply(int node) const {
    const double held_pu = feeder_.voltage_pu[node].upper;
    double current = feeder_.max_current[node] + std::abs(feeder_.shunt[node]) * held_pu;
    for (const Feeder::Edge& edge : feeder_.edges) {
      for (const Feeder::End& end : {edge.near, edge.far}) {
        current += end.node == node ? edge.max_current / std::abs(end.ratio) : 0;
      }
    }
    return tuning::current_margin * current * held_pu;
  }

  [[nodiscard]] PendingPower own_demand(int node) const {
    PendingPower demand{Form(program_.form_width()), Form(program_.form_width()),
                        std::conj(feeder_.shunt[node])};
    const auto take = [&](Affine injection, Form& form, Complex part) {
      std::erase_if(injection.terms, [&](const Term& term) {
        const bool is_voltage = term.column == voltages_[node];
        demand.by_voltage -= is_voltage ? part * term.coefficient : 0;
        return is_voltage;
      });
      program_.expand(-1 * injection, form);
    };
    take(model_.injections[node].p, demand.p, 1);
    take(model_.injections[node].q, demand.q, {0, 1});
    return demand;
  }

  /// Solves each edge's two balances for P and Q. They stay in the forms of alpha and beta, but for
  /// a multiple of w.
  bool sweep_to_root() {
    std::vector<PendingPower> demands;
    for (int node = 0; node < std::ssize(voltages_); ++node) {
      demands.push_back(own_demand(node));
    }
    intake_by_voltage_.resize(feeder_.tree_size);
    for (size_t index = feeder_.tree_size; index-- > 0;) {
      const Feeder::Edge& edge = feeder_.edges[index];
      const EdgeFlow& flow = flows_[index];
      PendingPower& below = demands[edge.far.node];
      const VoltageDrop drop(edge.impedance, flow.slope);
      // P + jQ = below + z l + load w', and each right-hand term is split into its parts.
      const Complex load = below.by_voltage / edge.far.scale();
      const Complex by_p = 1.0 - 2 * flow.slope.real() * edge.impedance - load * drop.by_p;
      const Complex by_q =
          Complex(0, 1) - 2 * flow.slope.imag() * edge.impedance - load * drop.by_q;
      const Complex by_voltage = -std::norm(flow.slope) * edge.impedance + load * drop.by_voltage;
      const Complex by_excess = edge.impedance + load * drop.by_excess;
      const double determinant = by_p.real() * by_q.imag() - by_p.imag() * by_q.real();
      if (!(std::abs(determinant) > tuning::min_determinant)) {
        return false;
      }
      below.p[program_.column_of(flow.excess)] += by_excess.real();
      below.q[program_.column_of(flow.excess)] += by_excess.imag();
      const auto solve = [&](Variable unknown, double of_p, double of_q, Form& above) {
        add_form(program_.form_of(unknown), of_p / determinant, below.p);
        add_form(program_.form_of(unknown), of_q / determinant, below.q);
        add_form(above, 1, program_.form_of(unknown));
        return (of_p * by_voltage.real() + of_q * by_voltage.imag()) / determinant;
      };
      PendingPower& above = demands[edge.near.node];
      intake_by_voltage_[index] = {solve(flow.alpha, by_q.imag(), -by_q.real(), above.p),
                                   solve(flow.beta, -by_p.imag(), by_p.real(), above.q)};
      above.by_voltage += intake_by_voltage_[index] * edge.near.scale();
    }
    const PendingPower& total = demands[feeder_.root];
    const auto write = [&](Variable lack, const Form& form, double by_voltage) {
      std::ranges::copy(form, program_.form_of(lack).begin());
      program_.expand(Affine::of(voltages_[feeder_.root], by_voltage), program_.form_of(lack));
    };
    write(root_p_, total.p, total.by_voltage.real());
    write(root_q_, total.q, total.by_voltage.imag());
    return true;
  }

  void sweep_from_root() {
    for (size_t index = 0; index < feeder_.tree_size; ++index) {
      const Feeder::Edge& edge = feeder_.edges[index];
      const EdgeFlow& flow = flows_[index];
      const Affine inner = Affine::of(voltages_[edge.near.node], edge.near.scale());
      const Complex rest = intake_by_voltage_[index] - flow.slope;
      program_.expand(rest.real() * inner, program_.form_of(flow.alpha));
      program_.expand(rest.imag() * inner, program_.form_of(flow.beta));
      const VoltageDrop drop(edge.impedance, flow.slope);
      const double by_voltage =
          drop.by_voltage + drop.by_p * flow.slope.real() + drop.by_q * flow.slope.imag();
      program_.expand(
          1 / edge.far.scale() *
              (by_voltage * inner + Affine::of(flow.alpha, drop.by_p) +
               Affine::of(flow.beta, drop.by_q) + Affine::of(flow.excess, drop.by_excess)),
          program_.form_of(voltages_[edge.far.node]));
    }
  }

  /// |S| <= I U at each rated end, and U <= (U^2 + U0^2) / (2 U0) for any U0.
  void limit_currents(const Feeder::Edge& edge, const EdgeFlow& flow) {
    const auto limit = [&](const Feeder::End& end, const PowerSum& into_series, double sign) {
      const Affine voltage = Affine::of(voltages_[end.node]);
      const Complex shunt = std::conj(end.shunt) * end.scale();
      const double pu = std::abs(model_.reference[end.node]);
      program_.discs.push_back(
          {sign * into_series.p + shunt.real() * voltage,
           sign * into_series.q + shunt.imag() * voltage,
           end.rated_current * (1 + tuning::limit_margin) / (2 * pu) * (voltage + pu * pu) +
               edge.current_noise()});
    };
    if (std::isfinite(edge.near.rated_current)) {
      limit(edge.near, flow.intake(), 1);
    }
    if (std::isfinite(edge.far.rated_current)) {
      limit(edge.far, flow.delivery(edge.impedance), -1);
    }
  }

  /// The drops of angle along `path`, then up from `first` and down to `second` reversed, sum to
  /// `total`. An edge drops its shifts and atan2(x P - r Q, w - r P - x Q). That is taken apart
  /// into its value at the reference, a linear term and a remainder.
  void close_loop(Terms path, int first, int second, double total) {
    while (first != second) {
      const bool climbs_first = feeder_.parent_edge[first] > feeder_.parent_edge[second];
      int& node = climbs_first ? first : second;
      path.push_back({feeder_.parent_edge[node], climbs_first ? 1.0 : -1.0});
      node = feeder_.edges[feeder_.parent_edge[node]].near.node;
    }
    AngleSum remainder;
    Affine linear;
    double impedance = 0;
    for (const auto& [index, sign] : path) {
      const Feeder::Edge& edge = feeder_.edges[index];
      const EdgeFlow& flow = flows_[index];
      // V conj(V') = w - conj(z) S = at_reference w - conj(z) (alpha + j beta).
      const Complex at_reference = 1.0 - std::conj(edge.impedance) * flow.slope;
      if (std::abs(at_reference) < tuning::min_determinant) {
        return;
      }
      const Complex by_offset = -std::conj(edge.impedance) / at_reference / flow.reference_voltage;
      const Affine across = sign * (Affine::of(flow.alpha, by_offset.imag()) +
                                    Affine::of(flow.beta, by_offset.real()));
      remainder.edges.push_back({across, Affine::of(flow.alpha, by_offset.real()) +
                                             Affine::of(flow.beta, -by_offset.imag()) +
                                             Affine::of(flow.voltage, 1 / flow.reference_voltage)});
      linear.add(across);
      total -= sign * std::arg(at_reference * edge.near.ratio / edge.far.ratio);
      impedance += std::abs(edge.impedance);
    }
    total = std::remainder(total, 2 * std::numbers::pi);
    remainder.winding_margin = 2 * std::numbers::pi - std::abs(total);
    program_.relations.push_back(
        {program_.define(total - linear), std::move(remainder), 1 / impedance});
  }

  PartModel& model_;
  Program& program_;
  const Feeder& feeder_;
  const std::vector<Variable>& voltages_;
  std::vector<EdgeFlow> flows_;
  std::vector<Complex> intake_by_voltage_;  ///< by edge of the tree
  std::vector<int> other_slacks_;
  Variable root_p_ = 0;
  Variable root_q_ = 0;
};

}  // namespace

void add_voltages(PartModel& model) {
  for (int node = 0; const Range pu : model.feeder.voltage_pu) {
    const Range squared{pu.lower * pu.lower, pu.upper * pu.upper};
    model.squared_voltages.push_back(
        node++ == model.feeder.root
            ? model.program.add_column(squared)
            : model.program.add_form(squared.widened(tuning::range_margin)));
  }
}

bool add_branch_flows(PartModel& model) { return BranchFlows(model).add(); }

}  // namespace gridbrace::acpf
