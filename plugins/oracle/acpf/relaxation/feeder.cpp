#include "relaxation/feeder.hpp"

#include <fmt/core.h>

#include <map>
#include <queue>

#include "relaxation/tuning.hpp"
#include "sparse_lu.hpp"

namespace gridbrace::acpf {
namespace {

/// By load: its largest |P| and |Q| at 1 pu, over all steps and deviations.
std::vector<Complex> peak_loads(const Study& study, const Part& part) {
  std::vector<Complex> peaks;
  for (const Part::Load& load : part.loads) {
    Complex& peak = peaks.emplace_back();
    for (int step = 0; step < study.data.steps; ++step) {
      for (size_t deviation = 0; deviation < study.data.deviations.size(); ++deviation) {
        const Complex demand = study.demand(load, {step, deviation, nullptr});
        peak = {std::max(peak.real(), std::abs(demand.real())),
                std::max(peak.imag(), std::abs(demand.imag()))};
      }
    }
  }
  return peaks;
}

/// The largest rating, but at least the part's load. It is capped at a multiple of that load, since
/// a huge rating may stand for "no limit".
double choose_power_unit(const Part& part, std::span<const Complex> peaks) {
  constexpr double max_load_multiple = 100;
  double load = 0;
  for (const Complex peak : peaks) {
    load += std::abs(peak);
  }
  double rating = 0;
  for (const Plant* plant : part.plants) {
    rating = std::max(rating, plant->rating);
  }
  return load > 0 ? std::clamp(rating, load, max_load_multiple * load) : rating > 0 ? rating : 1;
}

class FeederBuilder {
 public:
  FeederBuilder(const Study& study, const Part& part)
      : study_(study), part_(part), circuit_(part.circuit), size_(circuit_.size()) {}

  Feeder build() && {
    if (size_ > tuning::max_buses) {
      feeder_.exclusion_reason = fmt::format("more than {} buses", tuning::max_buses);
      return std::move(feeder_);
    }
    const std::vector<Complex> peaks = peak_loads(study_, part_);
    feeder_.power_unit = choose_power_unit(part_, peaks);
    feeder_.root = static_cast<int>(size_) - 1;
    grow_tree(read_branches());
    assign_pools();
    read_voltage_limits();
    bound_injections(peaks);
    if (feeder_.exclusion_reason.empty()) {
      bound_currents();
    }
    if (feeder_.exclusion_reason.empty()) {
      bound_voltages();
    }
    return std::move(feeder_);
  }

 private:
  using Edge = Feeder::Edge;

  std::vector<Edge> read_branches() {
    const Network& network = study_.data.network;
    const double per_mva = study_.per_mw / feeder_.power_unit;
    std::vector<int> node_of(network.buses.size());
    for (int node = 0; const Circuit::Node& own : circuit_.nodes) {
      node_of[own.bus] = node++;
      const Bus& bus = network.buses[own.bus];
      feeder_.shunt.push_back(Complex(bus.shunt_mw, bus.shunt_mvar) * per_mva);
    }
    std::vector<Edge> edges;
    for (const int index : part_.branches) {
      const Branch& branch = network.branches[index];
      if (branch.extra_r_pu != 0 || branch.extra_x_pu != 0) {
        feeder_.exclusion_reason = "an impedance that depends on the direction";
      }
      const auto end = [&](int bus, Complex ratio, Complex shunt, double rating_mva) {
        const bool is_rated = branch.rating_mva > 0 && rating_mva > 0;
        const Feeder::End own{node_of[bus], ratio, shunt / feeder_.power_unit,
                              is_rated ? rating_mva * per_mva : infinity};
        feeder_.shunt[own.node] += own.shunt * own.scale();
        return own;
      };
      edges.push_back(
          {end(branch.from, ratio_of(branch), {branch.g_from_pu, branch.b_from_pu},
               branch.rating_at_from_mva()),
           end(branch.to, 1, {branch.g_to_pu, branch.b_to_pu}, branch.rating_at_to_mva()),
           series_impedance(branch.r_pu, branch.x_pu) * feeder_.power_unit});
    }
    return edges;
  }

