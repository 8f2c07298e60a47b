#include "attempt.hpp"

#include <glpk.h>

#include <array>
#include <climits>
#include <cmath>
#include <csetjmp>
#include <cstring>
#include <utility>

#include "regular_basis.hpp"

namespace gridbrace::glpk {
namespace {

/// The simplex has no callback, so it runs in slices, between which a cancellation is seen.
constexpr int iterations_per_slice = 2000;
/// GLPK can repeat a warning of numerical instability for ever.
constexpr int max_warnings_per_node = 200;
/// Rounding a binary by GLPK's default of 1e-5 would break a big-M row by more than GB_TOLERANCE.
constexpr double integer_tolerance = 1e-8;
/// GLPK drops a node that is within this share of the incumbent's cost. At its default of 1e-7, the
/// bound of a finished search could lie above the optimum.
constexpr double pruning_tolerance = 1e-11;

/// GLPK's default for reduced costs.
constexpr double dual_tolerance = 1e-7;

/// Cuts about double the cost of a node, which a short search does not earn back.
constexpr int64_t min_nodes_for_cuts = 1000;

/// A row whose largest coefficient lies between these is not scaled.
constexpr double min_unscaled_size = 0.5;
constexpr double max_unscaled_size = 1024;
/// The simplex method counts as failed after this many slices, and so many more iterations for each
/// row and column.
constexpr int64_t base_slices = 10;
constexpr int64_t iterations_per_variable = 100;

int bound_type(double lower, double upper) {
  if (lower == -infinity) {
    return upper == infinity ? GLP_FR : GLP_UP;
  }
  if (upper == infinity) {
    return GLP_LO;
  }
  return lower == upper ? GLP_FX : GLP_DB;
}

/// GLPK leaves a fatal error only by longjmp. No function between run() and the library may
/// therefore own an object with a destructor: all such state is in members. Arrays count from 1.
class Session {
 public:
  Session(const backend::Task& task, const Settings& settings)
      : task_(task),
        model_(task.model),
        settings_(settings),
        indices_(static_cast<size_t>(model_.column_count) + 1),
        numbers_(indices_.size()) {
    solution_.values.resize(static_cast<size_t>(model_.column_count));
    if (task.basis.columns != nullptr && !task.cautious) {
      first_basis_ = regular_basis(model_, task.basis);
    }
  }

  backend::Attempt run() {
    // Each thread has its own environment, which GLPK does not free when the thread ends.
    const bool owns_environment = glp_init_env() == 0;
    if (setjmp(escape_) == 0) {
      glp_term_hook(&on_text, this);
      glp_error_hook(&on_fatal_error, this);
      solve();
      glp_delete_prob(problem_);
      glp_error_hook(nullptr, nullptr);
      glp_term_hook(nullptr, nullptr);
      if (owns_environment) {
        glp_free_env();
      }
    } else {
      glp_free_env();  // frees the problem and the hooks too
      failure_ = last_message_.data();
    }
    return {std::move(solution_), failure_};
  }

 private:
  static void on_fatal_error(void* self) { std::longjmp(static_cast<Session*>(self)->escape_, 1); }

  static int on_text(void* self, const char* text) {
    auto& session = *static_cast<Session*>(self);
    if (std::strncmp(text, "Error detected", 14) != 0) {
      std::snprintf(session.last_message_.data(), session.last_message_.size(), "%.*s",
                    static_cast<int>(std::strcspn(text, "\n")), text);
    }
    if (std::strncmp(text, "Warning", 7) == 0 && ++session.warnings_ > max_warnings_per_node) {
      on_fatal_error(self);
    }
    return 1;  // keeps the text off standard output
  }

  void solve() {
    load();
    const int status = solve_relaxation();
    if (status == GLP_NOFEAS) {
      solution_.outcome = GB_MILP_INFEASIBLE;
    } else if (status == GLP_UNBND) {
      solution_.outcome = GB_MILP_UNBOUNDED;
    } else if (status == GLP_OPT) {
      solution_.bound = glp_get_obj_val(problem_);
      write_basis();
      if (task_.has_integers) {
        branch_and_cut();
      } else {
        read_linear_solution();
      }
    }
  }

