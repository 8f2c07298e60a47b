// Block::output for vectors. Highway includes this once for each instruction set.
#if defined(GRIDBRACE_LANE_CURVES) == defined(HWY_TARGET_TOGGLE)
#ifdef GRIDBRACE_LANE_CURVES
#undef GRIDBRACE_LANE_CURVES
#else
#define GRIDBRACE_LANE_CURVES
#endif

#include "lane_algebra-inl.hpp"
#include "step_control.hpp"

HWY_BEFORE_NAMESPACE();
namespace gridbrace::acpf::HWY_NAMESPACE {

class LaneCurves {
 public:
  struct State {
    Real vm;
    Real q;
    Real slope;
  };
  /// The rest of the state of a unit that has a frequency droop.
  struct Response {
    Real df;
    Real p;
    Pair by_p;
    Pair by_df;
  };

  /// How the reactive power of an inverter follows its active power: only while it is clipped.
  HWY_INLINE static Real q_by_p(Real p, Real q, Real limit) {
    return hn::IfThenElseZero(hn::AndNot(hn::Abs(q) < limit, limit > all(0.0)), hn::Neg(p) / q);
  }

  /// Evaluates the curves at the block's voltages and frequency, from lane `first` on. Returns how
  /// far any has left the tangent of the call before.
  Real follow(const Circuit& circuit, const Block& block, size_t first) {
    states_.grow(circuit.units.size());
    if (!circuit.has_frequency_droop) {
      return follow_units<false>(circuit, block, first);
    }
    responses_.grow(circuit.units.size());
    return follow_units<true>(circuit, block, first);
  }

  HWY_INLINE const State& operator[](size_t unit) { return states_[unit]; }
  HWY_INLINE const Response& response(size_t unit) { return responses_[unit]; }
  /// Of an island.
  [[nodiscard]] Reserve downward(size_t lane) const {
    return {downward_.re[lane], downward_.im[lane]};
  }
  [[nodiscard]] Reserve upward(size_t lane) const { return {upward_.re[lane], upward_.im[lane]}; }

 private:
  struct Tangent {
    Real value;
    Real slope;
  };

  HWY_INLINE static Tangent tangent_at(const DroopCurve& curve, Real x) {
    Tangent tangent{all(curve.first_value), all(0.0)};
    for (const DroopCurve::Ramp& ramp : curve.ramps) {
      const Real from = all(ramp.from);
      const Real to = all(ramp.to);
      tangent.value = hn::MulAdd(all(ramp.slope), hn::Clamp(x, from, to) - from, tangent.value);
      tangent.slope = hn::IfThenElse(hn::AndNot(x < from, x < to), all(ramp.slope), tangent.slope);
    }
    return tangent;
  }

  /// The response of a unit whose curve asks for `wanted_q`. Moves `limit` to what its power
  /// leaves.
  HWY_INLINE static Response respond(const Circuit::Unit& unit, const DroopCurve& frequency_droop,
                                     Real scheduled, Real df, Real wanted_q, Real& limit) {
    const Real zero = all(0.0);
    const auto draws = scheduled < zero;
    const Tangent curve = tangent_at(frequency_droop, df);
    const Real share = hn::IfThenElse(draws, all(1.0), curve.value);
    const Real p = scheduled * share;
    // In this form it is exactly 0 at full power, even where the compiler fuses operations.
    const Real spare = (all(unit.rating) - p) * (all(unit.rating) + p);
    limit = hn::IfThenElse(scheduled > zero, hn::Sqrt(hn::Max(zero, spare)), limit);
    const Pair by_own_p{
        all(1.0), unit.holds_q ? all(unit.q_per_p)
                               : q_by_p(p, hn::Clamp(wanted_q, hn::Neg(limit), limit), limit)};
    return {df, p, by_own_p * share, by_own_p * hn::IfThenZeroElse(draws, scheduled * curve.slope)};
  }

  template <bool has_frequency_droop>
  HWY_INLINE Real follow_units(const Circuit& circuit, const Block& block, size_t first) {
    const Real zero = all(0.0);
    Real bend = zero;
    Pair downward = zero_pair();  // as in Reserve
    Pair upward = zero_pair();
    for (size_t index = 0; index < circuit.units.size(); ++index) {
      const Circuit::Unit& unit = circuit.units[index];
      const DroopCurve& curve = unit.voltage_droop;
      const Real vm = hn::Sqrt(norm(load(block.voltage[unit.node], first)));
      const Tangent wanted = tangent_at(curve, vm);
      Real limit = load(block.units[index].q_limit, first);
      State& state = states_[index];
      Real expected_q = hn::MulAdd(state.slope, vm - state.vm, state.q);
      if (has_frequency_droop && unit.frequency_droop) {
        Response& response = responses_[index];
        const Real df = load(block.df_hz, first);
        const Pair expected =
            plus_scaled({response.p, expected_q}, response.by_df, df - response.df);
        response = respond(unit, *unit.frequency_droop, load(block.units[index].p, first), df,
                           wanted.value, limit);
        bend = hn::Max(bend, hn::Abs(response.p - expected.re));
        expected_q = expected.im;
      }
      if (unit.holds_q) {
        const Real p = has_frequency_droop && unit.frequency_droop
                           ? responses_[index].p
                           : load(block.units[index].p, first);
        state = {vm, hn::MulAdd(all(unit.q_per_p), p, load(block.units[index].fixed_q, first)),
                 zero};
        continue;
      }
      const Real q = hn::Clamp(wanted.value, hn::Neg(limit), limit);
      bend = hn::Max(bend, hn::Abs(q - expected_q));
      state = {vm, q, hn::IfThenElseZero(hn::Abs(wanted.value) < limit, wanted.slope)};
      if (circuit.island && !curve.ramps.empty()) {
        const auto acts = limit > zero;
        downward.re += hn::Clamp(all(curve.max_value), hn::Neg(limit), limit) - q;
        upward.re += q - hn::Clamp(all(curve.min_value), hn::Neg(limit), limit);
        downward.im =
            hn::Max(downward.im, hn::IfThenElseZero(acts, vm - all(curve.ramps.front().from)));
        upward.im = hn::Max(upward.im, hn::IfThenElseZero(acts, all(curve.ramps.back().to) - vm));
      }
    }
    store(downward, downward_, 0);
    store(upward, upward_, 0);
    return bend;
  }

  Scratch<State> states_;
  Scratch<Response> responses_;
  ComplexLanes downward_{};
  ComplexLanes upward_{};
};

}  // namespace gridbrace::acpf::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
