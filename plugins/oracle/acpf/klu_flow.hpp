/// Newton-Raphson on KLU, one operating point at a time.
#pragma once

#include <memory>

#include "block.hpp"
#include "step_control.hpp"

namespace gridbrace::acpf {

class SparseLu;

/// Holds the factors of one circuit, which must outlive it. Give each thread its own.
class KluFlow {
 public:
  explicit KluFlow(const Circuit& circuit);
  ~KluFlow();

  /// Fills in the results of one lane: by damped Newton steps from the circuit's start, and
  /// failing that by continuation from light load. Divergence is a result, not an error.
  void solve(Block& block, size_t lane);

  /// Iterates from the given voltages and never declares a point unsolvable early. All load and
  /// scheduled power is scaled.
  /// `start` is by node, and must agree with the circuit's setpoints.
  void solve_from(std::span<const Complex> start, double scale, Block& block, size_t lane);

 private:
  /// A lane of a block, with its load and scheduled power scaled.
  struct Problem {
    const Block& block;
    size_t lane;
    double scale = 1;
  };

  void restart();
  NewtonStatus iterate(const Problem& problem, StepControl control);
  bool continue_from_light_load(Problem problem);
  void linearise_network();
  void linearise_injections(const Problem& problem);
  void write_matrix();
  void clear_given(std::span<Complex> side) const;
  [[nodiscard]] Complex reference_change(std::span<const Complex> step) const;
  double complete_island_step(std::span<Complex> step, double level_step) const;
  void report(bool converged, Block& block, size_t lane);
  void differentiate(Block& block, size_t lane);

  /// Parts of `sides_`: the Newton step, and for an island the answers to frequency and level.
  [[nodiscard]] std::span<Complex> side(size_t index) {
    return std::span(sides_).subspan(index * circuit_.size(), circuit_.size());
  }

  const Circuit& circuit_;
  std::vector<Complex> voltage_;
  double df_hz_ = 0;

  // The derivatives of each node's power by its own relative magnitude and angle. Those by a
  // neighbour's are `coupling_` and -j times that.
  std::vector<Complex> by_magnitude_;
  std::vector<Complex> by_angle_;
  std::vector<Complex> coupling_;
  std::vector<Complex> sides_;
  IslandBalance balance_;
  Reserve downward_;
  Reserve upward_;

  std::vector<Complex> last_solved_;
  std::vector<double> matrix_;
  std::unique_ptr<SparseLu> lu_;
};

}  // namespace gridbrace::acpf
