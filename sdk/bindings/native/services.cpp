#include "services.hpp"

#include <nanobind/stl/string.h>

#include <gridbrace/status.hpp>
#include <utility>

#include "conversions.hpp"

namespace gridbrace::python {
namespace {

PyObject* stop_exception = nullptr;

/// Calls the host without the interpreter lock, since it may call other Python plugins.
void call_host(auto&& call) {
  try {
    const nb::gil_scoped_release unlocked;
    sdk::checked(call);
  } catch (const sdk::Stop&) {
    PyErr_SetNone(stop_exception);
    throw nb::python_error();
  }
}

}  // namespace

nb::handle stop_type() { return stop_exception; }

Services::CallScope::CallScope(Services& services, const gb_evaluator* evaluator)
    : services_(services),
      outer_evaluator_(std::exchange(services.evaluator_, evaluator)),
      outer_thread_(std::exchange(services.thread_, std::this_thread::get_id())) {}

Services::CallScope::~CallScope() {
  services_.evaluator_ = outer_evaluator_;
  services_.thread_ = outer_thread_;
}

const gb_setup& Services::setup() const {
  if (setup_ == nullptr) {
    throw std::runtime_error("the run of this problem has ended.");
  }
  return *setup_;
}

void Services::demand_call_in_progress() const {
  if (thread_ != std::this_thread::get_id()) {
    throw std::runtime_error("a plugin may ask this only during a call, on that call's thread.");
  }
}

void Services::log(int32_t level, const std::string& message) const {
  setup().host->log(setup().host->context, level, message.c_str());
}

bool Services::is_cancelled() const {
  return setup_ == nullptr || setup_->host->cancelled(setup_->host->context) != 0;
}

nb::dict Services::solve(nb::handle model, double relative_gap, int64_t max_nodes,
                         double max_seconds, nb::handle start) const {
  const gb_host& host = *setup().host;
  demand_call_in_progress();
  const Model whole = model_from(model);
  const auto start_values = start.is_none() ? std::vector<double>() : vector_of<double>(start);
  if (!start.is_none() && start_values.size() != whole.costs.size()) {
    throw std::invalid_argument("the start must have one value per column.");
  }
  const gb_model raw = whole.raw();
  const gb_limits limits = Limits{relative_gap, max_nodes, max_seconds, start_values}.raw();
  const Solution solution = Solution::collect(raw, [&](gb_solution* out) {
    call_host([&](gb_error* error) { return host.solve(host.context, &raw, &limits, out, error); });
  });
  nb::dict fields;
  fields["outcome"] = solution.outcome;
  fields["objective"] = solution.objective;
  fields["bound"] = solution.bound;
  fields["nodes"] = solution.nodes;
  fields["values"] = solution.found() ? copy_of(solution.values) : nb::none();
  fields["row_duals"] = solution.found() ? copy_of(solution.row_duals) : nb::none();
  return fields;
}

nb::dict Services::evaluate(const GivenArray<double>& points, nb::handle steps, bool asks_all,
                            nb::handle differentiated) const {
  const gb_setup& own = setup();
  demand_call_in_progress();
  if (evaluator_ == nullptr) {
    throw std::runtime_error("an evaluator serves only the call of sample that got it.");
  }
  const auto step_numbers = steps.is_none() ? std::vector<int32_t>() : vector_of<int32_t>(steps);
  if (points.ndim() != 2 || points.shape(0) == 0 ||
      (!steps.is_none() && step_numbers.size() != points.shape(0))) {
    throw std::invalid_argument("a batch needs a row, and a step for each row or for none.");
  }
  const gb_points batch{sizeof batch, points.shape(0), points.shape(1),
                        steps.is_none() ? nullptr : step_numbers.data(), points.data()};
  const gb_sample* const* samples = nullptr;
  if (differentiated.is_none()) {
    call_host([&](gb_error* error) {
      const uint32_t flags = asks_all ? GB_ASK_ALL_ORACLES : 0;
      return evaluator_->evaluate(evaluator_->context, &batch, flags, &samples, error);
    });
    return dict_of({samples, batch.count}, own);
  }

  const auto wanted = vector_of<int32_t>(differentiated);
  std::vector<size_t> starts{0};
  std::vector<int32_t> constraints;
  for (size_t i = 0; i < batch.count; ++i) {
    constraints.insert(constraints.end(), wanted.begin(), wanted.end());
    starts.push_back(constraints.size());
  }
  const gb_selection selection{starts.data(), constraints.data()};
  call_host([&](gb_error* error) {
    return evaluator_->differentiate(evaluator_->context, &batch, &selection, &samples, error);
  });
  nb::dict fields = dict_of({samples, batch.count}, own);
  fields["gradients"] =
      new_array<double>({batch.count, wanted.size(), batch.width}, [&](double* values) {
        for (const gb_sample* sample : std::span(samples, batch.count)) {
          values = std::copy_n(sample->gradients, wanted.size() * batch.width, values);
        }
      });
  return fields;
}

void bind_services(nb::module_& module) {
  // Not an Exception, so that a plugin's "except Exception" lets it pass.
  stop_exception = PyErr_NewExceptionWithDoc("gridbrace.Stop",
                                             "Unwinds a plugin when the run ends. Let it pass.",
                                             PyExc_BaseException, nullptr);
  module.attr("Stop") = stop_type();
  nb::class_<Services>(module, "Services")
      .def("log", &Services::log)
      .def("is_cancelled", &Services::is_cancelled)
      .def("solve", &Services::solve, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
      .def("evaluate", &Services::evaluate, nb::arg(), nb::arg().none(), nb::arg(),
           nb::arg().none());
}

}  // namespace gridbrace::python