  void load() {
    problem_ = glp_create_prob();
    glp_set_obj_coef(problem_, 0, model_.cost_offset);
    glp_add_cols(problem_, model_.column_count);
    for (int j = 0; j < model_.column_count; ++j) {
      const double lower = model_.column_lower[j];
      const double upper = model_.column_upper[j];
      glp_set_col_bnds(problem_, j + 1, bound_type(lower, upper), lower, upper);
      glp_set_obj_coef(problem_, j + 1, model_.costs[j]);
      if (model_.column_is_integer[j] != 0) {
        glp_set_col_kind(problem_, j + 1, GLP_IV);
      }
    }
    if (model_.row_count > 0) {
      glp_add_rows(problem_, model_.row_count);
    }
    for (int i = 0; i < model_.row_count; ++i) {
      load_row(i);
    }
    start_from_slacks();
    if (task_.cautious) {
      glp_scale_prob(problem_, GLP_SF_AUTO);
      glp_adv_basis(problem_, 0);
    }
  }

  /// Each column is at its cheaper bound, which spares the dual simplex its first phase.
  void start_from_slacks() {
    for (int j = 0; j < model_.column_count; ++j) {
      const bool is_high = model_.costs[j] < 0 && model_.column_upper[j] != infinity;
      glp_set_col_stat(problem_, j + 1, is_high ? GLP_NU : GLP_NL);
    }
    for (int i = 0; i < model_.row_count; ++i) {
      glp_set_row_stat(problem_, i + 1, GLP_BS);
    }
  }

  /// How many nonbasic rows and columns would lower the cost, and have no other bound to move to.
  [[nodiscard]] int dual_infeasibilities() const {
    const auto is_wrong = [](int type, int status, double reduced_cost) {
      return type != GLP_DB && ((status == GLP_NL && reduced_cost < -dual_tolerance) ||
                                (status == GLP_NU && reduced_cost > dual_tolerance));
    };
    int count = 0;
    for (int j = 1; j <= model_.column_count; ++j) {
      count += is_wrong(glp_get_col_type(problem_, j), glp_get_col_stat(problem_, j),
                        glp_get_col_dual(problem_, j))
                   ? 1
                   : 0;
    }
    for (int i = 1; i <= model_.row_count; ++i) {
      count += is_wrong(glp_get_row_type(problem_, i), glp_get_row_stat(problem_, i),
                        glp_get_row_dual(problem_, i))
                   ? 1
                   : 0;
    }
    return count;
  }

  /// Loads the given basis, and returns whether to go on with the primal simplex method. That is
  /// quicker if the basis is not dual feasible, even if it must first find a feasible point.
  bool start_from_basis() {
    constexpr std::array statuses{GLP_NL, GLP_BS, GLP_NU};
    for (int j = 0; j < model_.column_count; ++j) {
      glp_set_col_stat(problem_, j + 1, statuses[first_basis_.columns[j]]);
    }
    for (int i = 0; i < model_.row_count; ++i) {
      glp_set_row_stat(problem_, i + 1, statuses[first_basis_.rows[i]]);
    }
    if (glp_warm_up(problem_) != 0) {
      glp_std_basis(problem_);
      return false;
    }
    const bool is_slack_basis = std::ranges::count(first_basis_.columns, GB_BASIC) == 0;
    return glp_get_prim_stat(problem_) == GLP_FEAS ||
           (!is_slack_basis && dual_infeasibilities() > 0);
  }

  void write_basis() const {
    const auto status_of = [](int status) -> uint8_t {
      return status == GLP_BS ? GB_BASIC : status == GLP_NU ? GB_AT_UPPER : GB_AT_LOWER;
    };
    for (int j = 0; task_.basis.columns != nullptr && j < model_.column_count; ++j) {
      task_.basis.columns[j] = status_of(glp_get_col_stat(problem_, j + 1));
    }
    for (int i = 0; task_.basis.columns != nullptr && i < model_.row_count; ++i) {
      task_.basis.rows[i] = status_of(glp_get_row_stat(problem_, i + 1));
    }
  }