  /// Prim's algorithm, so that the chords are the branches of high impedance.
  void grow_tree(std::vector<Edge> edges) {
    std::vector<std::vector<size_t>> edges_at(size_);
    for (size_t index = 0; index < edges.size(); ++index) {
      edges_at[edges[index].near.node].push_back(index);
      edges_at[edges[index].far.node].push_back(index);
    }
    std::vector<bool> is_reached(size_);
    std::vector<bool> is_in_tree(edges.size());
    std::priority_queue<std::pair<double, size_t>> frontier;
    const auto reach = [&](int node) {
      is_reached[node] = true;
      for (const size_t index : edges_at[node]) {
        frontier.emplace(-std::abs(edges[index].impedance), index);
      }
    };
    feeder_.parent_edge.assign(size_, -1);
    for (reach(feeder_.root); !frontier.empty();) {
      const size_t index = frontier.top().second;
      frontier.pop();
      Edge edge = edges[index];
      if (is_reached[edge.near.node] == is_reached[edge.far.node]) {
        continue;
      }
      if (is_reached[edge.far.node]) {
        std::swap(edge.near, edge.far);
      }
      is_in_tree[index] = true;
      feeder_.parent_edge[edge.far.node] = static_cast<int>(feeder_.edges.size());
      feeder_.edges.push_back(edge);
      reach(edge.far.node);
    }
    feeder_.tree_size = feeder_.edges.size();
    for (size_t index = 0; index < edges.size(); ++index) {
      if (!is_in_tree[index]) {
        feeder_.edges.push_back(edges[index]);
      }
    }
  }

  /// A pool ends where a unit or a chord joins, and where two such paths meet. Pool 0 has the
  /// laterals that feed only loads.
  void assign_pools() {
    int pool_count = 1;
    std::vector<int> pool_below(size_);
    const auto join = [&](int node, int pool) {
      pool_below[node] = pool_below[node] == 0 ? pool : pool_count++;
    };
    for (const Circuit::Unit& unit : circuit_.units) {
      join(unit.node, pool_count++);
    }
    for (const Part::Infeed& infeed : part_.infeeds) {
      join(infeed.node, pool_count++);
    }
    for (size_t index = feeder_.edges.size(); index-- > 0;) {
      Edge& edge = feeder_.edges[index];
      if (index >= feeder_.tree_size) {
        join(edge.far.node, pool_count++);
      }
      edge.pool = pool_below[edge.far.node];
      if (edge.pool != 0) {
        join(edge.near.node, edge.pool);
      }
    }
  }

  void read_voltage_limits() {
    feeder_.voltage_pu.assign(size_, {0, infinity});
    for (size_t place = 0; place < part_.limited_nodes.size(); ++place) {
      const auto [min_pu, max_pu] = part_.voltage_bands[place];
      feeder_.voltage_pu[part_.limited_nodes[place]].narrow(
          Range{min_pu, max_pu}.widened(tuning::limit_margin));
    }
    for (const Part::Infeed& infeed : part_.infeeds) {
      const double held_pu = std::abs(circuit_.nodes[infeed.node].start);
      feeder_.voltage_pu[infeed.node] = {held_pu, held_pu};
    }
    if (!std::isfinite(feeder_.voltage_pu[feeder_.root].upper)) {
      feeder_.exclusion_reason = "no upper voltage limit";
    }
  }

  /// |I| = |S| / U at each node.
  void bound_injections(std::span<const Complex> peaks) {
    std::vector<double> power(size_);
    for (size_t index = 0; index < peaks.size(); ++index) {
      const Circuit::Load& load = circuit_.loads[index];
      const auto largest = [&](const ZipShares& shares, double nominal) {
        const Range band = feeder_.voltage_pu[load.node];
        const auto [least, most] = shares.range(nominal, band.lower, band.upper);
        return Range{least, most}.max_size();
      };
      power[load.node] +=
          std::hypot(largest(load.p, peaks[index].real()), largest(load.q, peaks[index].imag()));
    }
    for (size_t index = 0; index < part_.plants.size(); ++index) {
      const Circuit::Unit& unit = circuit_.units[index];
      const Plant& plant = *part_.plants[index];
      double size = plant.positive_rating() * (1 + tuning::limit_margin);
      if (unit.frequency_droop) {
        // The rating is checked before the droop, which may change P and the Q that follows it.
        size *= max_droop_share(unit) * (unit.holds_q ? 2 * (1 + std::abs(unit.q_per_p)) : 1);
        if (part_.is_machine(plant)) {
          feeder_.exclusion_reason = "a grid-forming unit with a frequency curve";
        }
      }
      power[unit.node] += size;
    }
    for (size_t node = 0; node < size_; ++node) {
      const double min_pu = feeder_.voltage_pu[node].lower;
      feeder_.max_current.push_back(power[node] > 0 ? power[node] / feeder_.power_unit / min_pu
                                                    : 0);
    }
  }

