/// A MILP backend in C++. Besides what setup.hpp asks for, the class has
///   Solution solve(const gb_model& model, const Limits& limits);
/// and one source file exports it:
///   const gb_plugin* gridbrace_plugin() { return sdk::milp_plugin<MyBackend>(); }
#pragma once

#include <gridbrace/setup.hpp>

namespace gridbrace::sdk {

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
  return detail::describe<Backend>(GB_KIND_MILP, &vtable);
}

}  // namespace gridbrace::sdk
