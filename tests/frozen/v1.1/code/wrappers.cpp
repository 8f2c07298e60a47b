/// Every public name of the C++ wrappers. It only has to compile.
#include <gridbrace/balance.hpp>
#include <gridbrace/basis.hpp>
#include <gridbrace/case.hpp>
#include <gridbrace/case_rules.hpp>
#include <gridbrace/case_table.hpp>
#include <gridbrace/layout.hpp>
#include <gridbrace/learner.hpp>
#include <gridbrace/loads.hpp>
#include <gridbrace/master.hpp>
#include <gridbrace/milp.hpp>
#include <gridbrace/model.hpp>
#include <gridbrace/naming.hpp>
#include <gridbrace/network.hpp>
#include <gridbrace/oracle.hpp>
#include <gridbrace/relaxation.hpp>
#include <gridbrace/sampler.hpp>
#include <gridbrace/setup.hpp>
#include <gridbrace/status.hpp>
#include <gridbrace/step_times.hpp>
#include <gridbrace/table.hpp>
#include <gridbrace/time_windows.hpp>
#include <gridbrace/units.hpp>

namespace frozen {

namespace gb = gridbrace;
namespace sdk = gridbrace::sdk;

using gb::BranchKind, gb::Series, gb::SourceControl, gb::Terms, gb::above_bends,
    gb::branch_in_words, gb::bus_in_words, gb::bus_name, gb::case_from, gb::clock_time,
    gb::connections_of, gb::curtailable_mw, gb::curtailed_mw, gb::depends_on_voltage, gb::drawn_mwh,
    gb::each_cost_per_hour, gb::fix_and_optimise, gb::fuel_per_hour, gb::has_fixed_mvar,
    gb::highest_final_mwh, gb::import_mw, gb::infinity, gb::initial_level_mwh,
    gb::initially_held_steps, gb::injected_mw, gb::is_available, gb::kind_in_words,
    gb::limits_starts, gb::load_views, gb::net_load_mw, gb::network_from, gb::not_given,
    gb::part_curtailed_mw, gb::part_import_mw, gb::part_net_load_mw, gb::part_reserve_mw,
    gb::part_reserve_need_mw, gb::parts_of, gb::point_cost, gb::read_records, gb::relax_and_fix,
    gb::reserve_need_mw, gb::restrict_to, gb::retention, gb::running_capacity_mw,
    gb::spinning_reserve_mw, gb::standing_reserve_mw, gb::step_in_words, gb::steps_lasting,
    gb::to_table, gb::unlimited_starts, gb::write_records;

using sdk::BadInput, sdk::Samples, sdk::Stop, sdk::bool_option, sdk::checked, sdk::guarded,
    sdk::integer_option, sdk::learner_plugin, sdk::map_option, sdk::milp_plugin,
    sdk::number_list_option, sdk::number_option, sdk::oracle_plugin, sdk::path_option,
    sdk::sampler_plugin, sdk::text_list_option, sdk::text_option;

using gb::BranchKind::line, gb::BranchKind::transformer, gb::BranchKind::switchgear,
    gb::BranchKind::impedance;

using gb::SourceControl::fixed_power, gb::SourceControl::voltage, gb::SourceControl::reference;

template <class T>
struct Basis : T {
  using T::columns, T::rows, T::empty, T::raw;
};
template struct Basis<gb::Basis>;

template <class T>
struct Batch : T {
  using T::add_schedule, T::add_step, T::select, T::size, T::empty, T::points, T::selection;
};
template struct Batch<gb::Batch>;

template <class T>
struct Branch : T {
  using T::name, T::from, T::to, T::r_pu, T::x_pu, T::extra_r_pu, T::extra_x_pu, T::g_from_pu,
      T::b_from_pu, T::g_to_pu, T::b_to_pu, T::tap, T::shift_deg, T::rating_mva, T::in_service,
      T::from_rating_mva, T::to_rating_mva, T::is_contact, T::kind, T::label, T::rating_at_from_mva,
      T::rating_at_to_mva;
};
template struct Branch<gb::Branch>;

template <class T>
struct Bus : T {
  using T::id, T::auxiliary, T::base_kv, T::load_mw, T::load_mvar, T::shunt_mw, T::shunt_mvar;
};
template struct Bus<gb::Bus>;

template <class T>
struct BusLabel : T {
  using T::id, T::bus, T::vm_pu, T::va_deg, T::name;
};
template struct BusLabel<gb::BusLabel>;

template <class T>
struct Case : T {
  using T::name, T::currency, T::steps, T::step_hours, T::min_voltage_pu, T::max_voltage_pu,
      T::load_mw, T::renewables_mw, T::min_reserve_mw, T::max_reserve_mw, T::sheddable_mw,
      T::max_df_hz, T::island_min_output, T::network, T::grid, T::loads, T::generators, T::storages,
      T::renewables, T::deviations, T::outages, T::connections, T::bus_min_voltage_pu,
      T::bus_max_voltage_pu, T::parts, T::part_of_bus, T::individual_loads, T::step_times, T::fuels,
      T::constraints, T::constraint_terms, T::injections, T::is_in_part, T::min_voltage_pu_at,
      T::max_voltage_pu_at, T::groups;
};
template struct Case<gb::Case>;

template <class T>
struct Column : T {
  using T::lower, T::upper, T::cost, T::integer, T::step;
};
template struct Column<gb::Column>;

template <class T>
struct Connection : T {
  using T::name, T::bus, T::voltage_pu, T::max_buy_mw, T::max_sell_mw, T::rating_mva, T::angle_deg;
};
template struct Connection<gb::Connection>;

template <class T>
struct ConstraintTerm : T {
  using T::constraint, T::quantity, T::coefficients;
};
template struct ConstraintTerm<gb::ConstraintTerm>;

template <class T>
struct CostParts : T {
  using T::energy, T::starts, T::no_load, T::wear, T::curtailment, T::grid, T::peak;
};
template struct CostParts<gb::CostParts>;

template <class T>
struct Deviation : T {
  using T::name, T::load, T::renewables;
};
template struct Deviation<gb::Deviation>;

template <class T>
struct FixAndOptimiseRules : T {
  using T::width_steps, T::max_passes, T::shifts_first_pass;
};
template struct FixAndOptimiseRules<gb::FixAndOptimiseRules>;

template <class T>
struct Fuel : T {
  using T::name, T::unit, T::price, T::has_stock, T::initial_stock, T::deliveries, T::min_stock,
      T::island_hours, T::island_need_before, T::island_need_after;
};
template struct Fuel<gb::Fuel>;

template <class T>
struct Generator : T {
  using T::name, T::bus, T::min_mw, T::max_mw, T::cost_per_mwh, T::rating_mva, T::max_mvar,
      T::droop_mw_per_hz, T::droop_pu, T::droop_share, T::initially_on, T::min_output_mw,
      T::max_output_mw, T::min_starts, T::max_starts, T::start_cost, T::no_load_cost_per_hour,
      T::min_up_minutes, T::min_down_minutes, T::ramp_mw_per_hour, T::initial_mw,
      T::initial_state_minutes, T::start_ramp_mw_per_hour, T::stop_ramp_mw_per_hour, T::bend_mw,
      T::bend_cost_per_mwh, T::bend_fuel_per_mwh, T::fuel, T::fuel_per_mwh,
      T::no_load_fuel_per_hour, T::start_fuel;
};
template struct Generator<gb::Generator>;

template <class T>
struct Grid : T {
  using T::bus, T::voltage_pu, T::max_buy_mw, T::max_sell_mw, T::buy_price, T::sell_price,
      T::connected, T::peak_price_per_mw, T::initial_peak_mw, T::peak_applies;
};
template struct Grid<gb::Grid>;

template <class T>
struct IndividualLoad : T {
  using T::name, T::bus, T::p_mw, T::q_mvar, T::group, T::sheddable, T::priority,
      T::p_impedance_share, T::p_current_share, T::q_impedance_share, T::q_current_share;
};
template struct IndividualLoad<gb::IndividualLoad>;

template <class T>
struct Injection : T {
  using T::name, T::kind, T::bus, T::mw_per_unit, T::mvar_per_unit, T::upper, T::counts_in_reserve,
      T::quantity;
};
template struct Injection<gb::Injection>;

template <class T>
struct Layout : T {
  using T::generators, T::storages, T::steps, T::width, T::curtailments, T::injections,
      T::generator_on, T::generator_mw, T::storage_mw, T::storage_mwh, T::grid_mw, T::injection,
      T::each_curtailment, T::step;
};
template struct Layout<gb::Layout>;

template <class T>
struct Limits : T {
  using T::relative_gap, T::max_nodes, T::max_seconds, T::start, T::from, T::raw;
};
template struct Limits<gb::Limits>;

template <class T>
struct LoadGroup : T {
  using T::name, T::buses, T::profile, T::sheddable, T::priority;
};
template struct LoadGroup<gb::LoadGroup>;

template <class T>
struct LoadView : T {
  using T::bus, T::group, T::sheddable, T::priority, T::individual, T::nominal, T::profile, T::mw,
      T::mvar, T::has_active_power;
};
template struct LoadView<gb::LoadView>;

template <class T>
struct Model : T {
  using T::first_column, T::cost_offset, T::costs, T::column_lower, T::column_upper,
      T::column_is_integer, T::column_steps, T::row_lower, T::row_upper, T::row_starts,
      T::row_columns, T::row_coefficients, T::column_count, T::row_count, T::add_column,
      T::add_binary, T::add_row, T::add_at_most, T::add_at_least, T::add_equal, T::close_row,
      T::from, T::raw;
};
template struct Model<gb::Model>;

template <class T>
struct Network : T {
  using T::base_mva, T::buses, T::branches, T::sources, T::labels, T::voltage_dependent_loads,
      T::groups;
};
template struct Network<gb::Network>;

template <class T>
struct NetworkPart : T {
  using T::name, T::load_mw, T::sheddable_mw, T::connected, T::max_buy_mw, T::max_sell_mw;
};
template struct NetworkPart<gb::NetworkPart>;

template <class T>
struct Outage : T {
  using T::name, T::grid, T::branches, T::closed_branches, T::generators, T::storages, T::shedding,
      T::first_step, T::end_step, T::connections, T::waived_steps, T::injections, T::threatens;
};
template struct Outage<gb::Outage>;

template <class T>
struct Points : T {
  using T::size, T::width, T::step, T::raw;
};
template struct Points<gb::Points>;

template <class T>
struct RelaxAndFixRules : T {
  using T::width_steps, T::overlap_steps, T::max_backtracks, T::default_step;
};
template struct RelaxAndFixRules<gb::RelaxAndFixRules>;

template <class T>
struct Renewable : T {
  using T::name, T::bus, T::rating_mva, T::output_mw, T::droop_pu, T::droop_share, T::curtailable,
      T::curtailment_cost_per_mwh, T::available, T::frequency_droop_hz, T::frequency_droop_share,
      T::q_mvar, T::mvar_per_mw;
};
template struct Renewable<gb::Renewable>;

template <class T>
struct Restriction : T {
  using T::fixed, T::relaxed;
};
template struct Restriction<gb::Restriction>;

template <class T>
struct Solution : T {
  using T::outcome, T::objective, T::bound, T::nodes, T::values, T::row_duals, T::found,
      T::prepare_for, T::copy_scalars_from, T::collect, T::write;
};
template struct Solution<gb::Solution>;

template <class T>
struct Source : T {
  using T::name, T::bus, T::control, T::p_mw, T::q_mvar, T::vm_pu, T::va_deg;
};
template struct Source<gb::Source>;

template <class T>
struct Storage : T {
  using T::name, T::bus, T::max_charge_mw, T::max_discharge_mw, T::rating_mva, T::capacity_mwh,
      T::efficiency, T::initial_mwh, T::final_mwh, T::droop_pu, T::droop_share,
      T::initially_charging, T::min_starts, T::max_starts, T::wear_cost_per_mwh,
      T::self_discharge_per_hour, T::grid_forming, T::droop_mw_per_hz, T::backup_minutes,
      T::absorb_minutes, T::available, T::frequency_droop_hz, T::frequency_droop_share, T::q_mvar,
      T::mvar_per_mw, T::has_free_end, T::max_final_mwh, T::cyclic;
};
template struct Storage<gb::Storage>;

template <class T>
struct Table : T {
  using T::add, T::add_texts, T::raw;
};
template struct Table<gb::Table>;

template <class T>
struct TableView : T {
  using T::raw, T::has, T::entry, T::numbers, T::texts, T::number, T::integer, T::flag, T::text;
};
template struct TableView<gb::TableView>;

template <class T>
struct Term : T {
  using T::column, T::coefficient;
};
template struct Term<gb::Term>;

template <class T>
struct TimeWindow : T {
  using T::first, T::end, T::size, T::holds;
};
template struct TimeWindow<gb::TimeWindow>;

template <class T>
struct UserConstraint : T {
  using T::name, T::text, T::summed, T::has_min, T::has_max, T::min, T::max, T::applies,
      T::constant;
};
template struct UserConstraint<gb::UserConstraint>;

template <class T>
struct VoltageDependentLoad : T {
  using T::name, T::bus, T::p_mw, T::q_mvar, T::p_impedance_share, T::p_current_share,
      T::q_impedance_share, T::q_current_share;
};
template struct VoltageDependentLoad<gb::VoltageDependentLoad>;

template <class T>
struct About : T {
  using T::name, T::version, T::summary, T::options;
};
template struct About<sdk::About>;

template <class T>
struct Constraint : T {
  using T::kind, T::element, T::scenario, T::step, T::flags;
};
template struct Constraint<sdk::Constraint>;

template <class T>
struct Cut : T {
  using T::coefficients, T::upper, T::scenario;
};
template struct Cut<sdk::Cut>;

template <class T>
struct Evaluator : T {
  using T::reads_column, T::evaluate, T::differentiate;
};
template struct Evaluator<sdk::Evaluator>;

template <class T>
struct Lesson : T {
  using T::effect, T::model, T::assumption, T::rules;
};
template struct Lesson<sdk::Lesson>;

template <class T>
struct Master : T {
  using T::model, T::schedule_map, T::effort, T::sampler_options, T::decode, T::solve_all,
      T::for_each;
};
template struct Master<sdk::Master>;

template <class T>
struct OracleInfo : T {
  using T::flags, T::constraints, T::reads_column, T::seconds_per_point;
};
template struct OracleInfo<sdk::OracleInfo>;

template <class T>
struct PointDone : T {
  using T::function, T::context;
};
template struct PointDone<sdk::PointDone>;

template <class T>
struct Proposal : T {
  using T::schedule, T::bound;
};
template struct Proposal<sdk::Proposal>;

template <class T>
struct Region : T {
  using T::step, T::lower, T::upper, T::rows, T::row_upper, T::width, T::row, T::from, T::raw;
};
template struct Region<sdk::Region>;

template <class T>
struct Separation : T {
  using T::cuts, T::advice, T::write;
};
template struct Separation<sdk::Separation>;

template <class T>
struct Setup : T {
  using T::raw, T::options, T::seed, T::read_case, T::layout, T::features, T::feature_index,
      T::step_constraints, T::horizon_constraints, T::gradients_are_cheap, T::log, T::cancelled,
      T::solve;
};
template struct Setup<sdk::Setup>;

template <class T>
struct SplitAdvice : T {
  using T::obstacle, T::scenario;
};
template struct SplitAdvice<sdk::SplitAdvice>;

template <class T>
struct Task : T {
  using T::model, T::limits, T::flags, T::basis, T::solution;
};
template struct Task<sdk::Task>;

template <class T>
struct Trial : T {
  using T::point, T::tolerance_mw, T::effort, T::raw;
};
template struct Trial<sdk::Trial>;

}  // namespace frozen
