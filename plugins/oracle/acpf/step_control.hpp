/// Step control for Newton's method: how far to step, and when to stop.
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

enum class NewtonStatus {
  iterating,
  converged,
  unsolvable,  ///< the island's units cannot balance its reactive power at any voltage
  undecided    ///< this attempt failed, and a more careful one may not
};

/// Follows one operating point through its iterations.
class StepControl {
 public:
  /// The error that a last step of this size leaves is at most as large, and mostly its square.
  static constexpr double tolerance_pu = 2e-9;

  /// With `never_unsolvable`, it iterates until it converges or runs out of iterations.
  explicit StepControl(int max_iterations = 0, bool never_unsolvable = false)
      : iterations_left_(max_iterations), never_unsolvable_(never_unsolvable) {}

  [[nodiscard]] NewtonStatus status() const { return status_; }

  /// The relative change of an island's voltage level. Newton's own step is of no use where the
  /// curves are flat: it leaps, or heads for the unstable solution at which losses close the
  /// balance. So the level moves as it would physically, and stops short of full saturation.
  /// `yielding_load` is the size of the shunts and loads that take less at a lower voltage.
  double level_step(const IslandBalance& balance, Reserve downward, Reserve upward,
                    double yielding_load) {
    const double deficit = balance.deficit();
    const double stiffness = balance.stiffness();
    const double shortage = std::abs(deficit);
    if (shortage < negligible_q || status_ != NewtonStatus::iterating) {
      return 0;
    }
    const bool falls = deficit > 0;
    const Reserve reserve = falls ? downward : upward;

    // A generous bound on the reactive power that any change of level could gain. A negative
    // stiffness means that a better level has been passed.
    const double max_supply =
        reserve_factor * (reserve.q + yielding_load) + passed_level_pu * std::max(0.0, -stiffness);
    const bool exceeds_supply =
        shortage > max_supply && last_size_ < settled_step && frequency_has_settled_;
    const bool is_saturated =
        falls && reserve.q < spent_reserve_q && stiffness < 0 && frequency_has_settled_;
    short_iterations_ = exceeds_supply ? short_iterations_ + 1 : 0;
    saturated_iterations_ = is_saturated ? saturated_iterations_ + 1 : 0;
    if (short_iterations_ >= max_short_iterations && !never_unsolvable_ &&
        (falls || yielding_load == 0)) {
      status_ = NewtonStatus::unsolvable;
    } else if (saturated_iterations_ >= max_saturated_iterations) {
      status_ = NewtonStatus::undecided;
    }

    // The last step was as long as allowed and overshot, so the limit is halved.
    if (last_level_step_ * deficit > 0 && !cut_short_ &&
        std::abs(last_level_step_) >= level_limit_) {
      level_limit_ = std::max(level_limit_ / 2, min_level_limit);
    }
    double limit = level_limit_;
    if (reserve.room_pu > min_level_limit) {
      limit = std::min(limit, room_share * reserve.room_pu);
    }
    const double length = shortage < stiffness * limit ? shortage / stiffness : limit;
    return last_level_step_ = falls ? -length : length;
  }

  /// Where inverters have a frequency droop, the equations are not linear in the frequency, so its
  /// change belongs to the size of a step. Returns that size, as a share of 50 Hz.
  double note_frequency_step(double df_step_hz) {
    frequency_has_settled_ = std::abs(df_step_hz) < settled_df_step_hz;
    return std::abs(df_step_hz) / hz_per_unit_step;
  }

  /// The share to take of a step, given its largest change of angle or relative magnitude and
  /// that of magnitude alone. Steps that stop shrinking are mostly hopping over a steep piece of a
  /// curve. From then on, `share_to_ramp()` makes them land on such pieces; halving does the rest.
  double step_share(double size, double magnitude_size, auto&& share_to_ramp) {
    if (status_ != NewtonStatus::iterating) {
      return 0;
    }
    if (size < tolerance_pu) {
      status_ = NewtonStatus::converged;
      return 1;
    }
    if (!(size < diverging_step) || --iterations_left_ <= 0) {
      status_ = NewtonStatus::undecided;
      return 0;
    }
    const bool is_level_limited = std::abs(last_level_step_) >= level_limit_;
    const bool stalls = size > stalling_ratio * last_size_;
    damping_ = stalls && has_stalled_ && !cut_short_ && !is_level_limited
                   ? std::max(damping_ / 2, min_damping)
                   : std::min(damping_ * 2, 1.0);
    has_stalled_ |= stalls;
    double share = has_stalled_ ? std::min(damping_, share_to_ramp()) : 1;
    cut_short_ = share < damping_;
    if (share * magnitude_size > max_magnitude_step) {
      share = max_magnitude_step / magnitude_size;
    }
    const double shrinkage = size / last_size_;
    nearly_exact_ = share == 1 && size * shrinkage * shrinkage < negligible_step;
    last_size_ = size;
    return share;
  }

  /// The step just taken crossed no corner. If the steps shrink quadratically and the next would
  /// be negligible, it is not worth an iteration. An island's frequency magnifies what is left.
  void note_smooth_step(bool island) {
    if (nearly_exact_ && last_size_ < (island ? max_last_island_step : max_last_step) &&
        status_ == NewtonStatus::iterating) {
      status_ = NewtonStatus::converged;
    }
  }

 private:
  // The size of a step is its largest change of angle or of relative magnitude.
  static constexpr double max_magnitude_step = 0.25;
  static constexpr double diverging_step = 1e3;
  /// A step has stalled if it is larger than this share of the one before.
  static constexpr double stalling_ratio = 0.9;
  static constexpr double min_damping = 1.0 / 64;
  static constexpr double hz_per_unit_step = 50;
  /// The limits of note_smooth_step: on the predicted next step, and on the last one.
  static constexpr double negligible_step = 1e-12;
  static constexpr double max_last_step = 4e-6;
  static constexpr double max_last_island_step = 3e-7;

  // Steps of an island's voltage level.
  static constexpr double first_level_limit = 0.05;
  static constexpr double min_level_limit = 1e-4;
  /// A step uses at most this share of the room that is left before all curves are flat.
  static constexpr double room_share = 0.9;
  static constexpr double negligible_q = 1e-13;

  // When an island's reactive power cannot balance.
  /// Reserves count double, since they may also lower the losses.
  static constexpr double reserve_factor = 2;
  /// How far back a better level may lie.
  static constexpr double passed_level_pu = 0.2;
  /// After a larger step, the linearised balance is too rough to judge by.
  static constexpr double settled_step = 0.1;
  static constexpr double spent_reserve_q = 1e-12;
  static constexpr int max_short_iterations = 2;
  static constexpr int max_saturated_iterations = 3;
  /// Until the frequency moves by less, inverters may yet gain reactive power as their output
  /// falls.
  static constexpr double settled_df_step_hz = 0.02;

  int iterations_left_;
  bool never_unsolvable_;
  bool nearly_exact_ = false;
  bool frequency_has_settled_ = true;
  int short_iterations_ = 0;
  int saturated_iterations_ = 0;
  NewtonStatus status_ = NewtonStatus::iterating;
  bool has_stalled_ = false;
  bool cut_short_ = false;
  double damping_ = 1;
  double last_size_ = 1e9;
  double level_limit_ = first_level_limit;
  double last_level_step_ = 0;
};

}  // namespace gridbrace::acpf
