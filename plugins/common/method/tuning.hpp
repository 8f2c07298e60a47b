/// Every threshold of the default method.
///
/// They apply to the scaled problem, so none depends on a unit or a currency.
/// - A *distance* is a share of a coordinate's range.
/// - A *cost* of 1 is what a typical step's most expensive column costs at its limit.
/// - The *cost scale* is the size of the incumbent's cost, or the amount by which that exceeds the
///   cost without the oracles, whichever is larger.
/// - The *steepness* of a cut is the largest absolute entry of its gradient.
/// - *Work* is a model's size times the nodes that its solve took. One core does about 2e7 a
/// second.
#pragma once

#include <cstddef>

namespace gridbrace::method::tuning {

// Numbers

/// Smaller differences are taken for rounding errors.
constexpr double rounding_error = 1e-9;
/// A smaller coefficient is left out of a master problem.
constexpr double min_entry = 1e-10;
/// A smaller weight counts as none.
constexpr double min_weight = 1e-7;
/// A slope below this share of its cut's steepest counts as none.
constexpr double min_slope_share = 1e-6;
/// A cut's row is divided by its steepness, held between these.
constexpr double min_row_steepness = 1e-4;
constexpr double max_row_steepness = 1;
/// Decides between dispatches of equal cost. It is ten times a backend's tolerance.
constexpr double tie_break_price = 1e-6;
/// For scaling, a column counts as at most this many times the other terms of an equation.
constexpr double oversize_factor = 4;
/// A floor on the cost scale, per step, since a schedule's cost can be near 0.
constexpr double min_cost_scale = 0.01;
/// The pricing LP's tolerances.
constexpr double lp_feasibility_tolerance = 1e-9;
constexpr double lp_pivot_tolerance = 1e-9;
/// It gives up after this many pivots for each row and column.
constexpr size_t lp_pivots_per_variable = 10;
/// A batch of trials has at most max_batch_values constraint values, so that it stays in the host's
/// cache, but it may always have min_batch_size points.
constexpr size_t min_batch_size = 32;
constexpr size_t max_batch_values = 2000000;

// The shape of a problem

/// A block with more columns is *wide*. Its disjuncts share their columns.
constexpr size_t max_copied_columns = 64;
/// A relaxation has no copies if all blocks together have more columns.
constexpr size_t max_copied_total = 3000;
/// Cuts are lifted if switches are tied in time, and there are more than this in a step and in all.
constexpr size_t max_listed_switches = 12;
constexpr size_t max_listed_switch_steps = 1000;

// Penalties

/// The first penalty per unit of a cut's violation. It is far above any price.
constexpr double shortfall_penalty = 1e4;
/// It grows by this factor, up to a limit, after each round that comes no closer to feasible.
constexpr double penalty_growth = 10;
constexpr double max_penalty = 1e7;
/// A fixed penalty that ranks a disjunct which violates its cuts behind all that meet theirs.
constexpr double failure_penalty = 100;
/// The penalty per distance on violating a lifted cut. It is low, since such a cut is an estimate.
constexpr double lifted_penalty = 100;

// The cut pool

/// A search does not evaluate a point that is this near to an evaluated one.
constexpr double trusted_distance = 0.05;
/// A cut within this distance counts as binding.
constexpr double near_cut_distance = 0.01;
/// A constraint whose value is above minus this is about to bind.
constexpr double near_constraint = 0.03;
/// A cut may be too strict by this distance before it is moved back.
constexpr double overstatement_distance = 1e-4;
/// A tangent replaces one whose slopes differ by at most this share of the steepness.
constexpr double parallel_share = 0.01;
/// A disjunct keeps this many cuts, and one more for each coordinate.
constexpr size_t max_cuts_base = 8;
/// An evaluated point gives at most this many cuts from a family with a member for each unit.
constexpr size_t cuts_per_small_family = 6;
/// Evaluated points within this distance count as one. A disjunct keeps so many solved points, and
/// as many unsolved ones.
constexpr double same_point_distance = 1e-3;
constexpr int max_kept_points = 8;
/// Bisection towards a point without solution ends at this distance.
constexpr double bisection_resolution = 2e-3;
/// A tangent that was taken this far inside the feasible set only estimates where its constraint
/// binds. A later one that is taken nearer to the boundary replaces it.
constexpr double guessing_depth = 0.1;
/// Two tangents meet at an angle if their slopes differ by more than this share of the steepness.
constexpr double kink_share = 0.3;
/// A test of the cuts covers this many disjuncts of a step, and this many constraints of each.
constexpr size_t tested_disjuncts = 2;
constexpr size_t tested_constraints = 2;
/// A cut is refuted where its constraint is below this share of what it predicts.
constexpr double refuting_share = 0.9;
/// A pass dispatches this many far sides of the incumbent's disjuncts, and a run has at most this
/// many passes.
constexpr double far_sides_per_pass = 12;
constexpr int max_far_side_passes = 3;

// The search of a step's commitments

/// A search makes at most this many trials, and this many more for each switch.
constexpr double trials_base = 20;
constexpr double trials_per_switch = 10;
/// It requests this many at once. More would fill batches, but repeat what the first ones rule out.
constexpr size_t trials_per_wave = 3;
/// It tries one disjunct at most this often.
constexpr int max_trials_per_disjunct = 5;
/// A disjunct is given up after this many evaluations, if none had a solution.
constexpr int max_unsolved_points = 2;
/// A disjunct is not priced again if it violates its cuts by this distance.
constexpr double hopeless_miss = 1;
/// A tangent's error is taken to be this share of the distance to the nearest evaluated point.
constexpr double tangent_error_share = 0.2;
/// A trial is moved this share of the way to the middle of its bounds, since a constraint may have
/// a kink at a bound.
constexpr double search_inward_share = 0.002;
/// An interior trial keeps this share of each power that may have either sign.
constexpr double reduced_power_share = 0.5;
/// For each commitment whose swaps are tried, this many get their flips tried.
constexpr size_t flipped_per_swapped = 2;
/// A commitment must promise this gain in cost.
constexpr double min_step_gain = 1e-5;
/// A commitment stays of interest if it is worse than the best by at most this share of the gap,
/// and by at most max_allowance times the cost scale per step.
constexpr double allowance_gap_share = 0.1;
constexpr double max_allowance = 0.05;
/// In a small case, the allowance grows by this many times max_allowance per round without a gain.
constexpr double small_case_allowance = 4;
/// A step passes this many of its best commitments to its neighbours, and its best one to those
/// within this many steps.
constexpr size_t shared_leaders = 3;
constexpr size_t sharing_steps = 12;

// Column generation

/// The most LPs in a round. The first limit applies in the first descent and with wide blocks.
constexpr int first_relaxation_solves = 6;
constexpr int max_relaxation_solves = 12;
/// The first LPs have only offers, which is much quicker while the solution moves far.
constexpr int solves_without_copies = 3;
/// After this many LPs, a lazy row that the last one broke no longer prolongs column generation.
constexpr int max_solves_for_lazy_rows = 3;
/// The relaxation has converged within this share of the cost scale.
constexpr double relaxation_tolerance = 1e-4;
/// Once the gap is below this share of the cost scale, a share of the gap will do too.
constexpr double near_gap = 0.1;
constexpr double relaxation_gap_share = 0.05;
/// Dual smoothing: the prices of switches are moved this share of the way to their own costs.
constexpr double price_smoothing = 0.9;
/// A step keeps this many offers, and more for each switch if those are tied in time.
constexpr size_t offers_base = 24;
constexpr size_t offers_per_switch = 4;
/// An offer or a lifted cut stays for this many LPs after its last use.
constexpr int kept_idle_solves = 2;
/// Offers within this distance count as one.
constexpr double same_offer_distance = 1e-4;
/// An offer stays while it misses its cuts by at most this distance.
constexpr double tolerated_offer_miss = 2e-3;
/// A disjunct with this weight in the relaxation is evaluated at the relaxation's point.
constexpr double checked_weight = 0.05;
/// In a wide block, this many of the best disjuncts share the columns.
constexpr size_t max_sharing_disjuncts = 4;

// Dives

/// A switch this near to 0 or 1 is left to the MILP after the dive.
constexpr double integrality_tolerance = 0.01;
/// From this value on it is rounded up at once.
constexpr double nearly_one = 0.85;
/// Two units may be substitutes for each other if they run within this many steps.
constexpr size_t rival_steps = 8;
/// Rounding up lowers a switch's cost by this much. Fixing it could leave no solution.
constexpr double dive_bonus = 3;
/// A dive ends with this many fractional switches, or fewer with wide blocks.
constexpr size_t fractions_for_milp = 30;
constexpr size_t wide_fractions_for_milp = 16;
/// The most LPs in a dive. With lifted cuts no MILP follows, so it may go deeper.
constexpr size_t max_dive_depth = 30;
constexpr size_t max_lifted_dive_depth = 100;
/// In the first candidate, using a storage fully weighs as much as running this many units.
constexpr double reserved_storage_price = 3;
/// The limits of a MILP for which nearly any solution will do.
constexpr double first_candidate_gap = 0.02;
constexpr int first_candidate_nodes = 500;

// MILPs

/// The length of a long window, and how many disjuncts of a step get a copy or only their offers.
constexpr size_t long_window_steps = 32;
constexpr size_t copied_in_long_windows = 2;
constexpr size_t offered_in_long_windows = 6;
/// The same for a short one. The option max_commitments sets the number of copies.
constexpr size_t short_window_steps = 8;
constexpr size_t offered_in_short_windows = 20;
/// The length of a window with lifted cuts.
constexpr size_t lifted_window_steps = 16;
/// A window that only decides mode binaries has about this many.
constexpr size_t modes_per_window = 32;
/// A round has at most this many passes of those, and in a large case this many of other windows.
constexpr size_t mode_passes = 4;
constexpr size_t window_passes = 4;
/// Dispatches may change within this many steps of a window, so that storages can adapt.
constexpr size_t window_margin_steps = 8;
/// The same when the solutions of windows are merged.
constexpr size_t merging_steps = 24;
/// A repair may change commitments within this many steps of a failed one.
constexpr size_t repair_steps = 2;
/// The work for a window, for rounding a relaxation, and for a window with lifted cuts.
constexpr double window_work = 2e6;
constexpr double rounding_work = 6e6;
constexpr double lifted_window_work = 1e7;
/// Whatever its size, a MILP's limit of nodes lies between these.
constexpr double min_nodes = 30;
constexpr double max_nodes = 400;
/// A MILP ends within this share of the cost scale.
constexpr double window_gap = 5e-5;
/// Its solution is dispatched if it gains this share.
constexpr double min_promised_gain = 2e-5;
/// A candidate is dispatched at most this often, with a repair in between.
constexpr int max_attempts = 3;

// Dispatch

/// The most LPs with relaxed mode binaries.
constexpr size_t max_preparing_solves = 4;
/// One in so many broken mode binaries is rounded at a time, for this many LPs. Then all are.
constexpr size_t rounding_stride = 3;
constexpr size_t partial_rounding_passes = 12;
/// The most LPs after that.
constexpr int max_dispatch_solves = 40;
/// After this many in a row without a feasible schedule, a trust region sets in. It does so sooner
/// if any feasible schedule will do.
constexpr int max_open_solves = 5;
constexpr int max_open_solves_for_first = 2;
/// Its radius shrinks by a factor with each LP, and grows where the cuts cannot be met within it.
constexpr double radius_shrink = 0.25;
constexpr double radius_growth = 4;
/// A step's radius is at least this many times the distance by which it misses its cuts.
constexpr double radius_per_miss = 2;
/// The radius after the first feasible schedule.
constexpr double reopened_radius = 0.2;
/// A dispatch is evaluated only if it promises to gain this share of the cost scale.
constexpr double min_dispatch_gain = 1e-5;
/// A candidate is given up after this many LPs that miss their cuts.
constexpr int max_failed_solves = 4;
/// A step that misses them is also tried this share of the way to the middle of its bounds.
constexpr double inward_share = 0.02;

// Lifted cuts

/// The relaxation gets new cuts between so few and so many times. In between, it gets them only
/// while its cost rises by min_lifting_gain times the cost scale.
constexpr size_t min_lifting_rounds = 3;
constexpr size_t max_lifting_rounds = 5;
constexpr double min_lifting_gain = 0.002;
/// A point gives at most this many cuts, and a step keeps this many.
constexpr size_t lifted_cuts_per_point = 8;
constexpr size_t max_lifted_cuts = 32;
/// Of those that an LP has broken, a step adds this many to the next.
constexpr size_t activated_per_solve = 3;
/// A flip that leaves a flow without solution counts as raising a constraint by this much.
constexpr double unsolved_rise = 0.1;
/// A smaller violation is left to the dispatch.
constexpr double clear_violation = 0.002;
/// A candidate is repaired by at most this many dives, within this many steps of those that fail.
constexpr size_t max_repair_dives = 6;
constexpr size_t lifted_repair_steps = 6;

// Work

/// A model's size is its entries, and this many for each row.
constexpr double entries_per_row = 10;
/// Solving an LP counts as this many nodes, or one for so many rows if that is more.
constexpr double nodes_per_root = 30;
constexpr double rows_per_node = 25;
/// A trial counts this much for each constraint of a step.
constexpr double work_per_value = 0.5;
/// A round's column generation ends after this much work. Beyond this many steps, that grows with
/// the square of the horizon.
constexpr double relaxation_work = 6e7;
constexpr double usual_steps = 96;
/// A relaxation that stalls above its bound goes on until it has had this much work.
constexpr double waiting_work = 3e6;
/// Any gain is worth this much work.
constexpr double cheap_work = 1.5e7;
/// A case is small while its whole search has taken less.
constexpr double small_case_work = 5e6;
/// It is large once that has taken this much.
constexpr double large_case_work = 8e7;
/// After the last gain, this much may go into candidates that fail.
constexpr double learning_work = 3e7;

// When to stop

/// An incumbent within this share of the cost scale of the learned bound is final.
constexpr double converged_gap = 0.0002;
/// A round has gained if it saves this share of the cost scale, times its work over cheap_work, up
/// to a limit.
constexpr double min_round_gain = 0.00015;
constexpr double max_gain_factor = 20;
/// If no MILP of the round met its node limit, it must save this share.
constexpr double large_gain = 0.001;
/// And this share in a large case with wide blocks.
constexpr double huge_gain = 0.01;
/// A large case ends once its relaxation has moved by less than this share in a round.
constexpr double settled_relaxation = 2e-3;
/// Without a feasible schedule, it must lower the violation by this share.
constexpr double min_violation_gain = 0.01;
/// A round without a gain does not count as stalled if new cuts raised a candidate's cost by this
/// share of the cost scale. That holds for at most max_excused_rounds in a row.
constexpr double min_cost_rise = 0.001;
constexpr size_t max_excused_rounds = 6;
/// The most rounds in a row without a gain.
constexpr size_t max_stalled_rounds = 3;
constexpr size_t max_stalled_infeasible_rounds = 4;
/// Before this round, the relaxation is rounded and the cuts are tested in any case.
constexpr int rounding_rounds = 3;

// Oracles that couple steps

/// A cut aims inside by this share of the violation, but at most by this distance.
constexpr double horizon_margin_share = 0.05;
constexpr double max_horizon_margin = 1e-3;
/// A cut is shifted, not taken anew, if it was off by at most this distance.
constexpr double chord_distance = 0.01;
/// Constraints that may bind next get cuts too, at most this many per step.
constexpr size_t spare_horizon_cuts_per_step = 2;
/// The size of a finite difference, as a share of the smallest coordinate's range.
constexpr double horizon_difference = 1e-3;
/// Slopes count as equal if they differ by at most this share of their cut's steepest.
constexpr double same_slope_share = 0.05;

// Oracles without gradients: the prior of a surrogate. Each is a standard deviation, in units of a
// constraint's steepness.

/// Of the constant term. It is so wide that the samples alone decide it.
constexpr double surrogate_offset = 10;
/// Of the slope along each coordinate.
constexpr double surrogate_slope = 1;
/// Of the slope along the net load, as a share of the largest.
constexpr double surrogate_load_slope = 3;
/// Of the further slope along each part of the net load.
constexpr double surrogate_forecast_slope = 3;
/// Of the part that is not linear.
constexpr double surrogate_nonlinearity = 0.3;
/// Of what sets a step apart from others with the same forecasts, unless checks show more.
constexpr double surrogate_step_noise = 0.02;
/// The largest such deviation. With it, a sample says next to nothing about other steps.
constexpr double max_step_noise = 2;
/// Of a single value, such as a simulator's convergence error.
constexpr double surrogate_value_noise = 1e-4;
/// The distance over which the part that is not linear changes.
constexpr double surrogate_length_scale = 1;
/// An estimate rests on the first secants, on as many of the nearest samples, and on this many
/// more.
constexpr size_t surrogate_neighbours = 16;
/// A surrogate takes larger values as this, so that an oracle's stand-in for infinity does no harm.
constexpr double max_surrogate_size = 1e6;
/// All surrogates together keep this many values, of four bytes each.
constexpr size_t max_surrogate_values = 64'000'000;

// When an estimate may stand in for the oracles.

/// An estimate's uncertainty is this many standard deviations.
constexpr double uncertainty_deviations = 2;
/// Added to the standard deviations of the checked estimates, so that a few checks count little.
constexpr double prior_deviations = 0.5;
/// The uncertainty, as a distance, that is tolerated in the first trial of a commitment.
constexpr double exploring_uncertainty = 0.4;
/// The uncertainty that is tolerated for a commitment that may be the best of its step.
constexpr double deciding_uncertainty = 0.02;
/// A search refines the estimates of one disjunct at most this often.
constexpr int max_refinements = 3;
/// A trial that only refines or checks cuts must promise this gain in cost.
constexpr double min_resolved_gain = 1e-3;
/// A point counts as unsolved if points within this distance were at a lower and a higher load.
constexpr double unsolved_reach = 0.3;

// Cuts from secants.

/// The length of a commitment's first secants. Longer ones may cross the lowest point of a V, such
/// as a generator's apparent power has, and get the sign of the slope wrong.
constexpr double first_secant_length = 0.08;
/// The same for a power of either sign. It reaches past the kink that an inverter has at full
/// power.
constexpr double long_secant_length = 0.4;
/// The length of the secants that are taken again where cuts keep failing.
constexpr double local_secant_length = 0.005;
/// A secant cut's uncertainty grows by this share of the distance from where it was taken.
constexpr double secant_slope_uncertainty = 1;
/// A secant cut replaces one of its constraint whose slopes differ by at most this share of the
/// steepness, or that was taken within this distance.
constexpr double parallel_secant_share = 0.1;
constexpr double same_secant_distance = 0.05;
/// A cut has failed if the next violation in its disjunct is above this share of the last.
constexpr double secant_contraction = 0.5;
/// After so many failures in a disjunct, it gets secants of its own.
constexpr int max_secant_failures = 2;
/// After the first, a cut aims inside by this share of the violation, for the error of its slopes.
constexpr double secant_margin_share = 0.2;
/// That share grows by this factor with each further violation in a row.
constexpr double secant_margin_growth = 3;
/// The least that it aims inside, as a distance.
constexpr double min_secant_margin = 1e-5;
/// The most that it aims inside, as a distance.
constexpr double max_secant_margin = 0.002;
/// A secant cut may be too strict by this distance. It is more than any margin.
constexpr double secant_overstatement = 2 * max_secant_margin;
/// A dispatch is evaluated only if it promises to gain this share of the cost scale.
constexpr double min_secant_gain = 3e-4;
/// Or this share for each step, if that is less: a short horizon takes few evaluations.
constexpr double secant_gain_per_step = 1.25e-5;
/// Constraints within this distance of binding get a cut too, since it costs no evaluation.
constexpr double estimated_cut_reach = 0.2;

}  // namespace gridbrace::method::tuning
