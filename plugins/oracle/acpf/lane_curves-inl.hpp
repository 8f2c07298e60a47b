// DroopCurve::at for vectors. Highway includes this once for each instruction set.
#if defined(GRIDBRACE_LANE_CURVES) == defined(HWY_TARGET_TOGGLE)
#ifdef GRIDBRACE_LANE_CURVES
#undef GRIDBRACE_LANE_CURVES
#else
#define GRIDBRACE_LANE_CURVES
#endif

#include "lane_algebra-inl.hpp"
#include "steering.hpp"

HWY_BEFORE_NAMESPACE();
namespace gridbrace::acpf::HWY_NAMESPACE {

class LaneCurves {
 public:
  struct State {
    Real vm;
    Real q;
    Real slope;
  };

  /// Evaluates the curves at the block's voltages, from lane `first` on. Returns how far any has
  /// left the tangent of the call before.
  Real follow(const Circuit& circuit, const Block& block, size_t first) {
    states_.grow(circuit.units.size());
    const Real zero = all(0.0);
    Real bend = zero;
    Pair downward = zero_pair();  // as in Reserve
    Pair upward = zero_pair();
    for (size_t index = 0; index < circuit.units.size(); ++index) {
      const auto& [node, curve] = circuit.units[index];
      const Real vm = hn::Sqrt(norm(load(block.voltage[node], first)));
      const Real limit = load(block.units[index].q_limit, first);
      Real q = all(curve.first_q);
      Real slope = zero;
      for (const DroopCurve::Ramp& ramp : curve.ramps) {
        const Real from = all(ramp.from_pu);
        const Real to = all(ramp.to_pu);
        q = hn::MulAdd(all(ramp.slope), hn::Clamp(vm, from, to) - from, q);
        slope = hn::IfThenElse(hn::AndNot(vm < from, vm < to), all(ramp.slope), slope);
      }
      slope = hn::IfThenElseZero(hn::Abs(q) < limit, slope);
      q = hn::Clamp(q, hn::Neg(limit), limit);
      State& unit = states_[index];
      bend = hn::Max(bend, hn::Abs(q - hn::MulAdd(unit.slope, vm - unit.vm, unit.q)));
      unit = {vm, q, slope};
      if (circuit.island && !curve.ramps.empty()) {
        const auto acts = limit > zero;
        downward.re += hn::Clamp(all(curve.max_q), hn::Neg(limit), limit) - q;
        upward.re += q - hn::Clamp(all(curve.min_q), hn::Neg(limit), limit);
        downward.im =
            hn::Max(downward.im, hn::IfThenElseZero(acts, vm - all(curve.ramps.front().from_pu)));
        upward.im =
            hn::Max(upward.im, hn::IfThenElseZero(acts, all(curve.ramps.back().to_pu) - vm));
      }
    }
    store(downward, downward_, 0);
    store(upward, upward_, 0);
    return bend;
  }

  HWY_INLINE const State& operator[](size_t unit) { return states_[unit]; }
  /// Of an island.
  [[nodiscard]] Reserve downward(size_t lane) const {
    return {downward_.re[lane], downward_.im[lane]};
  }
  [[nodiscard]] Reserve upward(size_t lane) const { return {upward_.re[lane], upward_.im[lane]}; }

 private:
  Scratch<State> states_;
  ComplexLanes downward_{};
  ComplexLanes upward_{};
};

}  // namespace gridbrace::acpf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
