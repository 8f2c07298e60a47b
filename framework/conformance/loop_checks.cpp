/// The checks of a learner or a sampler, in short runs.
#include <fmt/core.h>
#include <gridbrace/master.h>

#include <cmath>
#include <cstring>

#include "conformance/checks.hpp"
#include "host/model_faults.hpp"
#include "loop/loop.hpp"
#include "support/hash.hpp"

namespace gridbrace::conformance {
namespace {

/// Stands between the loop and a learner or sampler, to time its calls and record what it gives.
/// The interface's functions carry no context but the plugin's own, hence the static members.
struct Proxy {
  static inline const gb_plugin* plugin = nullptr;
  static inline int32_t feature_count = 0;
  static inline size_t schedule_size = 0;
  static inline const gb_evaluator* evaluator = nullptr;
  static inline const gb_master* master = nullptr;
  static inline bool has_proposed_bound = false;
  static inline std::vector<Fingerprint> record;
  static inline std::string fault;
  static inline bool told_to_stop = false;

  template <class Value>
  static void note(const Value* values, size_t count) {
    record.push_back(fingerprint({reinterpret_cast<const char*>(values), count * sizeof(Value)}));
  }

  template <class Table>
  static const Table& own() {
    return *static_cast<const Table*>(plugin->vtable);
  }

  template <class Table>
  static const Table& own(const char* extension_id) {
    return *static_cast<const Table*>(plugin->find_extension(extension_id));
  }

  static gb_status create(const gb_setup* setup, void** self, gb_error* error) {
    const ActivityScope scope("create");
    feature_count = static_cast<int32_t>(setup->feature_count);
    schedule_size = setup->step_count * setup->point_width;
    has_proposed_bound = false;
    told_to_stop = false;
    return plugin->create(setup, self, error);
  }

  static void destroy(void* self) {
    const ActivityScope scope("destroy");
    plugin->destroy(self);
  }

  static gb_status observe(void* self, const gb_sample* const* samples, size_t count,
                           gb_error* error) {
    const ActivityScope scope("observe");
    return own<gb_learner_vtable>().observe(self, samples, count, error);
  }

  static gb_status learn(void* self, const gb_round* round, gb_lesson* lesson, gb_error* error) {
    const ActivityScope scope("learn, or in reading its lesson");
    const gb_status status = own<gb_learner_vtable>().learn(self, round, lesson, error);
    if (status == GB_OK && lesson->effect != GB_LESSON_UNCHANGED && lesson->model != nullptr) {
      note_rows(*lesson->model);
    }
    if (status == GB_OK && has_proposed_bound && lesson->assumption == nullptr) {
      fault =
          "the learner proposed a bound, but its next lesson has no assumption.\nState what "
          "the bound rests on, or propose -INFINITY.";
    }
    return status;
  }

  static void note_rows(const gb_model& model) {
    if (!fault_of(model, feature_count).empty()) {
      return;  // the loop reports it
    }
    for (int32_t i = 0; i < model.row_count; ++i) {
      const int32_t first = model.row_starts[i];
      const int32_t end = model.row_starts[i + 1];
      note(model.row_columns + first, end - first);
      note(model.row_coefficients + first, end - first);
      note(model.row_lower + i, 1);
      note(model.row_upper + i, 1);
    }
  }

  /// Makes a call to the host. `points` may be nullptr.
  static gb_status pass_on(const gb_points* points, const std::function<gb_status()>& call) {
    if (told_to_stop) {
      fault = "the plugin went on after GB_STOP.\nReturn that status at once.";
      return GB_STOP;  // with the time limit still running, in case it never ends
    }
    const ActivityScope scope(nullptr);
    const gb_status status = call();
    if (status == GB_OK && points != nullptr) {
      note(points->values, points->count * points->width);
    }
    told_to_stop = status == GB_STOP;
    return status;
  }

  static gb_evaluator proxy_for(const gb_evaluator* services) {
    evaluator = services;
    gb_evaluator proxied = *services;
    proxied.evaluate = [](void* context, const gb_points* points, uint32_t flags,
                          const gb_sample* const** samples, gb_error* failure) {
      return pass_on(points,
                     [&] { return evaluator->evaluate(context, points, flags, samples, failure); });
    };
    proxied.differentiate = [](void* context, const gb_points* points,
                               const gb_selection* selection, const gb_sample* const** samples,
                               gb_error* failure) {
      return pass_on(points, [&] {
        return evaluator->differentiate(context, points, selection, samples, failure);
      });
    };
    return proxied;
  }

  static gb_status sample(void* self, const gb_round* round, const gb_evaluator* services,
                          gb_error* error) {
    const gb_evaluator proxied = proxy_for(services);
    const ActivityScope scope("sample");
    return own<gb_sampler_vtable>().sample(self, round, &proxied, error);
  }

  static gb_status attach(void* self, const gb_master* services, gb_error* error) {
    static gb_master proxied;
    master = services;
    proxied = *services;
    proxied.solve_all = [](void* context, const gb_task* tasks, size_t count, gb_error* failure) {
      return pass_on(nullptr, [&] { return master->solve_all(context, tasks, count, failure); });
    };
    const ActivityScope scope("attach");
    return own<gb_master_extension>(GB_EXTENSION_MASTER).attach(self, &proxied, error);
  }

