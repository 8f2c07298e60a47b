// The equations are those of klu_flow.cpp. One sweep over the nodes builds the Jacobian, eliminates
// it and substitutes forward, so that the matrix as a whole is never in memory.
#include "lane_flow.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lane_flow.cpp"
#include <hwy/foreach_target.h>
// This comment keeps the order: foreach_target.h must come first.
#include "lane_algebra-inl.hpp"
#include "lane_curves-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace gridbrace::acpf::HWY_NAMESPACE {
namespace {

/// All lanes wait for the slowest, so one that needs more is left to KLU.
constexpr int max_iterations = 24;
/// A step has crossed no corner of a droop curve if all curves stay this near to their tangents.
constexpr double max_smooth_bend = 1e-14;

/// A node's diagonal block and right-hand sides, or in `block` alone one beside the diagonal.
struct Slot {
  Matrix block;
  Pair mismatch;  ///< injected power less what flows away
  Pair by_df;
};

/// With H = V_near conj(Y V_far), a link's block beside the diagonal and its share of the diagonal.
HWY_INLINE Matrix beside_diagonal(Pair h) { return {h, {h.im, hn::Neg(h.re)}}; }
HWY_INLINE Matrix plus_on_diagonal(const Matrix& sum, Pair h) {
  return {sum.left + h, {sum.right.re - h.im, sum.right.im + h.re}};
}

/// ZipShares::at for vectors.
HWY_INLINE Real zip_factor(const ZipShares& shares, Real vm) {
  return hn::MulAdd(vm, hn::MulAdd(vm, all(shares.impedance), all(shares.current)),
                    all(shares.constant()));
}

class Kernel final : public LaneFlow {
 public:
  NewtonStatuses solve(const Circuit& circuit, const Elimination& elimination,
                       Block& block) override {
    circuit_ = &circuit;
    elimination_ = &elimination;
    block_ = &block;
    slots_.grow(elimination.slot_count);
    steps_.grow(circuit.size());
    by_df_.grow(circuit.island ? circuit.size() : 0);
    inverses_.grow(block.columns() == 0 ? 0 : circuit.size());
    upper_.grow(elimination.edges.size());
    lower_.grow(elimination.edges.size());
    NewtonStatuses statuses{};
    for (first_ = 0; first_ < block.count; first_ += width) {
      iterate(statuses);
      measure();
      if (block.columns() > 0) {
        differentiate();
      }
    }
    return statuses;
  }

  [[nodiscard]] const char* instruction_set() const override { return hwy::TargetName(HWY_TARGET); }

 private:
  void iterate(NewtonStatuses& statuses) {
    const size_t lanes = std::min(width, block_->count - first_);
    for (size_t node = 0; node < circuit_->size(); ++node) {
      store(all(circuit_->nodes[node].start), block_->voltage[node], first_);
    }
    store(all(0.0), block_->df_hz, first_);
    curves_.follow(*circuit_, *block_, first_);
    std::array<StepControl, width> controls;
    controls.fill(StepControl(max_iterations));

    for (bool iterating = true; iterating;) {
      Lanes level_steps{};
      Lanes df_steps{};
      if (circuit_->island) {
        eliminate<true>(false);
        for (size_t lane = 0; lane < lanes; ++lane) {
          const IslandBalance balance{mismatch_[lane], reference_by_df_[lane], by_level_[lane]};
          level_steps[lane] =
              controls[lane].level_step(balance, curves_.downward(lane), curves_.upward(lane),
                                        block_->yielding_load(*circuit_, first_ + lane));
          df_steps[lane] = balance.df_step(level_steps[lane]);
        }
      } else {
        eliminate<false>(false);
      }
      ComplexLanes sizes;
      store(substitute(load(level_steps, 0), load(df_steps, 0)), sizes, 0);
      Lanes shares{};
      for (size_t lane = 0; lane < lanes; ++lane) {
        double size = sizes.im[lane];
        if (circuit_->has_frequency_droop) {
          size = std::max(size, controls[lane].note_frequency_step(df_steps[lane]));
        }
        shares[lane] = controls[lane].step_share(
            size, sizes.re[lane], [&] { return share_to_ramp(lane, df_steps[lane]); });
      }
      advance(load(shares, 0), load(df_steps, 0));

      Lanes bends;
      store(curves_.follow(*circuit_, *block_, first_), bends, 0);
      iterating = false;
      for (size_t lane = 0; lane < lanes; ++lane) {
        if (bends[lane] < max_smooth_bend) {
          controls[lane].note_smooth_step(circuit_->island);
        }
        statuses[first_ + lane] = controls[lane].status();
        iterating |= controls[lane].status() == NewtonStatus::iterating;
      }
    }
  }

