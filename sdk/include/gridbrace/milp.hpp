/// A MILP backend in C++. Besides what setup.hpp asks for, the class has
///   Solution solve(const gb_model& model, const Limits& limits);
/// and one source file exports it:
///   const gb_plugin* gridbrace_plugin() { return sdk::milp_plugin<MyBackend>(); }
/// The extensions of warm_start.h are offered if the class has
///   Solution solve_from(const gb_model& model, const Limits& limits, const gb_basis& basis);
///   bool solves_are_thread_safe() const;
#pragma once

#include <gridbrace/warm_start.h>

#include <concepts>
#include <gridbrace/internal/model_names.hpp>
#include <gridbrace/setup.hpp>

namespace gridbrace::sdk {
namespace detail {

template <class Backend>
[[gnu::visibility("hidden")]] const void* find_milp_extension([[maybe_unused]] const char* id) {
  // The whole signature must match, since a class for release 1.0 may have another `solve_from`.
  if constexpr (requires(Backend backend, gb_model model, Limits limits, gb_basis basis) {
                  { backend.solve_from(model, limits, basis) } -> std::same_as<Solution>;
                }) {
    static const gb_warm_start_extension table{
        sizeof table, [](void* self, const gb_model* model, const gb_limits* limits,
                         const gb_basis* basis, gb_solution* out, gb_error* error) {
          return guarded(error, [&] {
            auto& backend = *static_cast<Backend*>(self);
            backend.solve_from(*model, Limits::from(*limits, *model), *basis).write(*model, *out);
          });
        }};
    if (std::string_view(id) == GB_EXTENSION_WARM_START) {
      return &table;
    }
  }
  if constexpr (requires { &Backend::solves_are_thread_safe; }) {
    static const gb_concurrent_solves_extension table{
        sizeof table, [](void* self) -> int32_t {
          return static_cast<Backend*>(self)->solves_are_thread_safe() ? 1 : 0;
        }};
    if (std::string_view(id) == GB_EXTENSION_CONCURRENT_SOLVES) {
      return &table;
    }
  }
  if constexpr (requires { &Backend::name_next_model; }) {
    static const internal::ModelNamesExtension table{
        sizeof table,
        [](void* self) -> int32_t { return static_cast<Backend*>(self)->wants_names() ? 1 : 0; },
        [](void* self, const internal::RawModelNames* names, gb_error* error) {
          return guarded(error, [&] { static_cast<Backend*>(self)->name_next_model(*names); });
        }};
    if (std::string_view(id) == internal::model_names_id) {
      return &table;
    }
  }
  return nullptr;
}

}  // namespace detail

template <class Backend>
[[gnu::visibility("hidden")]] const gb_plugin* milp_plugin() {
  static const gb_milp_vtable vtable{
      sizeof(gb_milp_vtable), [](void* self, const gb_model* model, const gb_limits* limits,
                                 gb_solution* out, gb_error* error) {
        return guarded(error, [&] {
          auto& backend = *static_cast<Backend*>(self);
          backend.solve(*model, Limits::from(*limits, *model)).write(*model, *out);
        });
      }};
  return detail::describe<Backend>(GB_KIND_MILP, &vtable, &detail::find_milp_extension<Backend>);
}

}  // namespace gridbrace::sdk