  static gb_status propose(void* self, const gb_round* round, const gb_evaluator* services,
                           gb_proposal* proposal, gb_error* error) {
    const gb_evaluator proxied = proxy_for(services);
    const ActivityScope scope("propose, or in reading its proposal");
    const gb_status status = own<gb_driver_extension>(GB_EXTENSION_DRIVER)
                                 .propose(self, round, &proxied, proposal, error);
    if (status == GB_OK && proposal->schedule != nullptr) {
      note(proposal->schedule, schedule_size);
      note(&proposal->bound, 1);
    }
    has_proposed_bound = status == GB_OK && std::isfinite(proposal->bound);
    return status;
  }

  static const void* find_extension(const char* id) {
    static const gb_master_extension attacher{sizeof attacher, &attach};
    static gb_driver_extension driver{sizeof driver, nullptr, &propose};
    const void* table = plugin->find_extension != nullptr ? plugin->find_extension(id) : nullptr;
    if (table != nullptr && std::string_view(id) == GB_EXTENSION_DRIVER) {
      driver.includes_sampler = static_cast<const gb_driver_extension*>(table)->includes_sampler;
      return &driver;
    }
    return table != nullptr && std::string_view(id) == GB_EXTENSION_MASTER ? &attacher : table;
  }

  static const gb_plugin* proxy_for(const gb_plugin* target) {
    static const gb_learner_vtable learner{sizeof learner, &observe, &learn};
    static const gb_sampler_vtable sampler{sizeof sampler, &sample};
    static gb_plugin proxy;
    plugin = target;
    std::memcpy(&proxy, target, std::min<size_t>(target->struct_size, sizeof proxy));
    proxy.create = &create;
    proxy.destroy = &destroy;
    proxy.find_extension = &find_extension;
    proxy.vtable = target->kind == GB_KIND_LEARNER ? static_cast<const void*>(&learner) : &sampler;
    return &proxy;
  }
};

/// A learner that takes any samples and only keeps the loop going.
PluginChoice idle_learner() {
  static const gb_learner_vtable vtable{
      sizeof vtable,
      [](void*, const gb_sample* const*, size_t, gb_error*) -> gb_status { return GB_OK; },
      [](void*, const gb_round*, gb_lesson* lesson, gb_error*) -> gb_status {
        lesson->effect = GB_LESSON_REPLACES;
        return GB_OK;
      }};
  static const gb_plugin plugin{
      .kind = GB_KIND_LEARNER,
      .name = "idle",
      .create = [](const gb_setup*, void**, gb_error*) -> gb_status { return GB_OK; },
      .destroy = [](void*) {},
      .vtable = &vtable};
  return {.library = {.descriptor = &plugin}};
}

RunResult run_with_proxy(const Pipeline& pipeline, const Case& grid_case) {
  Proxy::record.clear();
  Proxy::fault.clear();
  RunResult result;
  try {
    result = run_pipeline(pipeline, grid_case);
  } catch (const PluginError& failure) {
    result.failure = failure.what();
  }
  if (!Proxy::fault.empty()) {
    throw Fault(Proxy::fault);  // the cause of whatever failed after it
  }
  if (!result.failure.empty()) {
    throw PluginError({}, result.failure, "");
  }
  return result;
}

}  // namespace

void check_in_loop(Pipeline pipeline, const Case& grid_case, const PluginChoice& choice) {
  const bool is_learner = choice.library.descriptor->kind == GB_KIND_LEARNER;
  PluginChoice& tried = (is_learner ? pipeline.learner : pipeline.sampler).emplace(choice);
  tried.library.descriptor = Proxy::proxy_for(choice.library.descriptor);
  if (!pipeline.learner) {
    pipeline.learner = idle_learner();
  }
  pipeline.stop = {.max_iterations = 3, .max_samples = 300};
  pipeline.search = {.neighbourhoods = true, .effort = 0.05};
  const bool is_driver =
      is_learner && choice.library.extension<gb_driver_extension>(GB_EXTENSION_DRIVER) != nullptr;
  const char* output = is_driver ? "proposals" : is_learner ? "lessons" : "points";
  const bool ran = check("short run", [&] {
    const RunResult result = run_with_proxy(pipeline, grid_case);
    if (result.stop_reason == StopReason::optimal || result.status == Status::infeasible) {
      throw Fault(
          fmt::format("the run ended as \"{}\" before the plugin had work.\nName a --case "
                      "on which the oracles reject the economic schedule.",
                      name_of(result.stop_reason)));
    }
    return fmt::format("well-formed {} up to round {} on {}", output, result.iterations.size(),
                       grid_case.name);
  });
  if (!ran) {
    return;
  }
  check("repeatability", [&] {
    const std::vector<Fingerprint> first = Proxy::record;
    if (first.empty()) {
      throw Skip("it gave nothing; try the --pipeline that it is meant for");
    }
    run_with_proxy(pipeline, grid_case);
    if (Proxy::record != first) {
      throw Fault(
          fmt::format("results vary between runs: the same seed gave other {}.\nTake all "
                      "randomness from the seed, and keep no state outside the instance.",
                      output));
    }
    return "a second run agrees";
  });
  check("early stop", [&] {
    pipeline.stop.max_samples = 2;
    run_with_proxy(pipeline, grid_case);
    return "it ends with the run";
  });
}

}  // namespace gridbrace::conformance