  [[nodiscard]] double share_to_ramp(size_t lane, double df_step) {
    return block_->share_to_ramp(
        *circuit_, first_ + lane, block_->df_hz[first_ + lane], df_step,
        [&](int node) { return block_->voltage[node][first_ + lane]; },
        [&](int node) { return reinterpret_cast<const double*>(&steps_[node].re)[lane]; });
  }

  /// Empties a node's slot, and adds its own load, shunt and units.
  template <bool island, bool zip>
  HWY_INLINE Slot gather(const Elimination::Pivot& pivot, size_t node, Real squared, int& unit) {
    Slot& slot = slots_[pivot.slot];
    Slot own{slot.block, slot.mismatch + load(block_->injection[node], first_),
             island ? slot.by_df : zero_pair()};
    slot.block = zero_matrix();
    slot.mismatch = zero_pair();
    if (island) {
      slot.by_df = zero_pair();
    }
    own.block.left = plus_conjugate(own.block.left, squared, all(pivot.twice_self));
    own.mismatch = plus_conjugate(own.mismatch, hn::Neg(squared), all(pivot.shunt));
    if (zip) {
      const Pair linear = load(block_->current_injection[node], first_) * hn::Sqrt(squared);
      const Pair quadratic = load(block_->impedance_injection[node], first_) * squared;
      own.mismatch = own.mismatch + linear + quadratic;
      own.block.left = minus_scaled(own.block.left - linear, quadratic, all(2.0));
    }
    for (; unit < pivot.units_end; ++unit) {
      const int index = elimination_->units[unit];
      const UnitLanes& given = block_->units[index];
      const LaneCurves::State& state = curves_[index];
      own.block.left.im = hn::NegMulAdd(state.slope, state.vm, own.block.left.im);
      if (island && circuit_->units[index].frequency_droop) {
        const LaneCurves::Response& response = curves_.response(index);
        own.mismatch = own.mismatch + Pair{response.p, state.q};
        own.by_df = own.by_df + response.by_df;
        continue;
      }
      own.mismatch = own.mismatch + Pair{load(given.p, first_), state.q};
      if (island) {
        const Real gain = load(given.gain, first_);
        own.mismatch.re = hn::NegMulAdd(gain, load(block_->df_hz, first_), own.mismatch.re);
        own.by_df.re -= gain;
      }
    }
    return own;
  }

  /// Adds an edge's flows and derivatives to both its ends, and returns its upper and lower block.
  HWY_INLINE void couple(const Elimination::Edge& edge, Pair near, Real squared, Slot& own,
                         Slot& far_slot, Matrix& upper, Matrix& lower) {
    const Pair far = load(block_->voltage[edge.node], first_);
    const Pair outward = all(edge.outward);
    const Pair inward = all(edge.inward);
    const Pair near_flow = times_conjugate(near, outward * (far - near));
    const Pair far_inflow = times_conjugate(far, inward * (far - near));
    const Pair near_h = plus_conjugate(near_flow, squared, outward);
    const Real far_squared = norm(far);
    const Pair far_h{hn::MulSub(far_squared, inward.re, far_inflow.re),
                     hn::NegMulSub(far_squared, inward.im, far_inflow.im)};
    own.mismatch = own.mismatch - near_flow;
    own.block = plus_on_diagonal(own.block, near_h);
    far_slot.mismatch = far_slot.mismatch + far_inflow;
    far_slot.block = plus_on_diagonal(far_slot.block, far_h);
    upper = beside_diagonal(near_h);
    lower = beside_diagonal(far_h);
  }

