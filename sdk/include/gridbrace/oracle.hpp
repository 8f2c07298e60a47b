/// An oracle in C++. Besides what setup.hpp asks for, the class has
///   sdk::OracleInfo describe();
///   void evaluate(const Points& points, std::span<double> values);  // a row per point
/// and any of these, each of which offers the extension of that name in plugin.h:
///   void gradients(const Points& points, const gb_selection& selection, std::span<double> rows);
///   Table grid_state(int step, std::span<const double> point);
///   std::vector<std::string> obstacles();
///   static bool plain_flow(const Network&, std::span<double> vm_pu, std::span<double> va_deg);
/// Either of these offers the extension of cache.h:
///   Table dependencies();
///   void evaluate_reporting(const Points& points, std::span<double> values, sdk::PointDone done);
/// The first of these offers the extension of relaxation.h, and the second may go with it:
///   sdk::Separation separate(const sdk::Region& region, const sdk::Trial& trial);
///   std::vector<std::string> relaxation_caveats();
/// This offers the extension of load_detail.h:
///   static constexpr bool knows_load_detail = true;
/// One source file exports it:
///   const gb_plugin* gridbrace_plugin() { return sdk::oracle_plugin<MyOracle>(); }
#pragma once

#include <gridbrace/cache.h>
#include <gridbrace/load_detail.h>

#include <concepts>
#include <gridbrace/relaxation.hpp>
#include <gridbrace/setup.hpp>
#include <string_view>

namespace gridbrace::sdk {

/// See gb_constraint.
struct Constraint {
  std::string kind;
  std::string element;
  std::string scenario = {};
  int32_t step = GB_NO_STEP;
  uint32_t flags = 0;
};

/// See gb_oracle_info.
struct OracleInfo {
  uint32_t flags = 0;
  std::vector<Constraint> constraints = {};
  std::vector<uint8_t> reads_column = {};  ///< empty means all
  double seconds_per_point = 1e-3;
};

/// Call it with the index of each point whose values are written and final.
struct PointDone {
  gb_point_done function;
  void* context;

  void operator()(size_t point) const { function(context, point); }
};

namespace detail {

/// An oracle with the storage that its C answers point into.
template <class Oracle>
struct OracleHolder {
  Oracle oracle;
  OracleInfo info;
  size_t point_width;
  std::vector<gb_constraint> constraints;
  Table state;
  Table dependency_table;
  std::string obstacle_lines;
  std::string caveat_lines;

  explicit OracleHolder(const Setup& setup)
      : oracle(setup), info(oracle.describe()), point_width(setup.raw().point_width) {
    if (!info.reads_column.empty() && info.reads_column.size() != point_width) {
      throw std::logic_error("reads_column does not have one flag per column of a point");
    }
    for (const Constraint& constraint : info.constraints) {
      constraints.push_back({constraint.kind.c_str(), constraint.element.c_str(),
                             constraint.scenario.c_str(), constraint.step, constraint.flags});
    }
  }

  static OracleHolder& of(void* self) { return *static_cast<OracleHolder*>(self); }

  static gb_status describe(void* self, gb_oracle_info* out, gb_error* /*error*/) {
    const OracleHolder& holder = of(self);
    out->flags = holder.info.flags;
    out->constraint_count = holder.constraints.size();
    out->constraints = holder.constraints.data();
    out->reads_column =
        holder.info.reads_column.empty() ? nullptr : holder.info.reads_column.data();
    out->seconds_per_point = holder.info.seconds_per_point;
    return GB_OK;
  }

  static gb_status evaluate(void* self, const gb_points* points, double* values, gb_error* error) {
    return guarded(error, [&] {
      of(self).oracle.evaluate(Points(*points),
                               {values, points->count * of(self).constraints.size()});
    });
  }

  static gb_status gradients(void* self, const gb_points* points, const gb_selection* selection,
                             double* rows, gb_error* error) {
    return guarded(error, [&] {
      of(self).oracle.gradients(Points(*points), *selection,
                                {rows, selection->starts[points->count] * points->width});
    });
  }

  static gb_status grid_state(void* self, int32_t step, const double* point, const gb_table** out,
                              gb_error* error) {
    return guarded(error, [&] {
      of(self).state = of(self).oracle.grid_state(step, {point, of(self).point_width});
      *out = of(self).state.raw();
    });
  }

  static const char* keep_lines(const std::vector<std::string>& lines, std::string& text) {
    text.clear();
    for (const std::string& line : lines) {
      text += line + "\n";
    }
    return text.c_str();
  }

  static gb_status obstacles(void* self, const char** lines, gb_error* error) {
    return guarded(
        error, [&] { *lines = keep_lines(of(self).oracle.obstacles(), of(self).obstacle_lines); });
  }

