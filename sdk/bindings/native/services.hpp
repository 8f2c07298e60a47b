/// What a Python plugin may ask of the host.
#pragma once

#include <gridbrace/plugin.h>

#include <thread>

#include "arrays.hpp"

namespace gridbrace::python {

/// The exception gridbrace.Stop, which unwinds a plugin when the run ends.
[[nodiscard]] nb::handle stop_type();

/// Python may keep this after its plugin has ended. Every method but `is_cancelled` then throws.
class Services {
 public:
  explicit Services(const gb_setup& setup) : setup_(&setup) {}

  void end() { setup_ = nullptr; }

  /// While it lives, this thread may solve models, and have the evaluator, if any, judge points.
  class CallScope {
   public:
    CallScope(Services& services, const gb_evaluator* evaluator);
    ~CallScope();
    CallScope(const CallScope&) = delete;
    CallScope& operator=(const CallScope&) = delete;

   private:
    Services& services_;
    const gb_evaluator* outer_evaluator_;
    std::thread::id outer_thread_;
  };

  void log(int32_t level, const std::string& message) const;
  [[nodiscard]] bool is_cancelled() const;
  /// Gives the fields of gridbrace.Solution. `start` is an array or None.
  [[nodiscard]] nb::dict solve(nb::handle model, double relative_gap, int64_t max_nodes,
                               double max_seconds, nb::handle start) const;
  /// `steps` is None for schedules. `differentiated` is None, or the constraints whose gradients
  /// are wanted at every point.
  [[nodiscard]] nb::dict evaluate(const GivenArray<double>& points, nb::handle steps, bool asks_all,
                                  nb::handle differentiated) const;

 private:
  [[nodiscard]] const gb_setup& setup() const;
  void demand_call_in_progress() const;

  const gb_setup* setup_;
  const gb_evaluator* evaluator_ = nullptr;
  std::thread::id thread_;
};

void bind_services(nb::module_& module);

}  // namespace gridbrace::python