  HWY_INLINE Matrix take_block(int slot) {
    const Matrix block = slots_[slot].block;
    slots_[slot].block = zero_matrix();
    return block;
  }

  /// Solves a node's two equations for its own unknowns, and returns the inverse that does so.
  template <bool island>
  HWY_INLINE Matrix solve_pivot(const Elimination::Pivot& pivot, size_t node, Slot& own) {
    const Matrix inverted = pivot.holds_voltage
                                ? Matrix{{all(0.0), all(1.0) / own.block.right.re}, zero_pair()}
                                : inverse(own.block);
    steps_[node] = own.mismatch = inverted * own.mismatch;
    if (island) {
      by_df_[node] = own.by_df = inverted * own.by_df;
    }
    return inverted;
  }

  template <bool island>
  HWY_INLINE void pass_on(const Slot& own, const Matrix& lower, Slot& far) {
    far.mismatch = minus_product(far.mismatch, lower, own.mismatch);
    if (island) {
      far.by_df = minus_product(far.by_df, lower, own.by_df);
    }
  }

  template <bool island>
  void eliminate(bool keep_factors) {
    circuit_->has_zip_loads ? sweep<island, true>(keep_factors)
                            : sweep<island, false>(keep_factors);
  }

  template <bool island, bool zip>
  void sweep(bool keep_factors) {
    const Elimination::Edge* edges = elimination_->edges.data();
    int edge = 0;
    int update = 0;
    int unit = 0;
    for (size_t node = 0; node < elimination_->pivots.size(); ++node) {
      const Elimination::Pivot& pivot = elimination_->pivots[node];
      const Pair near = load(block_->voltage[node], first_);
      const Real squared = norm(near);
      Slot own = gather<island, zip>(pivot, node, squared, unit);
      if (pivot.simple) {
        Slot& far_slot = slots_[edges[edge].node_slot];
        Slot far = far_slot;
        Matrix upper = zero_matrix();
        Matrix lower = zero_matrix();
        couple(edges[edge], near, squared, own, far, upper, lower);
        const Matrix inverted = solve_pivot<island>(pivot, node, own);
        upper_[edge] = upper = inverted * upper;
        pass_on<island>(own, lower, far);
        far_slot.block = minus_product(far.block, lower, upper);
        far_slot.mismatch = far.mismatch;
        if (island) {
          far_slot.by_df = far.by_df;
        }
        if (keep_factors) {
          inverses_[node] = inverted;
          lower_[edge] = lower;
        }
        ++edge;
      } else if (node < elimination_->eliminated) {
        for (int at = edge; at < pivot.edges_end; ++at) {
          Matrix upper = zero_matrix();
          Matrix lower = zero_matrix();
          couple(edges[at], near, squared, own, slots_[edges[at].node_slot], upper, lower);
          upper_[at] = upper + take_block(edges[at].upper_slot);
          lower_[at] = lower + take_block(edges[at].lower_slot);
        }
        const Matrix inverted = solve_pivot<island>(pivot, node, own);
        if (keep_factors) {
          inverses_[node] = inverted;
        }
        for (; edge < pivot.edges_end; ++edge) {
          upper_[edge] = inverted * upper_[edge];
          pass_on<island>(own, lower_[edge], slots_[edges[edge].node_slot]);
        }
        for (; update < pivot.updates_end; ++update) {
          const auto [lower, upper, slot] = elimination_->updates[update];
          slots_[slot].block = minus_product(slots_[slot].block, lower_[lower], upper_[upper]);
        }
      } else if (island) {
        store(zero_pair() - own.mismatch, mismatch_, 0);
        store(zero_pair() - own.by_df, reference_by_df_, 0);
        store(own.block.left, by_level_, 0);
      }
    }
  }

