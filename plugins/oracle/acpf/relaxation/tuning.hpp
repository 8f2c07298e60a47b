/// The margins and the limits of work of the relaxation. Only the margins bear on its validity.
/// Powers are in the part's own unit, so about 1.
#pragma once

#include <gridbrace/plugin.h>

namespace gridbrace::acpf::tuning {

/// Every limit is loosened by this: the audit's tolerance, and the error of a converged flow.
constexpr double limit_margin = 1.1 * GB_TOLERANCE;
/// Every range and row is widened by this, which is far above the rounding of the forms.
constexpr double range_margin = 1e-9;
/// An interval sum is widened by this share of its terms too.
constexpr double interval_rounding = 1e-13;
/// Every cut is moved out by this.
constexpr double cut_margin = 1e-7;
/// The bound on a current is raised by this factor, for the error of its linear solves.
constexpr double current_margin = 1.01;

/// A squared voltage below this divides nothing.
constexpr double min_divisor = 1e-4;
/// Eliminating a branch must not amplify errors by more than about the inverse of this.
constexpr double min_determinant = 0.05;
/// A looser bound on a current would drown all else in rounding.
constexpr double largest_current = 1e5;
/// The forms take memory with the square of the buses.
constexpr size_t max_buses = 1200;

// ---- Rows

constexpr double min_violation = 1e-7;
constexpr double min_range = 1e-3;
/// A row is added if its violation, at its price, is worth this share of the tolerance.
constexpr double row_share = 0.05;
constexpr size_t limits_per_round = 4;
constexpr int rounds_between_purges = 4;
constexpr int rounds_per_solve = 30;
constexpr int rounds_per_tightening = 4;
constexpr int interval_passes = 3;
/// A shadow price below this share of a relation's weight is noise.
constexpr double no_price = 1e-6;
/// A relation without a price counts with this share of its weight.
constexpr double idle_weight = 0.2;

// ---- The search

/// Shadow prices guide it if they explain this share of what the bound lacks.
constexpr double explained_share = 0.1;
/// A relation's arguments are tightened if it has this share of the worst one's part in the gap.
constexpr double tightened_share = 0.03;
/// A node is tightened again, and not split, after gaining this share of what it lacked.
constexpr double tightening_gain = 0.2;
/// An end of a range is not tightened once a solution has come within this share of it.
constexpr double reached_share = 0.1;
/// No split is tried for less than this share of the tolerance.
constexpr double min_contribution = 1e-3;
constexpr int nodes_per_cut = 24;
/// In multiplications; about a fifth of a second.
constexpr double work_per_cut = 4e8;

// ---- Cuts

/// A cut may fall short of its tangent by this share of the tangent's depth.
constexpr double shortfall_share = 0.1;
/// The search aims this share of its tolerance short of the tangent, which true points may touch.
constexpr double cutoff_backoff = 0.3;
/// A cut must pass this share of the host's tolerance from the point.
constexpr double min_depth_share = 0.3;
/// Meeting another constraint is taken to cost this many times its own depth.
constexpr double detour_factor = 3;
/// The cosine above which two directions count as one.
constexpr double parallel_cosine = 0.9;
/// A cut is tilted if a feasible point leaves it less than tilt_below of its depth, at most
/// max_tilts times. It is tilted until that point lies at tilt_reach times the depth.
constexpr double tilt_below = 0.5;
constexpr int max_tilts = 3;
constexpr double tilt_reach = 2;
/// The trial point lies on a face of the region if it is within this share of the tolerance.
constexpr double on_face_share = 0.01;
/// Faces that hold less than this share of the squared distance to the obstacle give no tilt.
constexpr double min_face_share = 0.05;
constexpr size_t cuts_per_call = 3;
constexpr size_t tries_per_call = 6;
constexpr double min_tolerance = 1e-6;
/// Cuts without a tangent are coarse anyway.
constexpr double farkas_tolerance = 1e-3;
/// A flow is no use as a reference if the logarithm of a squared voltage exceeds this in size.
constexpr double max_reference_log = 0.7;
constexpr size_t named_outages = 3;
/// An "on" column this near to 0 or 1 is whole.
constexpr double whole_tolerance = 1e-6;

}  // namespace gridbrace::acpf::tuning
