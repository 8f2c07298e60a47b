/// A cell is one step under one commitment. Within it the oracles' constraints are nearly linear,
/// so a few cuts describe where they hold.
#pragma once

#include <gridbrace/setup.hpp>

namespace gridbrace::cells {

using Commitment = std::vector<uint8_t>;
using Point = std::vector<double>;

/// Cuts stay at least this far inside a constraint, so that they reach a feasible point in finitely
/// many rounds although each one is only a tangent.
inline constexpr double margin = 2e-6;

/// slopes . point <= limit, in the units of its constraint.
struct Cut {
  int32_t constraint;  ///< or -1 for a fence
  Point slopes;
  double limit;
  double backoff = 0;      ///< how far inside the constraint it stays
  int visit = -1;          ///< the one whose value it goes through
  bool estimated = false;  ///< its slopes are not that visit's gradient
  bool binds = false;      ///< at some point of interest, so the MILP should know it

  [[nodiscard]] double excess(std::span<const double> point) const;
  /// The largest slope's size.
  [[nodiscard]] double steepness() const;
};

/// The tangent of a constraint with this value and gradient at a point.
[[nodiscard]] Cut tangent(int32_t constraint, std::span<const double> point, double value,
                          std::span<const double> gradient);

struct Visit {
  Point point;
  double worst;  ///< the largest constraint value
  /// A violated constraint has no gradient here: a flow without solution, say.
  bool blind = false;
  /// Cuts account for what is violated here.
  bool explained = false;
};

class Cell {
 public:
  /// `lower` and `upper` bound a point's columns; those of the commitment are equal.
  Cell(int step, Commitment on, Point lower, Point upper)
      : step_(step), on_(std::move(on)), lower_(std::move(lower)), upper_(std::move(upper)) {}

  [[nodiscard]] int step() const { return step_; }
  [[nodiscard]] const Commitment& on() const { return on_; }
  [[nodiscard]] const Point& lower() const { return lower_; }
  [[nodiscard]] const Point& upper() const { return upper_; }
  [[nodiscard]] const std::vector<Cut>& cuts() const { return cuts_; }
  [[nodiscard]] const std::vector<Visit>& visits() const { return visits_; }
  /// Counts all changes, those that took a cut away, and those that found one too strict.
  [[nodiscard]] int revision() const { return revision_; }
  [[nodiscard]] int removals() const { return removals_; }
  [[nodiscard]] int loosenings() const { return loosenings_; }

  /// Fences move both ways, with every visit.
  [[nodiscard]] bool has_fence() const { return !cuts_.empty() && cuts_.back().constraint < 0; }
  /// Whether a sample has shown where in the cell the constraints may hold.
  [[nodiscard]] bool charted() const;
  /// Whether any cut depends on a column.
  [[nodiscard]] bool names(size_t column) const;
  /// The largest difference in any column, as a share of that column's range.
  [[nodiscard]] double distance(std::span<const double> a, std::span<const double> b) const;
  /// A visit within that distance, or nullptr.
  [[nodiscard]] const Visit* visit_near(std::span<const double> point, double reach) const;
  /// The largest excess of any cut.
  [[nodiscard]] double excess(std::span<const double> point) const;
  /// Whether a visit broke a constraint by more than the cuts now say: its own has been replaced.
  [[nodiscard]] bool has_forgotten(const Visit& visit) const {
    return !visit.blind && visit.worst > GB_TOLERANCE && excess(visit.point) < 0.99 * visit.worst;
  }
  /// The least excess that a cut has anywhere in the cell.
  [[nodiscard]] double least_excess(const Cut& cut) const;

  /// Whether a cut that binds at a point is too strict for its constraint's value there, as a
  /// distant tangent of a concave constraint is. A new tangent would then replace it.
  [[nodiscard]] bool overstates(const Cut& cut, std::span<const double> point, double value) const;

  // A sample comes in as a visit, then cuts at that visit, then the fences.

  Visit& visit(std::span<const double> point, double worst, bool blind);
  void add_tangent(int32_t constraint, double value, std::span<const double> gradient);
  /// Makes a cut without a gradient: from the cell's own last cut of the constraint, corrected by
  /// this value (Broyden's update), or else from slopes found at another step. False without
  /// either.
  bool add_estimate(int32_t constraint, double value, const Point* borrowed_slopes);
  void fence_off_blind_visits();

  /// Drops all visits and cuts.
  void forget();

  /// Marks the cuts that a point touches or breaks.
  void mark_binding(std::span<const double> point);

 private:
  [[nodiscard]] bool implies(const Cut& strong, const Cut& weak) const;
  /// Turns a cut about the latest visit until it admits every visit that held.
  void spare_feasible_visits(Cut& cut) const;
  void add(Cut cut, std::span<const double> point);
  void remove_outdated(int32_t constraint, double value);

  int step_;
  Commitment on_;
  Point lower_;
  Point upper_;
  std::vector<Cut> cuts_;
  std::vector<Visit> visits_;
  int revision_ = 0;
  int removals_ = 0;
  int loosenings_ = 0;
};

}  // namespace gridbrace::cells