  /// Completes `steps_`. Returns the largest change of magnitude, and that of magnitude or angle.
  Pair substitute(Real level_step, Real df_step) {
    const Elimination& elimination = *elimination_;
    const bool island = circuit_->island;
    Pair* steps = steps_.data();
    const Matrix* upper = upper_.data();
    for (size_t node = elimination.eliminated; node < elimination.pivots.size(); ++node) {
      steps[node] = {level_step, all(0.0)};
    }
    Pair largest{hn::Abs(level_step), all(0.0)};
    Real sum = df_step;  // unlike a maximum, it keeps a NaN
    int edge = static_cast<int>(elimination.edges.size());
    for (size_t node = elimination.eliminated; node-- > 0;) {
      Pair step = island ? plus_scaled(steps[node], by_df_[node], df_step) : steps[node];
      for (const int first = node > 0 ? elimination.pivots[node - 1].edges_end : 0; edge > first;) {
        --edge;
        step = minus_product(step, upper[edge], steps[elimination.edges[edge].node]);
      }
      steps[node] = step;
      largest = {hn::Max(largest.re, hn::Abs(step.re)), hn::Max(largest.im, hn::Abs(step.im))};
      sum += step.re + step.im;
    }
    return {largest.re, hn::MulAdd(sum, all(0.0), hn::Max(largest.re, largest.im))};
  }

  /// A lane whose share is 0 keeps its bits, however long the others go on.
  void advance(Real share, Real df_step) {
    const auto moves = share > all(0.0);
    const Real one = all(1.0);
    const Real half_share = share * all(0.5);
    const Pair* steps = steps_.data();
    ComplexLanes* voltages = block_->voltage.data();
    for (size_t node = 0, size = circuit_->size(); node < size; ++node) {
      const Real half = hn::IfThenElseZero(moves, half_share * steps[node].im);
      const Real growth = hn::IfThenElse(moves, hn::MulAdd(share, steps[node].re, one), one);
      const Pair turn{hn::NegMulAdd(half, half, one), half + half};
      store(load(voltages[node], first_) * turn * (growth / hn::MulAdd(half, half, one)),
            voltages[node], first_);
    }
    store(load(block_->df_hz, first_) + hn::IfThenElseZero(moves, share * df_step), block_->df_hz,
          first_);
  }

  void measure() {
    for (size_t node = 0; node < circuit_->size(); ++node) {
      store(hn::Sqrt(norm(load(block_->voltage[node], first_))), block_->vm[node], first_);
    }
    for (size_t index = 0; index < circuit_->lines.size(); ++index) {
      const Circuit::Line& line = circuit_->lines[index];
      const Pair from = load(block_->voltage[line.from], first_);
      const Pair to = load(block_->voltage[line.to], first_);
      const Pair into_from =
          all(line.at_from.series) * (to - from) + all(line.at_from.shunt) * from;
      const Pair into_to = all(line.at_to.series) * (from - to) + all(line.at_to.shunt) * to;
      store(hn::Sqrt(hn::Max(norm(into_from), norm(into_to))), block_->loading[index], first_);
    }
  }

  /// One node's share of a forward substitution. Returns the next node on its way to a reference.
  HWY_INLINE size_t pass_forward(size_t node) {
    const Elimination& elimination = *elimination_;
    const Pair step = steps_[node] = inverses_[node] * steps_[node];
    const int first = node > 0 ? elimination.pivots[node - 1].edges_end : 0;
    for (int edge = first; edge < elimination.pivots[node].edges_end; ++edge) {
      Pair& far = steps_[elimination.edges[edge].node];
      far = minus_product(far, lower_[edge], step);
    }
    return elimination.edges[first].node;
  }

