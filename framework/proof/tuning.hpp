/// The thresholds of the proof. Only the first two bear on its validity.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gridbrace::proof {

/// Bounds that cross by less than this still hold a point.
constexpr double crossing_tolerance = 1e-7;
/// A sum of bounds is lowered by this share of its terms' sizes.
constexpr double sum_rounding = 1e-11;
/// Smaller entries of a backend's matrix are rounding errors, far below its tolerances.
constexpr double min_entry = 1e-10;

// ---- Regions

constexpr double integrality_tolerance = 1e-6;
/// A point this far outside a cut, in MW, is cut off.
constexpr double cut_tolerance_mw = 1e-7;
/// A cut that excludes a feasible point by this much, in MW, is the oracle's fault.
constexpr double false_cut_mw = 1e-5;
/// Further LPs in which a region branches on its choices.
constexpr int solves_per_region = 24;
constexpr size_t max_regions = 400'000;
/// A region keeps this many cuts, and two more for each column.
constexpr size_t spare_cuts = 16;
/// A region with open commitments gets further cuts, and is not split, as long as each round of
/// cuts closes this share of its gap.
constexpr double cutting_gain = 0.1;
/// Each time a cut is not found, the oracles get twice the effort, up to this.
constexpr double max_effort = 4;
/// A region is split only around an obstacle that is this many tolerances away.
constexpr double min_split_tolerances = 8;

// ---- The Lagrangian bound

/// The weight of the best prices beside the master's (Wentges' smoothing).
constexpr double smoothing = 0.7;
constexpr size_t proposals_per_step = 3;
/// A proposal is dropped once so many masters in a row have not used it.
constexpr int max_idle_masters = 20;
/// A proposal's reduced cost must gain this share of the accuracy, divided by the number of steps.
constexpr double gain_share = 0.1;
/// Penalties below this share of a step's range of costs are rounding errors.
constexpr double missed_share = 1e-4;
/// Missing a coupling row by its own size costs this many times a step's range of costs.
constexpr double first_penalty = 2;
constexpr double penalty_growth = 8;
constexpr int max_penalty_raises = 7;

// ---- Accuracy: the amount of cost to which a round computes its bound

/// At first the accuracy is the gap. Without a schedule, the gap is taken to be this share of the
/// range of costs.
constexpr double gap_share_without_schedule = 0.02;
/// The accuracy is halved whenever it stops all progress, until it is this share of the gap.
constexpr double min_accuracy_share = 1.0 / 1000;
/// The shares of the accuracy that are left to the master, to the steps' bounds and to the cuts.
constexpr double master_share = 0.02;
constexpr double step_share = 0.1;
constexpr double cut_share = 0.4;
/// See BranchAndPrice::round_size_.
constexpr int max_round_size = 32;

/// A round has stalled if the bound gains less than this share of the accuracy.
constexpr double min_round_gain = 0.003;
constexpr int max_stalled_rounds = 12;

// ---- Branch and price

constexpr double fraction_tolerance = 1e-5;
/// In a branching's score, the smaller gain counts as at least this share of the larger.
constexpr double min_gain_share = 0.02;
/// In a pseudocost, a column counts as moved by at least this.
constexpr double min_distance = 0.05;
/// A bound contradicts a cost that it exceeds by this many times what the audit's tolerance is
/// worth.
constexpr double contradiction_slacks = 1000;
/// A schedule is cheaper only by this many times what the audit's tolerance is worth.
constexpr double min_saving = 4;
/// If a node's cuts gain less than this share of the accuracy, cutting pauses for up to so many
/// nodes.
constexpr double min_cut_gain = 0.02;
constexpr int max_pause_nodes = 63;
/// Rounds of cuts in a node before it is branched on.
constexpr int rounds_per_node = 2;
/// The columns without pseudocosts that get strong branching in a node, and the masters that each
/// child gets.
constexpr int strong_branchings_per_node = 6;
constexpr int masters_per_child = 8;
/// The first dive for a schedule starts after so many nodes, and each other after twice as many.
constexpr int64_t nodes_before_dive = 16;
/// The search ends once so many nodes have closed less than this share of the gap.
constexpr int64_t stall_nodes = 5000;
constexpr double stall_share = 0.02;

// ---- Repairing a schedule

/// A cut's smaller coefficients are left out of the LPs that only suggest prices or schedules.
constexpr double min_coefficient = 1e-8;
constexpr int repair_rounds = 25;
/// A tangent is tightened by this margin at first, which grows by the factor in each round.
constexpr double first_repair_margin = 2e-7;
constexpr double repair_margin_growth = 1.5;

// ---- Refuting a step

constexpr int separations_per_refutation = 150;
/// Refuting single steps ends after so many that could not be refuted.
constexpr size_t max_failed_refutations = 4;
/// Then all steps are tried together, in a model of at most so many columns, with so many calls of
/// the oracles and so many halvings of the accuracy.
constexpr int32_t joint_refutation_columns = 5000;
constexpr int64_t calls_per_joint_refutation = 600;
constexpr int joint_refutation_passes = 3;
/// The cuts' tolerance in a refutation, as a share of the step's largest range of power.
constexpr double refutation_tolerance = 1e-4;
/// A diagnosis lists so many names, and a requirement if it has this share of the largest price.
constexpr size_t max_listed_names = 6;
constexpr double named_price_share = 0.01;

}  // namespace gridbrace::proof
