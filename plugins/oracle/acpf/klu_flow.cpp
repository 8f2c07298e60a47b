// The unknowns of a node are the change of ln V: its real part is the relative change of
// magnitude and its imaginary part that of the angle. The equations are P and Q in that order.
// What is given keeps its place in the matrix as a row of the identity. So does an island's
// reference bus, whose two equations then give the frequency and the voltage level; the matrix
// therefore stays regular even when all droop is saturated.
#include "klu_flow.hpp"

#include "sparse_lu.hpp"

namespace gridbrace::acpf {
namespace {

constexpr int direct_iterations = 40;
constexpr int continuation_iterations = 16;
/// Continuation raises all load and scheduled power from 0 in steps, halved after each failure.
constexpr double first_continuation_step = 0.25;
constexpr double min_continuation_step = 1.0 / 2048;

double* as_doubles(std::span<Complex> values) { return reinterpret_cast<double*>(values.data()); }

/// e^step to second order, and of exactly the magnitude 1 + step.real().
Complex step_factor(Complex step) {
  const double half = step.imag() / 2;
  return Complex(1 - half * half, step.imag()) * ((1 + step.real()) / (1 + half * half));
}

double magnitude(Complex value) { return std::sqrt(std::norm(value)); }

}  // namespace

KluFlow::KluFlow(const Circuit& circuit)
    : circuit_(circuit),
      voltage_(circuit.size()),
      by_magnitude_(circuit.size()),
      by_angle_(circuit.size()),
      coupling_(circuit.links.size()),
      sides_(3 * circuit.size()),
      last_solved_(circuit.size()) {
  std::vector<int> row_starts{0};
  std::vector<int> columns;
  for (int node = 0; node < std::ssize(circuit.nodes); ++node) {
    const Control control = circuit.nodes[node].control;
    for (const int row : {0, 1}) {
      if (control == Control::reference) {
        columns.push_back(2 * node + row);
      } else if (control == Control::voltage && row == 1) {
        columns.push_back(2 * node);
      } else {
        columns.insert(columns.end(), {2 * node, 2 * node + 1});
        for (const Circuit::Link& link : circuit.links_of(node)) {
          columns.insert(columns.end(), {2 * link.node, 2 * link.node + 1});
        }
      }
      row_starts.push_back(static_cast<int>(columns.size()));
    }
  }
  matrix_.resize(columns.size());
  restart();
  linearise_network();
  write_matrix();
  lu_ = std::make_unique<SparseLu>(std::move(row_starts), std::move(columns), matrix_);
}

KluFlow::~KluFlow() = default;

void KluFlow::solve(Block& block, size_t lane) {
  restart();
  const NewtonStatus status = iterate({block, lane}, StepControl(direct_iterations));
  report(status == NewtonStatus::converged ||
             (status == NewtonStatus::undecided && continue_from_light_load({block, lane})),
         block, lane);
}

void KluFlow::solve_from(std::span<const Complex> start, double scale, Block& block, size_t lane) {
  voltage_.assign(start.begin(), start.end());
  df_hz_ = 0;
  report(iterate({block, lane, scale}, StepControl(direct_iterations, true)) ==
             NewtonStatus::converged,
         block, lane);
}

void KluFlow::restart() {
  std::ranges::transform(circuit_.nodes, voltage_.begin(), &Circuit::Node::start);
  df_hz_ = 0;
}

NewtonStatus KluFlow::iterate(const Problem& problem, StepControl control) {
  const std::span<Complex> step = side(0);
  while (control.status() == NewtonStatus::iterating) {
    linearise_network();
    linearise_injections(problem);
    write_matrix();
    if (!lu_->factor(matrix_)) {
      return NewtonStatus::undecided;
    }
    double df_step = 0;
    if (circuit_.island) {
      balance_ = {-step.back(), -side(1).back(), 0};
      clear_given(step);
      clear_given(side(1));
      std::ranges::fill(side(2), 0);
      side(2).back() = 1;
      lu_->solve(as_doubles(sides_), 3);
      balance_.mismatch += reference_change(step);
      balance_.by_df += reference_change(side(1));
      balance_.by_level = reference_change(side(2));
      df_step = complete_island_step(
          step, control.level_step(balance_, downward_, upward_,
                                   problem.block.yielding_load(circuit_, problem.lane)));
    } else {
      clear_given(step);
      lu_->solve(as_doubles(step), 1);
    }

    double angle_size = 0;
    double magnitude_size = 0;
    double sum = df_step;  // unlike a maximum, it keeps a NaN
    for (const Complex change : step) {
      magnitude_size = std::max(magnitude_size, std::abs(change.real()));
      angle_size = std::max(angle_size, std::abs(change.imag()));
      sum += change.real() + change.imag();
    }
    double size = std::max(angle_size, magnitude_size) + 0 * sum;
    if (circuit_.has_frequency_droop) {
      size = std::max(size, control.note_frequency_step(df_step));
    }
    const double share = control.step_share(size, magnitude_size, [&] {
      return problem.block.share_to_ramp(
          circuit_, problem.lane, df_hz_, df_step, [&](int node) { return voltage_[node]; },
          [&](int node) { return step[node].real(); });
    });
    for (size_t node = 0; node < circuit_.size(); ++node) {
      voltage_[node] *= step_factor(share * step[node]);
    }
    df_hz_ += share * df_step;
  }
  return control.status();
}

bool KluFlow::continue_from_light_load(Problem problem) {
  restart();
  last_solved_ = voltage_;
  double solved_scale = 0;
  double solved_df_hz = 0;
  for (double stride = first_continuation_step; stride >= min_continuation_step;) {
    problem.scale = std::min(1.0, solved_scale + stride);
    if (iterate(problem, StepControl(continuation_iterations)) != NewtonStatus::converged) {
      voltage_ = last_solved_;
      df_hz_ = solved_df_hz;
      stride = (problem.scale - solved_scale) / 2;
    } else if (problem.scale == 1) {
      return true;
    } else {
      last_solved_ = voltage_;
      solved_df_hz = df_hz_;
      solved_scale = problem.scale;
    }
  }
  return false;
}

void KluFlow::linearise_network() {
  size_t entry = 0;
  for (size_t index = 0; index < circuit_.size(); ++index) {
    const Circuit::Node& node = circuit_.nodes[index];
    const Complex own = voltage_[index];
    Complex current = node.shunt * own;
    for (const Circuit::Link& link : circuit_.links_of(index)) {
      current += link.admittance * (voltage_[link.node] - own);
      coupling_[entry++] = own * std::conj(link.admittance * voltage_[link.node]);
    }
    const Complex power = own * std::conj(current);
    const Complex self = std::norm(own) * std::conj(node.self);
    by_magnitude_[index] = power + self;
    by_angle_[index] = Complex(0, 1) * (power - self);
    sides_[index] = -power;
  }
}

void KluFlow::linearise_injections(const Problem& problem) {
  const auto& [block, lane, scale] = problem;
  for (size_t node = 0; node < circuit_.size(); ++node) {
    sides_[node] += scale * block.injection[node][lane];
  }
  for (size_t node = 0; node < circuit_.size() && circuit_.has_zip_loads; ++node) {
    const double vm = magnitude(voltage_[node]);
    const Complex linear = scale * vm * block.current_injection[node][lane];
    const Complex quadratic = scale * vm * vm * block.impedance_injection[node][lane];
    sides_[node] += linear + quadratic;
    by_magnitude_[node] -= linear + 2.0 * quadratic;
  }
  std::ranges::fill(side(1), 0);
  downward_ = upward_ = {};
  for (size_t index = 0; index < circuit_.units.size(); ++index) {
    const int node = circuit_.units[index].node;
    const DroopCurve& curve = circuit_.units[index].voltage_droop;
    const double vm = magnitude(voltage_[node]);
    const UnitOutput output = block.output(circuit_, index, lane, vm, df_hz_, scale);
    const double q = output.power.imag();
    const double limit = output.q_limit;
    sides_[node] += output.power;
    side(1)[node] += output.by_df;
    by_magnitude_[node] -= Complex(0, output.q_by_magnitude);
    if (limit > 0 && !curve.ramps.empty()) {
      downward_.q += std::clamp(curve.max_value, -limit, limit) - q;
      upward_.q += q - std::clamp(curve.min_value, -limit, limit);
      downward_.room_pu = std::max(downward_.room_pu, vm - curve.ramps.front().from);
      upward_.room_pu = std::max(upward_.room_pu, curve.ramps.back().to - vm);
    }
  }
}

void KluFlow::write_matrix() {
  double* entry = matrix_.data();
  for (size_t node = 0; node < circuit_.size(); ++node) {
    const Control control = circuit_.nodes[node].control;
    const std::span<const Complex> couplings(coupling_.data() + circuit_.link_starts[node],
                                             circuit_.links_of(node).size());
    if (control == Control::reference) {
      *entry++ = 1;
    } else {
      *entry++ = by_magnitude_[node].real();
      *entry++ = by_angle_[node].real();
      for (const Complex coupling : couplings) {
        *entry++ = coupling.real();
        *entry++ = coupling.imag();
      }
    }
    if (control != Control::power) {
      *entry++ = 1;
    } else {
      *entry++ = by_magnitude_[node].imag();
      *entry++ = by_angle_[node].imag();
      for (const Complex coupling : couplings) {
        *entry++ = coupling.imag();
        *entry++ = -coupling.real();
      }
    }
  }
}

void KluFlow::clear_given(std::span<Complex> side) const {
  for (size_t node = 0; node < circuit_.size(); ++node) {
    if (circuit_.nodes[node].control == Control::reference) {
      side[node] = 0;
    } else if (circuit_.nodes[node].control == Control::voltage) {
      side[node].imag(0);
    }
  }
}

Complex KluFlow::reference_change(std::span<const Complex> step) const {
  Complex change = by_magnitude_.back() * step.back().real();
  for (size_t entry = circuit_.link_starts[circuit_.size() - 1]; entry < coupling_.size();
       ++entry) {
    change += coupling_[entry] * std::conj(step[circuit_.links[entry].node]);
  }
  return change;
}

/// Adds the effects of frequency and level to a step, and returns the change of frequency.
double KluFlow::complete_island_step(std::span<Complex> step, double level_step) const {
  const double df_step = balance_.df_step(level_step);
  const size_t size = circuit_.size();
  for (size_t node = 0; node < size; ++node) {
    step[node] += df_step * sides_[size + node] + level_step * sides_[2 * size + node];
  }
  return df_step;
}

void KluFlow::report(bool converged, Block& block, size_t lane) {
  block.converged[lane] = converged;
  if (!converged) {
    return;
  }
  block.df_hz[lane] = df_hz_;
  for (size_t node = 0; node < circuit_.size(); ++node) {
    block.voltage[node].set(lane, voltage_[node]);
    block.vm[node][lane] = magnitude(voltage_[node]);
  }
  for (size_t index = 0; index < circuit_.lines.size(); ++index) {
    const Circuit::Line& line = circuit_.lines[index];
    const Complex from = voltage_[line.from];
    const Complex to = voltage_[line.to];
    block.loading[index][lane] = std::sqrt(std::max(std::norm(line.at_from.current(from, to)),
                                                    std::norm(line.at_to.current(to, from))));
  }
  differentiate(block, lane);
}

void KluFlow::differentiate(Block& block, size_t lane) {
  const std::span<Complex> slopes = side(0);
  const size_t units = block.varied_units.size();
  for (size_t column = 0; column < block.columns(); ++column) {
    std::ranges::fill(slopes, 0);
    if (column < units) {
      const int unit = block.varied_units[column];
      slopes[circuit_.units[unit].node] = block.solved_output(circuit_, unit, lane).by_p;
    } else {
      for (const int load : block.varied_loads[column - units]) {
        slopes[circuit_.loads[load].node] += block.solved_relief(circuit_, load, lane);
      }
    }
    balance_.mismatch = -slopes.back();
    clear_given(slopes);
    lu_->solve(as_doubles(slopes), 1);
    block.df_slopes[column][lane] = 0;
    if (circuit_.island) {
      balance_.mismatch += reference_change(slopes);
      block.df_slopes[column][lane] = complete_island_step(slopes, balance_.exact_level_step());
    }
    for (size_t node = 0; node < circuit_.size(); ++node) {
      block.voltage_slopes[column * circuit_.size() + node].set(lane, slopes[node]);
    }
  }
}

}  // namespace gridbrace::acpf