  void vary_unit(int unit) {
    const UnitLanes& given = block_->units[unit];
    size_t node = circuit_->units[unit].node;
    if (circuit_->units[unit].frequency_droop) {
      steps_[node] = curves_.response(unit).by_p;
    } else if (circuit_->units[unit].holds_q) {
      steps_[node] = {all(1.0), all(circuit_->units[unit].q_per_p)};
    } else {
      steps_[node] = {all(1.0), LaneCurves::q_by_p(load(given.p, first_), curves_[unit].q,
                                                   load(given.q_limit, first_))};
    }
    // Only the nodes on the way from the unit to a reference get a right-hand side.
    while (node < elimination_->eliminated) {
      node = pass_forward(node);
    }
  }

  void vary_loads(std::span<const int> loads) {
    for (const int index : loads) {
      const Circuit::Load& varied = circuit_->loads[index];
      Pair relief = load(block_->relief[index], first_);
      if (!varied.is_constant()) {
        const Real vm = load(block_->vm[varied.node], first_);
        relief = {relief.re * zip_factor(varied.p, vm), relief.im * zip_factor(varied.q, vm)};
      }
      steps_[varied.node] = steps_[varied.node] + relief;
    }
    for (size_t node = 0; node < elimination_->eliminated; ++node) {
      pass_forward(node);
    }
  }

  void differentiate() {
    // The last iteration's factors belong to the solution in some lanes and to the step before it
    // in others, depending on their neighbours.
    circuit_->island ? eliminate<true>(true) : eliminate<false>(true);
    const size_t size = circuit_->size();
    const size_t lanes = std::min(width, block_->count - first_);
    const size_t units = block_->varied_units.size();
    for (size_t column = 0; column < block_->columns(); ++column) {
      for (size_t node = 0; node < size; ++node) {
        steps_[node] = zero_pair();
      }
      column < units ? vary_unit(block_->varied_units[column])
                     : vary_loads(block_->varied_loads[column - units]);
      Lanes level_slopes{};
      Lanes df_slopes{};
      store(zero_pair() - steps_[size - 1], mismatch_, 0);
      for (size_t lane = 0; lane < lanes && circuit_->island; ++lane) {
        const IslandBalance balance{mismatch_[lane], reference_by_df_[lane], by_level_[lane]};
        level_slopes[lane] = balance.exact_level_step();
        df_slopes[lane] = balance.df_step(level_slopes[lane]);
      }
      substitute(load(level_slopes, 0), load(df_slopes, 0));
      store(load(df_slopes, 0), block_->df_slopes[column], first_);
      for (size_t node = 0; node < size; ++node) {
        store(steps_[node], block_->voltage_slopes[column * size + node], first_);
      }
    }
  }

  const Circuit* circuit_ = nullptr;
  const Elimination* elimination_ = nullptr;
  Block* block_ = nullptr;
  size_t first_ = 0;  ///< the block's lane that the vectors start at

  Scratch<Slot> slots_;  ///< all zero between eliminations
  Scratch<Pair> steps_;  ///< by node
  Scratch<Pair> by_df_;
  Scratch<Matrix> inverses_;
  Scratch<Matrix> upper_;  ///< by edge, times the inverse pivot
  Scratch<Matrix> lower_;
  LaneCurves curves_;

  // An island's IslandBalance.
  ComplexLanes mismatch_{};
  ComplexLanes reference_by_df_{};
  ComplexLanes by_level_{};
};

}  // namespace

LaneFlow* new_kernel() { return new Kernel; }

}  // namespace gridbrace::acpf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gridbrace::acpf {

HWY_EXPORT(new_kernel);

std::unique_ptr<LaneFlow> LaneFlow::create() {
  return std::unique_ptr<LaneFlow>(HWY_DYNAMIC_DISPATCH(new_kernel)());
}

}  // namespace gridbrace::acpf
#endif
