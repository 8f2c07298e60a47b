#include "instances.hpp"

#include <gridbrace/cache.h>
#include <gridbrace/load_detail.h>
#include <gridbrace/relaxation.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <gridbrace/status.hpp>
#include <gridbrace/table.hpp>
#include <memory>
#include <utility>

#include "conversions.hpp"
#include "services.hpp"

namespace gridbrace::python {
namespace {

/// One plugin of one run. It keeps what the host borrows from it.
struct PythonInstance {
  const gb_setup& setup;
  nb::object services_object = nb::cast(Services(setup));
  Services& services = nb::cast<Services&>(services_object);
  nb::object adapter;

  std::vector<std::tuple<std::string, std::string, std::string, int32_t, bool>> constraint_fields;
  std::vector<gb_constraint> constraints;
  std::vector<uint8_t> reads_column;
  Table dependencies;
  std::string obstacles;
  std::string caveats;

  Model lesson;
  gb_model raw_lesson{};
  std::optional<std::string> assumption;
  std::optional<std::string> rules;

  explicit PythonInstance(const gb_setup& given) : setup(given) {}
  ~PythonInstance() { services.end(); }
  PythonInstance(const PythonInstance&) = delete;
  PythonInstance& operator=(const PythonInstance&) = delete;
};

/// Marks the innermost call into Python. The interpreter lock guards `current`.
class RunningCall {
 public:
  static inline RunningCall* current = nullptr;

  explicit RunningCall(const Services& services)
      : services_(services), outer_(std::exchange(current, this)) {}
  ~RunningCall() {
    if (was_stopped_) {
      PyThreadState_SetAsyncExc(thread_, nullptr);  // in case it has not arrived yet
    }
    // Calls on several threads may end in any order.
    RunningCall** link = &current;
    while (*link != this) {
      link = &(*link)->outer_;
    }
    *link = outer_;
  }
  RunningCall(const RunningCall&) = delete;
  RunningCall& operator=(const RunningCall&) = delete;

  void stop() {
    if (services_.is_cancelled()) {
      was_stopped_ = true;
      PyThreadState_SetAsyncExc(thread_, stop_type().ptr());
    }
  }