  /// Kirchhoff's and Ohm's laws, in the nodes' voltages and then the edges' currents. A reference
  /// has its voltage in place of its balance.
  [[nodiscard]] std::vector<std::map<size_t, Complex>> circuit_equations() const {
    std::vector<std::map<size_t, Complex>> rows(size_ + feeder_.edges.size());
    for (size_t current = size_; const Edge& edge : feeder_.edges) {
      rows[current][edge.near.node] += 1.0 / edge.near.ratio;
      rows[current][edge.far.node] -= 1.0 / edge.far.ratio;
      rows[current][current] = -edge.impedance;
      rows[edge.near.node][current] += 1.0 / std::conj(edge.near.ratio);
      rows[edge.far.node][current++] -= 1.0 / std::conj(edge.far.ratio);
    }
    for (size_t node = 0; node < size_; ++node) {
      rows[node][node] = feeder_.shunt[node];
      if (circuit_.nodes[node].control == Control::reference) {
        rows[node] = {{node, 1}};
      }
    }
    return rows;
  }

  /// What an edge's ratings allow, or else Ohm's law, which needs no lower limit on any voltage.
  [[nodiscard]] double own_limit(const Edge& edge) const {
    const auto inner_pu = [&](const Feeder::End& end) {
      return feeder_.voltage_pu[end.node].upper / std::abs(end.ratio);
    };
    double current = (inner_pu(edge.near) + inner_pu(edge.far)) / std::abs(edge.impedance);
    for (const Feeder::End& end : {edge.near, edge.far}) {
      const double charging = end.shunt != 0.0 ? std::abs(end.shunt) * inner_pu(end) : 0;
      current = std::min(
          current, (end.rated_current + edge.current_noise()) * std::abs(end.ratio) + charging);
    }
    return current * (1 + tuning::limit_margin);
  }

  /// By superposition: each current is linear in the injected currents and the references'
  /// voltages, so the triangle inequality bounds it, in a mesh too.
  void bound_currents() {
    std::vector<int> starts{0};
    std::vector<int> columns;
    std::vector<double> entries;
    for (const auto& row : circuit_equations()) {
      for (const Complex part : {Complex(1), Complex(0, -1)}) {
        for (const auto& [column, entry] : row) {
          const auto first = static_cast<int>(2 * column);
          columns.insert(columns.end(), {first, first + 1});
          entries.insert(entries.end(), {(part * entry).real(), -(part * entry).imag()});
        }
        starts.push_back(static_cast<int>(columns.size()));
      }
    }
    std::vector<double> sides(starts.size() - 1);
    SparseLu factors(std::move(starts), std::move(columns), entries);
    if (!factors.factor(entries)) {
      feeder_.exclusion_reason = "a resonance";
      return;
    }
    std::vector<double> currents(feeder_.edges.size());
    const auto superpose = [&](double size) {
      factors.solve(sides.data(), 1);
      for (size_t edge = 0; edge < currents.size(); ++edge) {
        const double share = std::hypot(sides[2 * (size_ + edge)], sides[2 * (size_ + edge) + 1]);
        currents[edge] += share == 0 ? 0 : size * share;
      }
      std::ranges::fill(sides, 0);
    };
    for (size_t node = 0; node < size_; ++node) {
      if (circuit_.nodes[node].control == Control::reference) {
        const Complex voltage =
            circuit_.island ? feeder_.voltage_pu[node].upper : circuit_.nodes[node].start;
        sides[2 * node] = voltage.real();
        sides[2 * node + 1] = voltage.imag();
      }
    }
    superpose(1);
    for (size_t node = 0; node < size_; ++node) {
      if (circuit_.nodes[node].control != Control::reference && feeder_.max_current[node] != 0) {
        sides[2 * node] = 1;
        superpose(feeder_.max_current[node]);
      }
    }
    for (size_t index = 0; Edge & edge : feeder_.edges) {
      edge.max_current =
          std::fmin(tuning::current_margin * currents[index++] + GB_TOLERANCE, own_limit(edge));
      if (!(edge.max_current < tuning::largest_current)) {
        feeder_.exclusion_reason = "voltage limits too wide to bound its currents";
      }
    }
  }

  /// This gives the buses without limits of their own a range too.
  void bound_voltages() {
    for (const Edge& edge : std::span(feeder_.edges).first(feeder_.tree_size)) {
      const double inward = 1 / std::abs(edge.near.ratio);
      const double outward = std::abs(edge.far.ratio);
      const Range inner = (feeder_.voltage_pu[edge.near.node] * Range{inward, inward})
                              .widened(std::abs(edge.impedance) * edge.max_current);
      Range& own = feeder_.voltage_pu[edge.far.node];
      if (!std::isfinite(own.upper)) {
        own.narrow((inner * Range{outward, outward}).widened(tuning::limit_margin));
      }
    }
  }

  const Study& study_;
  const Part& part_;
  const Circuit& circuit_;
  size_t size_;
  Feeder feeder_;
};

}  // namespace

Feeder make_feeder(const Study& study, const Part& part) {
  return FeederBuilder(study, part).build();
}

}  // namespace gridbrace::acpf