  void load_row(int i) {
    const double lower = model_.row_lower[i];
    const double upper = model_.row_upper[i];
    glp_set_row_bnds(problem_, i + 1, bound_type(lower, upper), lower, upper);
    int length = 0;
    double largest = 0;
    double largest_continuous = 0;
    for (int k = model_.row_starts[i]; k < model_.row_starts[i + 1]; ++k) {
      ++length;
      indices_[length] = model_.row_columns[k] + 1;
      numbers_[length] = model_.row_coefficients[k];
      largest = std::max(largest, std::abs(numbers_[length]));
      if (model_.column_is_integer[model_.row_columns[k]] == 0) {
        largest_continuous = std::max(largest_continuous, std::abs(numbers_[length]));
      }
    }
    glp_set_mat_row(problem_, i + 1, length, indices_.data(), numbers_.data());
    // GLPK's own scaling takes longer than a small solve. A power of two adds no rounding.
    // Tolerances apply to the scaled row, so a big M must not shrink it.
    const double size = largest > max_unscaled_size && largest_continuous > 0
                            ? std::max(1.0, largest_continuous)
                            : largest;
    if (std::isnormal(size) && (size < min_unscaled_size || size > max_unscaled_size)) {
      glp_set_rii(problem_, i + 1, std::ldexp(1.0, -std::ilogb(size)));
    }
  }

  /// Returns GLPK's status, which is GLP_UNDEF after an interruption or a failure.
  int solve_relaxation() {
    glp_smcp parameters;
    glp_init_smcp(&parameters);
    parameters.msg_lev = GLP_MSG_ERR;
    parameters.it_lim = iterations_per_slice;
    const bool prefers_primal = !first_basis_.empty() && start_from_basis();
    if (!task_.cautious && !prefers_primal) {
      parameters.meth = GLP_DUALP;
      parameters.r_test = GLP_RT_FLIP;
    }
    bool may_start_afresh = prefers_primal;
    const int64_t max_slices = base_slices + iterations_per_variable *
                                                 (int64_t{model_.row_count} + model_.column_count) /
                                                 iterations_per_slice;
    for (int64_t slice = 0; slice < max_slices; ++slice) {
      const int code = glp_simplex(problem_, &parameters);
      const int status = glp_get_status(problem_);
      const bool is_primal = parameters.meth == GLP_PRIMAL;
      const bool is_dead_end = code == 0 ? status == GLP_NOFEAS : code != GLP_EITLIM;
      if (is_dead_end && std::exchange(may_start_afresh, false)) {
        // A given basis may be nearly singular. From it, the primal method can also stall just
        // outside a feasible set without interior, as of a leaking storage that must end empty.
        start_from_slacks();
        parameters.meth = GLP_DUALP;
        parameters.r_test = GLP_RT_FLIP;
        continue;
      }
      if (code == 0 &&
          (status == GLP_OPT || status == GLP_UNBND || (status == GLP_NOFEAS && is_primal))) {
        return status;
      }
      if (code == 0) {
        // Only the primal method tells unbounded from infeasible, and it confirms the latter.
        parameters.meth = GLP_PRIMAL;
        parameters.r_test = GLP_RT_HAR;
        if (status == GLP_NOFEAS) {
          glp_scale_prob(problem_, GLP_SF_AUTO);  // a small column may have been overlooked
        }
      } else if (code != GLP_EITLIM) {
        break;
      }
      if (task_.interrupted()) {
        return GLP_UNDEF;
      }
    }
    failure_ = "the simplex method does not converge";
    return GLP_UNDEF;
  }

  void read_linear_solution() {
    solution_.outcome = GB_MILP_OPTIMAL;
    for (int j = 0; j < model_.column_count; ++j) {
      solution_.values[j] = glp_get_col_prim(problem_, j + 1);
    }
    solution_.row_duals.resize(static_cast<size_t>(model_.row_count));
    for (int i = 0; i < model_.row_count; ++i) {
      solution_.row_duals[i] = glp_get_row_dual(problem_, i + 1);
    }
  }

  [[nodiscard]] int uses_cut(const char* name) const {
    const auto& cuts = settings_.cuts;
    const bool listed = std::find(cuts.begin(), cuts.end(), name) != cuts.end();
    return listed && !task_.cautious && task_.max_nodes >= min_nodes_for_cuts ? GLP_ON : GLP_OFF;
  }

  /// A short search from a given basis does not earn back its first pseudocosts, each of which
  /// takes a copy of the problem, or the preprocessing of each node.
  [[nodiscard]] bool is_short_and_warm() const {
    return task_.basis.columns != nullptr && task_.max_nodes < min_nodes_for_cuts;
  }