 private:
  const Services& services_;
  RunningCall* outer_;
  unsigned long thread_ = PyThread_get_thread_ident();
  bool was_stopped_ = false;
};

/// Runs `body` with the interpreter lock, and turns a Python exception into a status.
gb_status in_python(gb_error* error, auto&& body) {
  const nb::gil_scoped_acquire locked;
  return sdk::guarded(error, [&] {
    try {
      body();
    } catch (const nb::python_error& failure) {
      if (failure.matches(stop_type())) {
        throw sdk::Stop{};
      }
      const auto [is_bad_input, message] = nb::cast<std::tuple<bool, std::string>>(
          nb::module_::import_("gridbrace._failures")
              .attr("note")(failure.value(), sizeof error->message - 1));
      if (is_bad_input) {
        throw sdk::BadInput(message);
      }
      throw std::runtime_error(message);
    }
  });
}

gb_status call_plugin(void* self, gb_error* error, auto&& body,
                      const gb_evaluator* evaluator = nullptr) {
  auto& plugin = *static_cast<PythonInstance*>(self);
  return in_python(error, [&] {
    const RunningCall call(plugin.services);
    const Services::CallScope scope(plugin.services, evaluator);
    body(plugin);
  });
}

gb_status create(const gb_setup* setup, void** self, gb_error* error) {
  return in_python(error, [&] {
    auto plugin = std::make_unique<PythonInstance>(*setup);
    const RunningCall call(plugin->services);
    const Services::CallScope scope(plugin->services, nullptr);
    plugin->adapter = nb::module_::import_("gridbrace._adapters")
                          .attr("create")(dict_of(*setup), plugin->services_object);
    *self = plugin.release();
  });
}

void destroy(void* self) {
  gb_error ignored;  // the adapter itself warns of a failure
  in_python(&ignored, [&] {
    const std::unique_ptr<PythonInstance> plugin(static_cast<PythonInstance*>(self));
    plugin->adapter.attr("close")();
  });
}

nb::object values_of(const gb_points& points) {
  return copy_of(points.values, {points.count, points.width});
}

nb::object steps_of(const gb_points& points) {
  return points.steps != nullptr ? copy_of(points.steps, {points.count}) : nb::none();
}

gb_status describe(void* self, gb_oracle_info* info, gb_error* error) {
  return call_plugin(self, error, [&](PythonInstance& plugin) {
    const nb::object& oracle = plugin.adapter;
    if (plugin.constraints.empty()) {
      plugin.constraint_fields =
          nb::cast<decltype(plugin.constraint_fields)>(oracle.attr("constraint_fields"));
      for (const auto& [kind, element, scenario, step, is_indicator] : plugin.constraint_fields) {
        plugin.constraints.push_back({kind.c_str(), element.c_str(), scenario.c_str(), step,
                                      is_indicator ? uint32_t{GB_CONSTRAINT_INDICATOR} : 0});
      }
      plugin.reads_column = vector_of<uint8_t>(oracle.attr("reads_column"));
    }
    info->flags = (nb::cast<bool>(oracle.attr("couples_steps")) ? 0 : GB_ORACLE_STEPS_INDEPENDENT) |
                  (nb::cast<bool>(oracle.attr("has_gradients")) ? GB_ORACLE_GRADIENTS : 0);
    info->constraint_count = plugin.constraints.size();
    info->constraints = plugin.constraints.data();
    info->reads_column = plugin.reads_column.data();
    info->seconds_per_point = nb::cast<double>(oracle.attr("seconds_per_point"));
  });
}

gb_status evaluate(void* self, const gb_points* points, double* values, gb_error* error) {
  return call_plugin(self, error, [&](const PythonInstance& plugin) {
    copy_into({values, points->count * plugin.constraints.size()},
              plugin.adapter.attr("evaluate")(values_of(*points), steps_of(*points)));
  });
}

gb_status gradients(void* self, const gb_points* points, const gb_selection* selection,
                    double* rows, gb_error* error) {
  return call_plugin(self, error, [&](const PythonInstance& plugin) {
    const size_t selected = selection->starts[points->count];
    copy_into({rows, selected * points->width},
              plugin.adapter.attr("gradients")(values_of(*points), steps_of(*points),
                                               copy_of(selection->starts, {points->count + 1}),
                                               copy_of(selection->constraints, {selected})));
  });
}

gb_status obstacles(void* self, const char** lines, gb_error* error) {
  return call_plugin(self, error, [&](PythonInstance& plugin) {
    plugin.obstacles = nb::cast<std::string>(plugin.adapter.attr("obstacles")());
    *lines = plugin.obstacles.c_str();
  });
}

gb_status separate(void* self, const gb_region* region, const gb_trial* trial,
                   const gb_cut_sink* sink, gb_error* error) {
  return call_plugin(self, error, [&](const PythonInstance& plugin) {
    const size_t width = plugin.setup.point_width;
    const nb::object answers = plugin.adapter.attr("separate")(
        nb::make_tuple(region->step, copy_of(region->lower, {width}),
                       copy_of(region->upper, {width}),
                       copy_of(region->rows, {region->row_count, width}),
                       copy_of(region->row_upper, {region->row_count})),
        nb::make_tuple(copy_of(trial->point, {width}), trial->tolerance_mw, trial->effort));
    std::vector<double> values(width);
    for (const nb::handle answer : answers) {
      copy_into(values, answer[0]);
      const auto scenario = nb::cast<std::string>(answer[2]);
      if (const auto upper = nb::cast<std::optional<double>>(answer[1])) {
        sink->add_cut(sink->context, values.data(), *upper, scenario.c_str());
      } else {
        sink->advise_split(sink->context, values.data(), scenario.c_str());
      }
    }
  });
}

gb_status caveats(void* self, const char** lines, gb_error* error) {
  return call_plugin(self, error, [&](PythonInstance& plugin) {
    plugin.caveats = nb::cast<std::string>(plugin.adapter.attr("relaxation_caveats")());
    *lines = plugin.caveats.c_str();
  });
}

gb_status dependencies(void* self, const gb_table** table, gb_error* error) {
  return call_plugin(self, error, [&](PythonInstance& plugin) {
    plugin.dependencies = {};
    for (const char* name : {"version", "files"}) {
      plugin.dependencies.add_texts(
          name, nb::cast<std::vector<std::string>>(plugin.adapter.attr(name)()));
    }
    *table = plugin.dependencies.raw();
  });
}

const void* find_oracle_extension(const char* id) {
  static const gb_gradients_extension gradients_table{sizeof gradients_table, &gradients};
  static const gb_obstacles_extension obstacles_table{sizeof obstacles_table, &obstacles};
  static const gb_cache_extension cache_table{sizeof cache_table, &dependencies, nullptr};
  // Every Python oracle can see the individual loads, so none needs the warning about summaries.
  static const gb_load_detail_extension load_detail_table{sizeof load_detail_table};
  const std::string_view name = id;
  if (name == GB_EXTENSION_LOAD_DETAIL) {
    return &load_detail_table;
  }
  if (name == GB_EXTENSION_GRADIENTS) {
    return &gradients_table;
  }
  if (name == GB_EXTENSION_OBSTACLES) {
    return &obstacles_table;
  }
  return name == GB_EXTENSION_CACHE ? &cache_table : nullptr;
}

const void* find_extension_or_relaxation(const char* id) {
  static const gb_relaxation_extension table{sizeof table, &separate, &caveats};
  return std::string_view(id) == GB_EXTENSION_RELAXATION ? &table : find_oracle_extension(id);
}

nb::object fields_of(const gb_round& round, const gb_setup& setup) {
  const auto schedule = [&](const gb_sample* sample) -> nb::object {
    return sample != nullptr ? nb::object(dict_of({&sample, 1}, setup)) : nb::none();
  };
  return nb::make_tuple(round.iteration, schedule(round.answer), schedule(round.best),
                        round.coupling_prices != nullptr
                            ? copy_of(round.coupling_prices, {setup.feature_count})
                            : nb::none());
}

gb_status observe(void* self, const gb_sample* const* samples, size_t count, gb_error* error) {
  return call_plugin(self, error, [&](const PythonInstance& plugin) {
    if (count > 0) {
      plugin.adapter.attr("observe")(dict_of({samples, count}, plugin.setup));
    }
  });
}

gb_status learn(void* self, const gb_round* round, gb_lesson* lesson, gb_error* error) {
  return call_plugin(self, error, [&](PythonInstance& plugin) {
    const nb::object given = plugin.adapter.attr("learn")(fields_of(*round, plugin.setup));
    if (given.is_none()) {
      lesson->effect = GB_LESSON_UNCHANGED;
      return;
    }
    plugin.lesson = model_from(given.attr("rows").attr("model")());
    plugin.raw_lesson = plugin.lesson.raw();
    plugin.assumption = nb::cast<std::optional<std::string>>(given.attr("assumption"));
    plugin.rules = nb::cast<std::optional<std::string>>(given.attr("rules"));
    lesson->effect = nb::cast<bool>(given.attr("replaces")) ? GB_LESSON_REPLACES : GB_LESSON_ADDS;
    lesson->model = &plugin.raw_lesson;
    lesson->assumption = plugin.assumption ? plugin.assumption->c_str() : nullptr;
    lesson->rules = plugin.rules ? plugin.rules->c_str() : nullptr;
  });
}

gb_status sample(void* self, const gb_round* round, const gb_evaluator* evaluator,
                 gb_error* error) {
  const auto body = [&](const PythonInstance& plugin) {
    plugin.adapter.attr("sample")(fields_of(*round, plugin.setup),
                                  copy_of(evaluator->reads_column, {plugin.setup.point_width}));
  };
  return call_plugin(self, error, body, evaluator);
}

gb_status solve(void* self, const gb_model* model, const gb_limits* limits, gb_solution* out,
                gb_error* error) {
  return call_plugin(self, error, [&](const PythonInstance& plugin) {
    const auto columns = static_cast<size_t>(model->column_count);
    const nb::object given = plugin.adapter.attr("solve")(
        dict_of(*model), limits->relative_gap, limits->max_nodes, limits->max_seconds,
        limits->start != nullptr ? copy_of(limits->start, {columns}) : nb::none());
    const Solution solution{.outcome = nb::cast<int32_t>(given["outcome"]),
                            .objective = nb::cast<double>(given["objective"]),
                            .bound = nb::cast<double>(given["bound"]),
                            .nodes = nb::cast<int64_t>(given["nodes"]),
                            .values = vector_of<double>(given["values"]),
                            .row_duals = vector_of<double>(given["row_duals"])};
    solution.write(*model, *out);
  });
}

}  // namespace

gb_plugin blank_descriptor(int32_t kind, bool has_relaxation) {
  static const gb_milp_vtable backend{sizeof backend, &solve};
  static const gb_oracle_vtable oracle{sizeof oracle, &describe, &evaluate};
  static const gb_learner_vtable learner{sizeof learner, &observe, &learn};
  static const gb_sampler_vtable sampler{sizeof sampler, &sample};
  const std::array<const void*, 4> vtables{&backend, &oracle, &learner, &sampler};
  return {.struct_size = sizeof(gb_plugin),
          .abi_version = GB_ABI_VERSION,
          .kind = kind,
          .create = &create,
          .destroy = &destroy,
          .vtable = vtables.at(kind),
          .find_extension = has_relaxation           ? &find_extension_or_relaxation
                            : kind == GB_KIND_ORACLE ? &find_oracle_extension
                                                     : nullptr};
}

void stop_running_plugin() {
  if (RunningCall::current != nullptr) {
    RunningCall::current->stop();
  }
}

}  // namespace gridbrace::python
