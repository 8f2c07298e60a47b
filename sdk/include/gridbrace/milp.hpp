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
          const auto columns = static_cast<size_t>(model->column_count);
          const Solution solution = static_cast<Backend*>(self)->solve(
              *model, Limits{limits->relative_gap,
                             limits->max_nodes,
                             limits->max_seconds,
                             {limits->start, limits->start != nullptr ? columns : 0}});
          if (solution.found() && solution.values.size() != columns) {
            throw std::logic_error("the solution does not have one value per column");
          }
          out->outcome = solution.outcome;
          out->objective = solution.objective;
          out->bound = solution.bound;
          out->nodes = solution.nodes;
          if (solution.found()) {
            std::copy(solution.values.begin(), solution.values.end(), out->values);
          }
          if (solution.row_duals.size() == static_cast<size_t>(model->row_count)) {
            std::copy(solution.row_duals.begin(), solution.row_duals.end(), out->row_duals);
          }
        });
      }};
  return detail::describe<Backend>(GB_KIND_MILP, &vtable);
}

}  // namespace gridbrace::sdk
