/// What the plugins of one run share, and their instances.
#pragma once

#include <gridbrace/warm_start.h>

#include <atomic>
#include <exception>
#include <functional>
#include <gridbrace/model.hpp>
#include <gridbrace/status.hpp>

#include "host/plugin_choice.hpp"
#include "model/features.hpp"
#include "support/signals.hpp"
#include "support/stopwatch.hpp"

namespace gridbrace {

/// Thrown through the host's own code when the run is ending.
using Stop = sdk::Stop;

class Host {
 public:
  /// The case must outlive the host, and the host its instances.
  Host(const Case& grid_case, uint64_t seed);
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;

  [[nodiscard]] const Case& grid_case() const { return case_; }
  [[nodiscard]] const Layout& layout() const { return features_.layout(); }
  [[nodiscard]] const Features& features() const { return features_; }
  /// All of a gb_setup but a plugin's services, options and directory.
  [[nodiscard]] const gb_setup& setup() const { return setup_; }

  /// Sets the oracles' constraints that instances made from now on see. They must outlive those.
  void announce(std::span<const gb_constraint> step, std::span<const gb_constraint> horizon,
                bool gradients_are_cheap);
  using Solver = std::function<Solution(const gb_model&, const Limits&)>;
  /// Sets the solver that instances made from now on may call.
  void set_solver(Solver solver) { solver_ = std::move(solver); }

  /// At first Ctrl-C cancels only the creation of a plugin. From now on it cancels all their work,
  /// and so does that much time passing.
  void allow_cancelling(double seconds_left);
  /// For work that must finish, such as the final audit.
  void forbid_cancelling() { cancelling_ = Cancelling::nothing; }
  [[nodiscard]] bool cancelled() const;

  /// Runs host code that a plugin has called. What it throws is kept, and thrown again once the
  /// plugin has returned, so that it is not taken for the plugin's failure.
  gb_status serve(gb_error* error, const std::function<void()>& body);
  void rethrow_served_failure();

 private:
  friend class Instance;
  enum class Cancelling { creation, all_work, nothing };

  /// Only learners and samplers get a `solve` that works.
  [[nodiscard]] gb_host services_for(int32_t kind);

  const Case& case_;
  Features features_;
  Table case_table_;
  gb_setup setup_{};
  Solver solver_;
  std::exception_ptr served_failure_;
  Stopwatch watch_;
  // A plugin may ask from threads of its own whether it is cancelled.
  std::atomic<double> deadline_seconds_ = infinity;
  std::atomic<Cancelling> cancelling_ = Cancelling::creation;
  std::atomic<bool> is_creating_ = false;
};

/// A plugin, created for one run.
class Instance {
 public:
  /// Throws InputError, PluginError or Stop.
  Instance(Host& host, PluginChoice choice);
  ~Instance();
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;

  [[nodiscard]] const PluginChoice& choice() const { return choice_; }
  [[nodiscard]] const PluginLibrary& library() const { return choice_.library; }

  /// Calls one of the plugin's functions with the instance first and a gb_error last, and turns a
  /// status other than GB_OK into Stop, InputError or PluginError.
  void call(auto* function, auto... arguments) const {
    gb_error error;
    error.message[0] = '\0';
    const CrashAttribution attribution(library().descriptor->name);
    settle(function(self_, arguments..., &error), error);
  }

  /// For the few functions that cannot fail.
  [[nodiscard]] void* self() const { return self_; }

  /// Throws the PluginError for a broken rule of the interface.
  [[noreturn]] void reject(std::string_view fault) const;

 private:
  /// Throws what the status, or a failure of the host during the call, stands for.
  void settle(gb_status status, gb_error& error) const;

  Host& host_;
  PluginChoice choice_;
  Table options_;
  gb_host services_;
  gb_setup setup_;
  void* self_ = nullptr;
};

/// Solves on a MILP plugin, and checks that the answer is well formed. A plugin that can start
/// from a basis gets it.
[[nodiscard]] Solution solve_on(const Instance& backend, const gb_model& model,
                                const Limits& limits, const gb_basis& basis = {});
/// Whether the basis has a known status for each column and row.
[[nodiscard]] bool holds_statuses(const gb_basis& basis, const gb_model& model);
/// What is wrong with a plugin's request for a solve, or "".
[[nodiscard]] std::string fault_of_request(const gb_model* model, const gb_limits* limits,
                                           const gb_solution* out);

}  // namespace gridbrace
