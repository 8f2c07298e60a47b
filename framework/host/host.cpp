#include "host/host.hpp"

#include <fmt/core.h>

#include <cmath>
#include <gridbrace/case_table.hpp>
#include <utility>

#include "host/model_faults.hpp"
#include "model/module.hpp"
#include "support/log.hpp"
#include "support/split.hpp"

namespace gridbrace {
namespace {

gb_status refuse(gb_error* error, const char* fault) {
  std::snprintf(error->message, sizeof error->message, "%s", fault);
  return GB_FAILED;
}

bool all_finite(const std::vector<double>& values) {
  return std::all_of(values.begin(), values.end(), [](double one) { return std::isfinite(one); });
}

/// Refuses a plugin that does not know a feature of the case. A backend is exempt, since it sees
/// only columns and rows.
void refuse_unknown_additions(const Case& grid_case, const PluginChoice& choice) {
  const PluginLibrary& library = choice.library;
  const int32_t kind = library.descriptor->kind;
  if (kind == GB_KIND_MILP) {
    return;
  }
  const auto* table = library.extension<gb_additions_extension>(GB_EXTENSION_ADDITIONS);
  const std::vector<std::string> known =
      split(table != nullptr ? table->names : library.object_additions, ' ');
  for (const auto& [name, element, concerns_oracles] : additions_of(grid_case)) {
    if ((concerns_oracles || kind != GB_KIND_ORACLE) && std::ranges::count(known, name) == 0) {
      throw InputError(
          choice.where,
          fmt::format(
              "the {} {} does not say that it knows of \"{}\", so it might miss the case's {}.",
              plugin_kinds()[kind], library.name(), name, element),
          fmt::format(
              "Choose another plugin. Or, if it takes that into account or has no need to, "
              "let it list \"{}\" in knows_additions: see \"Additions\" in docs/plugins.md.",
              name));
    }
  }
}

}  // namespace

std::string fault_of_request(const gb_model* model, const gb_limits* limits,
                             const gb_solution* out) {
  if (model == nullptr || limits == nullptr || out == nullptr ||
      !has_field(*limits, &gb_limits::start) || !has_field(*out, &gb_solution::row_duals)) {
    return "the model, the limits or the solution is NULL, or has a wrong struct_size";
  }
  if (std::isnan(limits->relative_gap) || std::isnan(limits->max_seconds)) {
    return "a limit is NaN";
  }
  const std::string fault = fault_of(*model);
  return fault.empty() && model->column_count > 0 && out->values == nullptr
             ? "the solution has no array for its values"
             : fault;
}

bool holds_statuses(const gb_basis& basis, const gb_model& model) {
  const auto are_statuses = [](const uint8_t* first, int32_t count) {
    return count == 0 || (first != nullptr && std::all_of(first, first + count, [](uint8_t one) {
                            return one <= GB_AT_UPPER;
                          }));
  };
  return are_statuses(basis.columns, model.column_count) &&
         are_statuses(basis.rows, model.row_count);
}

Host::Host(const Case& grid_case, uint64_t seed)
    : case_(grid_case), features_(grid_case), case_table_(to_table(grid_case)) {
  setup_ = {.struct_size = sizeof setup_,
            .seed = seed,
            .grid_case = case_table_.raw(),
            .step_count = layout().steps,
            .point_width = layout().width,
            .features_per_step = features_.per_step(),
            .feature_count = features_.all().size(),
            .features = features_.all().data()};
}

gb_host Host::services_for(int32_t kind) {
  gb_host services{.struct_size = sizeof services, .context = this};
  services.log = [](void* /*context*/, int32_t level, const char* message) {
    log(static_cast<LogLevel>(std::clamp<int32_t>(level, GB_LOG_DEBUG, GB_LOG_WARNING)),
        message != nullptr ? message : "");
  };
  services.cancelled = [](void* context) -> int32_t {
    return static_cast<Host*>(context)->cancelled() ? 1 : 0;
  };
  // An oracle would call the backend from several threads, and a backend would call itself.
  services.solve = [](void*, const gb_model*, const gb_limits*, gb_solution*, gb_error* error) {
    return refuse(error, "only learners and samplers may solve models");
  };
  if ((kind == GB_KIND_LEARNER || kind == GB_KIND_SAMPLER) && solver_) {
    services.solve = [](void* context, const gb_model* model, const gb_limits* limits,
                        gb_solution* out, gb_error* error) {
      Host& host = *static_cast<Host*>(context);
      std::string fault;
      const gb_status status = host.serve(error, [&] {
        fault = fault_of_request(model, limits, out);
        if (fault.empty()) {
          host.solver_(*model, Limits::from(*limits, *model)).write(*model, *out);
        }
      });
      return fault.empty() ? status : refuse(error, fault.c_str());
    };
  }
  return services;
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
  cancelling_ = Cancelling::all_work;
}

bool Host::cancelled() const {
  if (const Cancelling cancelling = cancelling_; cancelling != Cancelling::all_work) {
    return cancelling == Cancelling::creation && is_creating_ && interrupted();
  }
  const double deadline_seconds = deadline_seconds_;
  return interrupted() || (deadline_seconds != infinity && watch_.seconds() > deadline_seconds);
}

gb_status Host::serve(gb_error* error, const std::function<void()>& body) {
  const CrashAttribution attribution(nullptr);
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
      services_(host.services_for(library().descriptor->kind)),
      setup_(host.setup()) {
  refuse_unknown_additions(host.grid_case(), choice_);
  setup_.host = &services_;
  setup_.options = options_.raw();
  setup_.directory = choice_.directory.c_str();
  gb_error error{};
  const CrashAttribution attribution(library().descriptor->name);
  host.is_creating_ = true;
  const gb_status status = library().descriptor->create(&setup_, &self_, &error);
  try {
    settle(status, error);
  } catch (...) {
    host.is_creating_ = false;
    if (status == GB_OK) {  // it has ignored a failure of the host's
      library().descriptor->destroy(self_);
    }
    throw;
  }
  host.is_creating_ = false;
}

Instance::~Instance() {
  const CrashAttribution attribution(library().descriptor->name);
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

Solution solve_on(const Instance& backend, const gb_model& model, const Limits& limits,
                  const gb_basis& basis) {
  const auto* warm =
      basis.columns != nullptr
          ? backend.library().extension<gb_warm_start_extension>(GB_EXTENSION_WARM_START)
          : nullptr;
  const gb_limits raw_limits = limits.raw();
  Solution solution = Solution::collect(model, [&](gb_solution* out) {
    if (warm != nullptr) {
      backend.call(warm->solve, &model, &raw_limits, &basis, out);
    } else {
      backend.call(backend.library().vtable<gb_milp_vtable>().solve, &model, &raw_limits, out);
    }
  });
  if (solution.outcome < GB_MILP_OPTIMAL || solution.outcome > GB_MILP_UNDECIDED) {
    backend.reject(fmt::format("gave the unknown outcome {}", solution.outcome));
  }
  if (solution.found() && !(all_finite(solution.values) && all_finite(solution.row_duals) &&
                            std::isfinite(solution.objective))) {
    backend.reject("gave a solution with a value, a dual or an objective that is not finite");
  }
  if (warm != nullptr && !holds_statuses(basis, model)) {
    backend.reject("wrote an unknown status into the basis");
  }
  if (std::isnan(solution.bound)) {
    backend.reject("gave a bound that is NaN");
  }
  return solution;
}

}  // namespace gridbrace