  static gb_status separate(void* self, const gb_region* region, const gb_trial* trial,
                            const gb_cut_sink* sink, gb_error* error) {
    return guarded(error, [&] {
      const size_t width = of(self).point_width;
      const Trial wanted{{trial->point, width}, trial->tolerance_mw, trial->effort};
      of(self).oracle.separate(Region::from(*region, width), wanted).write(*sink, width);
    });
  }

  static gb_status caveats(void* self, const char** lines, gb_error* error) {
    return guarded(error, [&] {
      *lines = "";
      if constexpr (requires { &Oracle::relaxation_caveats; }) {
        *lines = keep_lines(of(self).oracle.relaxation_caveats(), of(self).caveat_lines);
      }
    });
  }

  static gb_status plain_flow(const gb_table* table, double* vm_pu, double* va_deg,
                              int32_t* converged, gb_error* error) {
    return guarded(error, [&] {
      const Network network = network_from(table);
      const size_t buses = network.buses.size();
      *converged = Oracle::plain_flow(network, {vm_pu, buses}, {va_deg, buses}) ? 1 : 0;
    });
  }

  static gb_status dependencies(void* self, const gb_table** out, gb_error* error) {
    return guarded(error, [&] {
      of(self).dependency_table = of(self).oracle.dependencies();
      *out = of(self).dependency_table.raw();
    });
  }

  static gb_status evaluate_reporting(void* self, const gb_points* points, double* values,
                                      gb_point_done done, void* context, gb_error* error) {
    return guarded(error, [&] {
      of(self).oracle.evaluate_reporting(Points(*points),
                                         {values, points->count * of(self).constraints.size()},
                                         PointDone{done, context});
    });
  }

  static gb_cache_extension cache_extension() {
    gb_cache_extension table{sizeof table, nullptr, nullptr};
    if constexpr (requires { &Oracle::dependencies; }) {
      table.dependencies = &dependencies;
    }
    if constexpr (requires { &Oracle::evaluate_reporting; }) {
      table.evaluate_reporting = &evaluate_reporting;
    }
    return table;
  }

  [[gnu::visibility("hidden")]] static const void* find_extension(const char* id) {
    if constexpr (requires { &Oracle::gradients; }) {
      static const gb_gradients_extension table{sizeof table, &gradients};
      if (std::string_view(id) == GB_EXTENSION_GRADIENTS) {
        return &table;
      }
    }
    if constexpr (requires { &Oracle::grid_state; }) {
      static const gb_grid_state_extension table{sizeof table, &grid_state};
      if (std::string_view(id) == GB_EXTENSION_GRID_STATE) {
        return &table;
      }
    }
    if constexpr (requires { &Oracle::obstacles; }) {
      static const gb_obstacles_extension table{sizeof table, &obstacles};
      if (std::string_view(id) == GB_EXTENSION_OBSTACLES) {
        return &table;
      }
    }
    if constexpr (requires { &Oracle::plain_flow; }) {
      static const gb_plain_flow_extension table{sizeof table, &plain_flow};
      if (std::string_view(id) == GB_EXTENSION_PLAIN_FLOW) {
        return &table;
      }
    }
    // The whole signature must match, since a class for release 1.0 may have another `separate`.
    if constexpr (requires(Oracle & own, const Region& region, const Trial& trial) {
                    { own.separate(region, trial) } -> std::same_as<Separation>;
                  }) {
      static const gb_relaxation_extension table{sizeof table, &separate, &caveats};
      if (std::string_view(id) == GB_EXTENSION_RELAXATION) {
        return &table;
      }
    }
    if constexpr (requires { requires Oracle::knows_load_detail; }) {
      static const gb_load_detail_extension table{sizeof table};
      if (std::string_view(id) == GB_EXTENSION_LOAD_DETAIL) {
        return &table;
      }
    }
    static const gb_cache_extension cache = cache_extension();
    const bool helps_cache = cache.dependencies != nullptr || cache.evaluate_reporting != nullptr;
    return helps_cache && std::string_view(id) == GB_EXTENSION_CACHE ? &cache
                                                                     : find_additions<Oracle>(id);
  }
};

}  // namespace detail

template <class Oracle>
[[gnu::visibility("hidden")]] const gb_plugin* oracle_plugin() {
  using Holder = detail::OracleHolder<Oracle>;
  static const gb_oracle_vtable vtable{sizeof vtable, &Holder::describe, &Holder::evaluate};
  return detail::describe<Oracle, Holder>(GB_KIND_ORACLE, &vtable, &Holder::find_extension);
}

}  // namespace gridbrace::sdk
