/// What every C++ plugin shares: its description, its options and what the host hands it.
///
/// A plugin is a class with
///   static sdk::About about();
///   explicit MyPlugin(const sdk::Setup& setup);
/// and the methods of its kind: see milp.hpp, oracle.hpp, learner.hpp and sampler.hpp.
/// An oracle, a learner or a sampler lists the additions that it knows (see additions.h) with
///   static constexpr const char* knows_additions = "injections cyclic_levels";
#pragma once

#include <gridbrace/plugin.h>

#include <gridbrace/case_table.hpp>
#include <gridbrace/layout.hpp>
#include <gridbrace/model.hpp>
#include <gridbrace/status.hpp>
#include <string_view>

namespace gridbrace::sdk {

// Defaults are written as in YAML; nullptr makes an option required.

constexpr gb_option bool_option(const char* name, const char* fallback, const char* help) {
  return {name, GB_OPTION_BOOL, fallback, 0, 1, nullptr, help};
}
constexpr gb_option integer_option(const char* name, const char* fallback, double minimum,
                                   double maximum, const char* help) {
  return {name, GB_OPTION_INTEGER, fallback, minimum, maximum, nullptr, help};
}
constexpr gb_option number_option(const char* name, const char* fallback, double minimum,
                                  double maximum, const char* help) {
  return {name, GB_OPTION_NUMBER, fallback, minimum, maximum, nullptr, help};
}
constexpr gb_option number_list_option(const char* name, const char* fallback, double minimum,
                                       double maximum, const char* help) {
  return {name, GB_OPTION_NUMBER_LIST, fallback, minimum, maximum, nullptr, help};
}
/// `choices` is "a|b|c", or nullptr for any text.
constexpr gb_option text_option(const char* name, const char* fallback, const char* choices,
                                const char* help) {
  return {name, GB_OPTION_TEXT, fallback, 0, 0, choices, help};
}
constexpr gb_option text_list_option(const char* name, const char* fallback, const char* choices,
                                     const char* help) {
  return {name, GB_OPTION_TEXT_LIST, fallback, 0, 0, choices, help};
}
constexpr gb_option path_option(const char* name, const char* fallback, const char* help) {
  return {name, GB_OPTION_PATH, fallback, 0, 0, nullptr, help};
}
/// Arrives as one text of JSON.
constexpr gb_option map_option(const char* name, const char* fallback, const char* help) {
  return {name, GB_OPTION_MAP, fallback, 0, 0, nullptr, help};
}

struct About {
  const char* name;
  const char* version;
  const char* summary;
  std::vector<gb_option> options = {};
};

/// A view of gb_setup. Cheap to copy, and valid as long as the plugin's instance.
class Setup {
 public:
  explicit Setup(const gb_setup* setup) : setup_(setup) {}

  [[nodiscard]] const gb_setup& raw() const { return *setup_; }
  [[nodiscard]] TableView options() const { return TableView(setup_->options); }
  [[nodiscard]] uint64_t seed() const { return setup_->seed; }

  /// Decodes the case anew on each call, so keep the result.
  template <class Whole = Case>
  [[nodiscard]] Whole read_case() const {
    return case_from<Whole>(setup_->grid_case);
  }
  [[nodiscard]] Layout layout() const {
    Layout layout;
    layout.generators = TableView(setup_->grid_case).entry("generators.name").count;
    layout.storages = TableView(setup_->grid_case).entry("storages.name").count;
    layout.steps = setup_->step_count;
    layout.width = setup_->point_width;
    const gb_entry* injections = gb_find(setup_->grid_case, "injections.name");
    layout.injections = injections != nullptr ? injections->count : 0;
    if (const TableView table(setup_->grid_case); table.has("renewables.curtailable")) {
      const auto flags = table.numbers("renewables.curtailable");
      layout.curtailments = static_cast<size_t>(std::count(flags.begin(), flags.end(), 1.0));
    }
    return layout;
  }

  [[nodiscard]] std::span<const gb_feature> features() const {
    return {setup_->features, setup_->feature_count};
  }
  /// The index of a step's feature; the columns of its point come first.
  [[nodiscard]] int32_t feature_index(size_t step, size_t column) const {
    return static_cast<int32_t>(step * setup_->features_per_step + column);
  }
  [[nodiscard]] std::span<const gb_constraint> step_constraints() const {
    return {setup_->step_constraints, setup_->step_constraint_count};
  }
  [[nodiscard]] std::span<const gb_constraint> horizon_constraints() const {
    return {setup_->horizon_constraints, setup_->horizon_constraint_count};
  }

  [[nodiscard]] bool gradients_are_cheap() const { return setup_->gradients_are_cheap != 0; }

  void log(int32_t level, const std::string& message) const {
    setup_->host->log(setup_->host->context, level, message.c_str());
  }
  [[nodiscard]] bool cancelled() const {
    return setup_->host->cancelled(setup_->host->context) != 0;
  }
  /// Solves a model on the pipeline's backend. For learners and samplers.
  [[nodiscard]] Solution solve(const Model& model, const Limits& limits = {}) const {
    if (!limits.start.empty() && limits.start.size() != model.costs.size()) {
      throw std::logic_error("the start does not have one value per column");
    }
    const gb_model raw_model = model.raw();
    const gb_limits raw_limits = limits.raw();
    const gb_host& host = *setup_->host;
    return Solution::collect(raw_model, [&](gb_solution* solution) {
      checked([&](gb_error* error) {
        return host.solve(host.context, &raw_model, &raw_limits, solution, error);
      });
    });
  }

 private:
  const gb_setup* setup_;
};

namespace detail {

/// The plugin's table for additions.h if that is what `id` asks for, else nullptr.
template <class Plugin>
[[gnu::visibility("hidden")]] const void* find_additions([[maybe_unused]] const char* id) {
  if constexpr (requires { Plugin::knows_additions; }) {
    static const gb_additions_extension table{sizeof table, Plugin::knows_additions};
    if (std::string_view(id) == GB_EXTENSION_ADDITIONS) {
      return &table;
    }
  }
  return nullptr;
}

/// The descriptor of Plugin, whose instances are objects of type Holder.
///
/// Functions with static tables are hidden whatever the compiler's flags. The loader would
/// otherwise share the tables between two plugins whose classes have the same name.
template <class Plugin, class Holder = Plugin>
[[gnu::visibility("hidden")]] const gb_plugin* describe(
    int32_t kind, const void* vtable, const void* (*find_extension)(const char*) = nullptr) {
  static const About about = Plugin::about();
  static const gb_plugin plugin{sizeof(gb_plugin),
                                GB_ABI_VERSION,
                                kind,
                                about.name,
                                about.version,
                                about.summary,
                                about.options.size(),
                                about.options.data(),
                                [](const gb_setup* setup, void** self, gb_error* error) {
                                  return guarded(error, [&] { *self = new Holder(Setup(setup)); });
                                },
                                [](void* self) { delete static_cast<Holder*>(self); },
                                vtable,
                                find_extension};
  return &plugin;
}

}  // namespace detail
}  // namespace gridbrace::sdk
