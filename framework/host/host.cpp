#include "host/host.hpp"

#include <fmt/core.h>

#include <cmath>
#include <gridbrace/case_table.hpp>
#include <utility>

#include "host/model_faults.hpp"
#include "support/log.hpp"

namespace gridbrace {

Host::Host(const Case& grid_case, uint64_t seed)
    : case_(grid_case), features_(grid_case), case_table_(to_table(grid_case)) {
  services_.struct_size = sizeof services_;
  services_.context = this;
  services_.log = [](void* /*context*/, int32_t level, const char* message) {
    log(static_cast<LogLevel>(std::clamp<int32_t>(level, GB_LOG_DEBUG, GB_LOG_WARNING)),
        message != nullptr ? message : "");
  };
  services_.cancelled = [](void* context) -> int32_t {
    return static_cast<Host*>(context)->cancelled() ? 1 : 0;
  };
  services_.solve = [](void* context, const gb_model* model, const gb_limits* limits,
                       gb_solution* out, gb_error* error) -> gb_status {
    Host& host = *static_cast<Host*>(context);
    const std::string fault =
        host.solver_ ? fault_of(*model) : "only learners and samplers may solve models";
    if (!fault.empty()) {
      std::snprintf(error->message, sizeof error->message, "%s", fault.c_str());
      return GB_FAILED;
    }
    return host.serve(error, [&] {
      const auto start_size = static_cast<size_t>(limits->start ? model->column_count : 0);
      const Solution solution = host.solver_(*model, {limits->relative_gap,
                                                      limits->max_nodes,
                                                      limits->max_seconds,
                                                      {limits->start, start_size}});
      out->outcome = solution.outcome;
      out->objective = solution.objective;
      out->bound = solution.bound;
      out->nodes = solution.nodes;
      std::copy(solution.values.begin(), solution.values.end(), out->values);
      if (out->row_duals != nullptr) {
        std::copy(solution.row_duals.begin(), solution.row_duals.end(), out->row_duals);
      }
    });
  };
  setup_ = {.struct_size = sizeof setup_,
            .host = &services_,
            .seed = seed,
            .grid_case = case_table_.raw(),
            .step_count = layout().steps,
            .point_width = layout().width,
            .features_per_step = features_.per_step(),
            .feature_count = features_.all().size(),
            .features = features_.all().data()};
}

void Host::announce(std::span<const gb_constraint> step, std::span<const gb_constraint> horizon,
                    bool gradients_are_cheap) {
  setup_.gradients_are_cheap = gradients_are_cheap ? 1 : 0;
  setup_.step_constraint_count = step.size();
  setup_.step_constraints = step.data();
  setup_.horizon_constraint_count = horizon.size();
  setup_.horizon_constraints = horizon.data();
}

void Host::allow_cancelling(double seconds_left) {
  deadline_seconds_ = watch_.seconds() + seconds_left;
  may_cancel_ = true;
}

bool Host::cancelled() const {
  return may_cancel_ &&
         (interrupted() || (deadline_seconds_ != infinity && watch_.seconds() > deadline_seconds_));
}

gb_status Host::serve(gb_error* error, const std::function<void()>& body) {
  const Blame blame(nullptr);
  return sdk::guarded(error, [&] {
    try {
      body();
    } catch (...) {
      served_failure_ = std::current_exception();
      throw;
    }
  });
}

void Host::rethrow_served_failure() {
  if (served_failure_) {
    std::rethrow_exception(std::exchange(served_failure_, nullptr));
  }
}

Instance::Instance(Host& host, PluginChoice choice)
    : host_(host),
      choice_(std::move(choice)),
      options_(choice_.option_table()),
      setup_(host.setup()) {
  setup_.options = options_.raw();
  setup_.directory = choice_.directory.c_str();
  gb_error error{};
  const Blame blame(library().descriptor->name);
  settle(library().descriptor->create(&setup_, &self_, &error), error);
}

Instance::~Instance() {
  const Blame blame(library().descriptor->name);
  library().descriptor->destroy(self_);
}

void Instance::reject(std::string_view fault) const {
  throw PluginError(
      choice_.where, fmt::format("the plugin {} {}.", library().name(), fault),
      fmt::format("This is a fault in the plugin. \"gridbrace plugins test {}\" checks "
                  "it against the rules of the interface.",
                  choice_.given));
}

void Instance::settle(gb_status status, gb_error& error) const {
  const int32_t kind = library().descriptor->kind;
  if (kind == GB_KIND_LEARNER || kind == GB_KIND_SAMPLER) {
    host_.rethrow_served_failure();
  }
  if (status == GB_OK) {
    return;
  }
  if (status == GB_STOP) {
    if (host_.cancelled()) {
      throw Stop{};
    }
    reject("returned GB_STOP although the run was not ending");
  }
  error.message[sizeof error.message - 1] = '\0';
  const char* message = error.message[0] != '\0' ? error.message : "it gave no reason.";
  if (status == GB_BAD_INPUT) {
    throw InputError(choice_.where, fmt::format("{}: {}", library().name(), message), "");
  }
  throw PluginError(choice_.where,
                    fmt::format("the plugin {} failed: {}", library().name(), message), "");
}

Solution solve_on(const Instance& backend, const gb_model& model, const Limits& limits) {
  const gb_limits raw_limits = limits.raw();
  Solution solution = Solution::collect(model, [&](gb_solution* out) {
    backend.call(backend.library().vtable<gb_milp_vtable>().solve, &model, &raw_limits, out);
  });
  if (solution.outcome < GB_MILP_OPTIMAL || solution.outcome > GB_MILP_UNDECIDED) {
    backend.reject(fmt::format("gave the unknown outcome {}", solution.outcome));
  }
  if (solution.found() && !std::all_of(solution.values.begin(), solution.values.end(),
                                       [](double value) { return std::isfinite(value); })) {
    backend.reject("gave a solution with a value that is not finite");
  }
  return solution;
}

}  // namespace gridbrace
