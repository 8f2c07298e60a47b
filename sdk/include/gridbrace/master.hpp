/// The master problem in C++; see master.h. A learner or sampler gets it by having
///   void attach(const sdk::Master& master);
#pragma once

#include <gridbrace/master.h>

#include <deque>
#include <exception>
#include <gridbrace/basis.hpp>
#include <gridbrace/setup.hpp>

namespace gridbrace::sdk {

/// One solve for Master::solve_all; see gb_task. It borrows its model and the start in its limits.
struct Task {
  const Model* model = nullptr;
  Limits limits = {};
  uint32_t flags = 0;
  Basis basis = {};
  Solution solution = {};
};

/// See gb_proposal.
struct Proposal {
  std::vector<double> schedule;  ///< empty for none
  double bound = -infinity;
};

/// A view of gb_master. Cheap to copy, and valid as long as the plugin's instance.
class Master {
 public:
  explicit Master(const gb_master* master) : raw_(master) {}

  [[nodiscard]] const gb_model& model() const { return *raw_->model; }
  [[nodiscard]] const gb_model& schedule_map() const { return *raw_->schedule_map; }
  [[nodiscard]] double effort() const { return raw_->effort; }
  [[nodiscard]] TableView sampler_options() const { return TableView(raw_->sampler_options); }

  [[nodiscard]] std::vector<double> decode(std::span<const double> values) const {
    if (std::ssize(values) != model().column_count) {
      throw std::logic_error("a solution to decode does not have one value per column");
    }
    std::vector<double> schedule(static_cast<size_t>(schedule_map().row_count));
    raw_->decode(raw_->context, values.data(), schedule.data());
    return schedule;
  }

  /// Fills in each task's solution, and its basis if it came with one.
  void solve_all(std::span<Task> tasks) const {
    struct Arguments {
      gb_model model;
      gb_limits limits;
      gb_solution solution;
    };
    std::deque<Arguments> arguments;
    std::vector<gb_task> raw_tasks;
    for (Task& task : tasks) {
      check_sizes(task);
      const gb_model raw_model = task.model->raw();
      Arguments& own = arguments.emplace_back(
          Arguments{raw_model, task.limits.raw(), task.solution.prepare_for(raw_model)});
      raw_tasks.push_back({&own.model, &own.limits, task.flags, task.basis.raw(), &own.solution});
    }
    checked([&](gb_error* error) {
      return raw_->solve_all(raw_->context, raw_tasks.data(), raw_tasks.size(), error);
    });
    for (size_t i = 0; i < tasks.size(); ++i) {
      tasks[i].solution.copy_scalars_from(arguments[i].solution);
    }
  }

  /// Calls body(index) for each index below `count`, in parallel on the host's threads. If several
  /// calls throw, it rethrows the exception of the lowest index.
  template <class Body>
  void for_each(size_t count, const Body& body) const {
    struct Work {
      const Body& body;
      std::vector<std::exception_ptr> failures;
    } work{body, std::vector<std::exception_ptr>(count)};
    const auto run = [](void* data, size_t index) {
      Work& shared = *static_cast<Work*>(data);
      try {
        shared.body(index);
      } catch (...) {
        shared.failures[index] = std::current_exception();
      }
    };
    raw_->for_each(raw_->context, count, run, &work);
    for (const std::exception_ptr& failure : work.failures) {
      if (failure) {
        std::rethrow_exception(failure);
      }
    }
  }

 private:
  /// The host reads and writes these arrays without knowing their sizes.
  static void check_sizes(const Task& task) {
    if (task.model == nullptr) {
      throw std::logic_error("a task has no model");
    }
    const size_t columns = task.model->costs.size();
    if (!task.limits.start.empty() && task.limits.start.size() != columns) {
      throw std::logic_error("a task's start does not have one value per column");
    }
    if (!task.basis.empty() && (task.basis.columns.size() != columns ||
                                task.basis.rows.size() != task.model->row_lower.size())) {
      throw std::logic_error("a task's basis does not have one status per column and per row");
    }
  }

  const gb_master* raw_;
};

}  // namespace gridbrace::sdk