  [[nodiscard]] int branching_rule() const {
    if (settings_.branching == "pseudocost") {
      return is_short_and_warm() ? GLP_BR_DTH : GLP_BR_PCH;
    }
    return settings_.branching == "driebeck_tomlin"   ? GLP_BR_DTH
           : settings_.branching == "most_fractional" ? GLP_BR_MFV
                                                      : GLP_BR_FFV;
  }

  void branch_and_cut() {
    glp_iocp parameters;
    glp_init_iocp(&parameters);
    parameters.msg_lev = GLP_MSG_ERR;
    parameters.tol_int = backend::integer_tolerance_for(model_, integer_tolerance);
    parameters.tol_obj = pruning_tolerance;
    parameters.gmi_cuts = uses_cut("gomory");
    parameters.mir_cuts = uses_cut("mir");
    parameters.cov_cuts = uses_cut("cover");
    parameters.clq_cuts = uses_cut("clique");
    parameters.br_tech = branching_rule();
    if (is_short_and_warm()) {
      parameters.pp_tech = GLP_PP_ROOT;
    }
    parameters.bt_tech = settings_.node_order == "best_bound"        ? GLP_BT_BLB
                         : settings_.node_order == "best_projection" ? GLP_BT_BPH
                                                                     : GLP_BT_DFS;
    parameters.tm_lim =
        static_cast<int>(std::clamp(1000 * task_.seconds_left(), 1.0, double{INT_MAX}));
    parameters.cb_func = [](glp_tree* tree, void* self) {
      static_cast<Session*>(self)->on_search_event(tree);
    };
    parameters.cb_info = this;

    const int code = glp_intopt(problem_, &parameters);
    keep_incumbent();
    if (code == 0) {
      solution_.outcome = solution_.found() ? GB_MILP_OPTIMAL : GB_MILP_INFEASIBLE;
      solution_.bound = solution_.objective;
    } else if (code != GLP_ESTOP && code != GLP_ETMLIM) {
      failure_ = "the simplex method fails at a node of the search";
    }
  }

  void on_search_event(glp_tree* tree) {
    const int reason = glp_ios_reason(tree);
    if (reason == GLP_IHEUR && !start_offered_ && !task_.start.empty()) {
      start_offered_ = true;
      std::copy(task_.start.begin(), task_.start.end(), numbers_.begin() + 1);
      glp_ios_heur_sol(tree, numbers_.data());
    }
    if (reason != GLP_ISELECT && reason != GLP_ICUTGEN) {
      return;
    }
    keep_incumbent();
    solution_.bound = std::max(solution_.bound, glp_ios_node_bound(tree, glp_ios_best_node(tree)));
    if (backend::within_gap(solution_.objective, solution_.bound, task_.relative_gap) ||
        (reason == GLP_ISELECT && solution_.nodes >= task_.max_nodes) || task_.interrupted()) {
      glp_ios_terminate(tree);
    } else if (reason == GLP_ISELECT) {
      ++solution_.nodes;
      warnings_ = 0;
      if (!solution_.found()) {
        // GLPK has no heuristic to fall back on, and would restart a failed dive near the root.
        glp_ios_select_node(tree, glp_ios_prev_node(tree, 0));
      }
    }
  }

  /// Copies each new incumbent out at once, so that a later fatal error does not lose it.
  void keep_incumbent() {
    const int status = glp_mip_status(problem_);
    if ((status == GLP_FEAS || status == GLP_OPT) &&
        glp_mip_obj_val(problem_) < solution_.objective) {
      solution_.outcome = GB_MILP_FEASIBLE;
      solution_.objective = glp_mip_obj_val(problem_);
      for (int j = 0; j < model_.column_count; ++j) {
        solution_.values[j] = glp_mip_col_val(problem_, j + 1);
      }
      task_.report_incumbent(solution_.values.data());
    }
  }

  const backend::Task& task_;
  const gb_model& model_;
  const Settings& settings_;
  std::vector<int> indices_;
  std::vector<double> numbers_;
  glp_prob* problem_ = nullptr;
  Basis first_basis_;
  Solution solution_;
  bool start_offered_ = false;
  int warnings_ = 0;
  const char* failure_ = "";
  std::array<char, 256> last_message_{"a fatal error"};
  std::jmp_buf escape_{};
};

}  // namespace

backend::Attempt attempt(const backend::Task& task, const Settings& settings) {
  return Session(task, settings).run();
}

bool is_reentrant() { return glp_config("TLS") != nullptr; }

}  // namespace gridbrace::glpk
