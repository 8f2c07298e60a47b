/// What the oracles have shown about each step, under each commitment that was tried.
///
/// A step under one commitment is a *disjunct*. Switching a unit changes an island abruptly, but
/// within a disjunct the constraints are smooth and nearly linear. So a tangent cut binds only in
/// the disjunct where it was taken (outer approximation; Duran and Grossmann, Mathematical
/// Programming 36, 1986).
#pragma once

#include <deque>
#include <unordered_map>

#include "problem.hpp"

namespace gridbrace::method {

/// gradient . point <= limit, in the units of its constraint.
struct Cut {
  /// The `constraint` of a bisection cut, which lies between a solved point and an unsolved one.
  static constexpr int32_t bisection = -1;

  int32_t constraint;
  Point gradient;
  double limit;
  double steepness;          ///< the largest absolute entry of the gradient
  uint32_t id = 0;           ///< within its disjunct
  int idle_evaluations = 0;  ///< evaluated points in a row at which it was far from binding
  Point taken_at = {};
  bool is_secant = false;  ///< its gradient is estimated from secants
  double uncertainty = 0;  ///< of its value at taken_at; 0 if the oracles gave that

  /// The cut that has this value at a point.
  [[nodiscard]] static Cut through(int32_t constraint, Point gradient, const Point& point,
                                   double value);
  [[nodiscard]] double excess(std::span<const double> point) const;
  /// How far inside the cut, as a distance, lies the point where it was taken.
  [[nodiscard]] double depth() const;
  /// Whether it nearly binds at a point, and there exceeds its constraint's `value` by more than
  /// the distance `tolerance`.
  [[nodiscard]] bool overstates(const Point& point, double value, double tolerance) const;
  /// The error that estimates and secants may cause at a point; 0 for a tangent.
  [[nodiscard]] double uncertainty_at(const Point& point) const;
};

/// The factor that gives a cut's row a largest coefficient of about 1.
[[nodiscard]] double row_scale_for(double steepness);

/// A point that the oracles have evaluated.
struct EvaluatedPoint {
  Point point;
  /// False where a violated constraint has no gradient, as for a flow without solution.
  bool is_solved;
  bool holds = false;  ///< it meets all constraints
};

/// A dispatch of a disjunct, as a Dantzig-Wolfe column of the master problem.
struct Offer {
  std::vector<double> columns;  ///< of the step's block
  Point point;
  double shortfall = 0;  ///< its largest violation of a cut
  uint32_t id = 0;       ///< within its disjunct
  int idle_solves = 0;   ///< relaxations in a row that did not use it
};

class Disjunct {
 public:
  Disjunct(size_t step, uint32_t id, Commitment commitment)
      : step_(step), id_(id), commitment_(std::move(commitment)) {}

  [[nodiscard]] size_t step() const { return step_; }
  [[nodiscard]] uint32_t id() const { return id_; }  ///< within its step, from 0
  [[nodiscard]] const Commitment& commitment() const { return commitment_; }
  [[nodiscard]] const std::vector<Cut>& cuts() const { return cuts_; }
  [[nodiscard]] int evaluation_count() const { return evaluation_count_; }
  [[nodiscard]] bool has_solved_point() const { return has_solved_point_; }
  /// The distance to the nearest solved point; infinite without one.
  [[nodiscard]] double distance_to_solved(const Point& point) const;
  /// A point's largest violation of a cut, or 0.
  [[nodiscard]] double shortfall_at(const Point& point) const;
  /// The same as a distance: each cut's excess over its steepness.
  [[nodiscard]] double miss_at(const Point& point) const;

  // For each sample, add its point, then its cuts, and then call set_bisection_cuts.

  /// `values` has each constraint's value at the point. A distant tangent of a concave constraint
  /// is too strict. So a cut that exceeds its constraint at the point by more than the distance
  /// `tolerated_overstatement` is shifted to match it. Returns the constraints of those cuts.
  std::vector<int32_t> add_solved_point(const Point& point, std::span<const double> values,
                                        double tolerated_overstatement);
  void add_unsolved_point(const Point& point);
  /// Keeps the cut unless it follows from `box`, the coordinates' bounds, or from another cut. A
  /// tangent is first rotated until it admits the evaluated points that were feasible.
  void add_cut(Cut cut, const Box& box);
  void set_bisection_cuts();
  /// Drops all cuts and solved points, so that the next ones give tangents of their own.
  void forget();
  /// For a linearizer that revises its cuts.
  [[nodiscard]] std::vector<Cut>& revisable_cuts() { return cuts_; }

  /// The dispatches that the master problem may mix.
  std::vector<Offer> offers;
  /// Adds one, unless the same is there.
  void offer(Offer fresh);

 private:
  void remember(EvaluatedPoint fresh);
  void admit_feasible_points(Cut& tangent) const;
  [[nodiscard]] bool is_outdated(const Cut& known, const Cut& fresh);

  size_t step_;
  uint32_t id_;
  Commitment commitment_;
  std::vector<Cut> cuts_;
  std::vector<EvaluatedPoint> points_;
  int evaluation_count_ = 0;
  bool has_solved_point_ = false;
  bool may_have_kinks_ = false;
  uint32_t last_id_ = 0;
};

/// Different steps may be used from different threads.
class CutPool {
 public:
  explicit CutPool(const Problem& problem);

  [[nodiscard]] std::deque<Disjunct>& disjuncts(size_t step) { return steps_[step].disjuncts; }
  /// nullptr if it is not known yet.
  [[nodiscard]] Disjunct* find(size_t step, const Commitment& commitment);
  /// Makes it if it is new. It keeps its address.
  Disjunct& at(size_t step, const Commitment& commitment);

  /// Whether no cut so far gets harder to meet as a coordinate rises. That is true of a storage's
  /// level as long as only its backup time depends on it.
  [[nodiscard]] bool may_rise_freely(int32_t coordinate) const {
    return coordinate >= 0 && !has_positive_slope_[coordinate];
  }
  void note_directions(const Disjunct& disjunct);

 private:
  struct Step {
    std::deque<Disjunct> disjuncts;
    std::unordered_map<Commitment, Disjunct*> by_commitment;
  };

  std::vector<Step> steps_;
  std::vector<bool> has_positive_slope_;
};

}  // namespace gridbrace::method
