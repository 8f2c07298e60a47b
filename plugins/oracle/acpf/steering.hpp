/// The decisions within a Newton iteration: how far to step, and when to stop.
#pragma once

#include "circuit.hpp"

namespace gridbrace::acpf {

/// An island's linearised power balance at its reference bus, once all other buses are balanced:
///   mismatch + by_df * (change of frequency) + by_level * (relative change of voltage) = 0
struct IslandBalance {
  Complex mismatch;
  Complex by_df;
  Complex by_level;

  /// The reactive power that is lacking when the frequency has balanced the active power.
  [[nodiscard]] double deficit() const { return reactive_rest(mismatch); }
  /// Its slope over the voltage level: positive where the droop curves hold the voltage.
  [[nodiscard]] double stiffness() const { return reactive_rest(by_level); }
  [[nodiscard]] double df_step(double level_step) const {
    return -(mismatch.real() + by_level.real() * level_step) / by_df.real();
  }
  [[nodiscard]] double exact_level_step() const {
    return stiffness() != 0 ? -deficit() / stiffness() : 0;
  }

 private:
  [[nodiscard]] double reactive_rest(Complex power) const {
    return power.imag() - by_df.imag() * power.real() / by_df.real();
  }
};

/// What an island's units have left to give in one direction of voltage.
struct Reserve {
  double q = 0;
  double room_pu = 0;  ///< how far the voltage can move before the last curve turns flat
};

enum class Verdict {
  iterating,
  converged,
  unsolvable,  ///< the island's units cannot balance its reactive power at any voltage
  undecided    ///< this attempt failed, and a more careful one may not
};

/// Follows one operating point through its iterations.
class Steering {
 public:
  /// The error that a last step of this size leaves is at most as large, and mostly its square.
  static constexpr double tolerance_pu = 2e-9;

  /// A `patient` one never calls a point unsolvable.
  explicit Steering(int max_iterations = 0, bool patient = false)
      : iterations_left_(max_iterations), patient_(patient) {}

  [[nodiscard]] Verdict verdict() const { return verdict_; }

  /// The relative change of an island's voltage level. Newton's own step is of no use where the
  /// curves are flat: it leaps, or heads for the unstable solution at which losses close the
  /// balance. So the level moves as it would physically, and stops short of full saturation.
  /// `yielding_load` is the size of the shunts and loads that take less at a lower voltage.
  double level_step(const IslandBalance& balance, Reserve downward, Reserve upward,
                    double yielding_load) {
    const double deficit = balance.deficit();
    const double stiffness = balance.stiffness();
    const double lacking = std::abs(deficit);
    if (lacking < 1e-13 || verdict_ != Verdict::iterating) {
      return 0;
    }
    const bool falls = deficit > 0;
    const Reserve reserve = falls ? downward : upward;

    // Reserves count double, since they may also relieve losses. A negative stiffness means that
    // a better level has been passed.
    const double hope = 2 * (reserve.q + yielding_load) + 0.2 * std::max(0.0, -stiffness);
    const bool is_hopeless = lacking > hope && last_size_ < 0.1 && frequency_has_settled_;
    const bool is_spent = falls && reserve.q < 1e-12 && stiffness < 0 && frequency_has_settled_;
    hopeless_iterations_ = is_hopeless ? hopeless_iterations_ + 1 : 0;
    spent_iterations_ = is_spent ? spent_iterations_ + 1 : 0;
    if (hopeless_iterations_ >= 2 && !patient_ && (falls || yielding_load == 0)) {
      verdict_ = Verdict::unsolvable;
    } else if (spent_iterations_ >= 3) {
      verdict_ = Verdict::undecided;
    }

    if (last_level_step_ * deficit > 0 && !cut_short_ &&
        std::abs(last_level_step_) >= level_limit_) {
      level_limit_ = std::max(level_limit_ / 2, 1e-4);
    }
    double limit = level_limit_;
    if (reserve.room_pu > 1e-4) {
      limit = std::min(limit, 0.9 * reserve.room_pu);
    }
    const double length = lacking < stiffness * limit ? lacking / stiffness : limit;
    return last_level_step_ = falls ? -length : length;
  }

  /// Where inverters have a frequency droop, the equations are not linear in the frequency, so its
  /// change belongs to the size of a step. Returns that size, as a share of 50 Hz.
  double note_frequency_step(double df_step_hz) {
    frequency_has_settled_ = std::abs(df_step_hz) < settled_df_step_hz;
    return std::abs(df_step_hz) / 50;
  }

  /// The share to take of a step, given its largest change of angle or relative magnitude and
  /// that of magnitude alone. Steps that stop shrinking are mostly hopping over a steep piece of a
  /// curve. From then on, `share_to_ramp()` makes them land on such pieces; halving does the rest.
  double step_share(double size, double magnitude_size, auto&& share_to_ramp) {
    if (verdict_ != Verdict::iterating) {
      return 0;
    }
    if (size < tolerance_pu) {
      verdict_ = Verdict::converged;
      return 1;
    }
    if (!(size < 1e3) || --iterations_left_ <= 0) {
      verdict_ = Verdict::undecided;
      return 0;
    }
    const bool walks = std::abs(last_level_step_) >= level_limit_;
    const bool stalls = size > 0.9 * last_size_;
    damping_ = stalls && careful_ && !cut_short_ && !walks ? std::max(damping_ / 2, 1.0 / 64)
                                                           : std::min(damping_ * 2, 1.0);
    careful_ |= stalls;
    double share = careful_ ? std::min(damping_, share_to_ramp()) : 1;
    cut_short_ = share < damping_;
    if (share * magnitude_size > max_magnitude_step) {
      share = max_magnitude_step / magnitude_size;
    }
    const double shrinkage = size / last_size_;
    nearly_exact_ = share == 1 && size * shrinkage * shrinkage < 1e-12;
    last_size_ = size;
    return share;
  }

  /// The step just taken crossed no corner. If the steps shrink quadratically and the next would
  /// be below 1e-12, it is not worth an iteration. An island's frequency magnifies what is left.
  void note_smooth_step(bool island) {
    if (nearly_exact_ && last_size_ < (island ? 3e-7 : 4e-6) && verdict_ == Verdict::iterating) {
      verdict_ = Verdict::converged;
    }
  }

 private:
  static constexpr double max_magnitude_step = 0.25;
  /// Until the frequency moves by less, inverters may yet gain reactive power as their output
  /// falls.
  static constexpr double settled_df_step_hz = 0.02;

  int iterations_left_;
  bool patient_;
  bool nearly_exact_ = false;
  bool frequency_has_settled_ = true;
  int hopeless_iterations_ = 0;
  int spent_iterations_ = 0;
  Verdict verdict_ = Verdict::iterating;
  bool careful_ = false;
  bool cut_short_ = false;
  double damping_ = 1;
  double last_size_ = 1e9;
  double level_limit_ = 0.05;
  double last_level_step_ = 0;
};

}  // namespace gridbrace::acpf
