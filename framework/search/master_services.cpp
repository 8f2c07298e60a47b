#include "search/master_services.hpp"

#include "support/threads.hpp"

namespace gridbrace {
namespace {

bool allows_overlapping_solves(const Instance& backend) {
  const auto* extension =
      backend.library().extension<gb_concurrent_solves_extension>(GB_EXTENSION_CONCURRENT_SOLVES);
  return extension != nullptr && extension->is_thread_safe(backend.self()) != 0;
}

/// What is wrong with a task, or "".
std::string fault_of_task(const gb_task& task) {
  std::string fault = fault_of_request(task.model, task.limits, task.solution);
  if (!fault.empty() || task.basis.columns == nullptr) {
    return fault;
  }
  return holds_statuses(task.basis, *task.model)
             ? ""
             : "the basis lacks its rows, or has an unknown status";
}

}  // namespace

MasterServices::MasterServices(Host& host, Solver& solver, const SearchRules& rules,
                               TimeLedger& ledger, double& milp_seconds)
    : host_(host),
      solver_(solver),
      ledger_(ledger),
      milp_seconds_(milp_seconds),
      solves_may_overlap_(allows_overlapping_solves(solver.backend())) {
  raw_ = {.struct_size = sizeof raw_,
          .context = this,
          .model = &raw_model_,
          .schedule_map = &raw_schedule_map_,
          .effort = rules.effort};
  raw_.decode = [](void* context, const double* values, double* schedule) {
    const SchedulingModel& model = *static_cast<MasterServices*>(context)->model_;
    std::ranges::copy(model.decode({values, model.milp.costs.size()}), schedule);
  };
  raw_.solve_all = [](void* context, const gb_task* tasks, size_t count, gb_error* error) {
    for (const gb_task& task : std::span(tasks, count)) {
      if (const std::string fault = fault_of_task(task); !fault.empty()) {
        return sdk::guarded(error, [&] { throw std::invalid_argument(fault); });
      }
    }
    MasterServices& self = *static_cast<MasterServices*>(context);
    return self.host_.serve(error, [&] { self.solve_all({tasks, count}); });
  };
  raw_.for_each = [](void*, size_t count, void (*body)(void*, size_t), void* data) {
    parallel_for(count, [&](size_t index) { body(data, index); });
  };
}

void MasterServices::pass_sampler_options(Table options) {
  sampler_options_ = std::move(options);
  raw_.sampler_options = sampler_options_.raw();
}

void MasterServices::attach(const Instance* instance) {
  const auto* extension =
      instance != nullptr ? instance->library().extension<gb_master_extension>(GB_EXTENSION_MASTER)
                          : nullptr;
  if (extension == nullptr) {
    return;
  }
  if (!model_) {
    build_models();
  }
  instance->call(extension->attach, &raw_);
}

void MasterServices::build_models() {
  SchedulingModel& model = model_.emplace(host_.features());
  // The host makes these integer only once they matter, but a plugin must see the true model.
  model.make_charging_modes_binary();
  for (size_t step = 0; step < host_.layout().steps; ++step) {
    for (size_t column = 0; column < host_.layout().width; ++column) {
      schedule_map_.add_row(
          -infinity, model.expressions[host_.features().index(step, column)].terms, infinity);
    }
  }
  raw_model_ = model.milp.raw();
  raw_schedule_map_ = schedule_map_.raw();
}

Solution MasterServices::solve_one(const gb_model& model, const Limits& limits) {
  const TimeLedger::Booking booking(ledger_, milp_seconds_);
  if (host_.cancelled()) {
    throw Stop{};
  }
  return solver_.solve(model, limits);
}

void MasterServices::solve_all(std::span<const gb_task> tasks) {
  const TimeLedger::Booking booking(ledger_, milp_seconds_);
  if (solves_may_overlap_) {
    parallel_for(tasks.size(), [&](size_t index) { solve(tasks[index]); });
  } else {
    std::ranges::for_each(tasks, [this](const gb_task& task) { solve(task); });
  }
}

void MasterServices::solve(const gb_task& task) const {
  if (host_.cancelled()) {
    throw Stop{};
  }
  const gb_model& model = *task.model;
  const Limits limits = Limits::from(*task.limits, model);
  const Solution solution =
      (task.flags & GB_TASK_NEEDS_DUALS) != 0
          ? solver_.solve(model, limits, task.basis)
          : solver_.solve_part(Model::from(model), {}, limits, {}, task.basis);
  solution.write(model, *task.solution);
}

}  // namespace gridbrace
