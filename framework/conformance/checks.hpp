/// What the checks of all plugin kinds share. They run in the child process.
#pragma once

#include <functional>
#include <span>

#include "host/host.hpp"
#include "pipeline/pipeline.hpp"

namespace gridbrace {
class Oracle;
}

namespace gridbrace::conformance {

/// Thrown by a check: what the plugin did, and on a second line what it should do.
struct Fault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Thrown by a check that does not apply, with the reason.
struct Skip : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Runs a check and prints its line. `body` returns what it found to hold. False if it failed.
bool check(const char* name, const std::function<std::string()>& body);

/// While it lives the time limit runs, and a crash or a hang is said to be "in `activity`".
/// With nullptr the host is at work, and no limit runs.
class ActivityScope {
 public:
  explicit ActivityScope(const char* activity);
  ~ActivityScope();
  ActivityScope(const ActivityScope&) = delete;
  ActivityScope& operator=(const ActivityScope&) = delete;

  /// Starts the time limit anew. Any thread may call it.
  static void heartbeat();

 private:
  const char* outer_;
};

/// An array for a plugin to fill, with guard cells on either side. It shows which cells were left
/// unwritten, and any write out of bounds.
class GuardedArray {
 public:
  explicit GuardedArray(size_t size);

  [[nodiscard]] double* data() { return cells_.data() + margin_; }
  [[nodiscard]] std::span<const double> values() const { return {cells_.data() + margin_, size_}; }
  [[nodiscard]] bool is_written(size_t index) const;
  /// Throws a Fault if `function` wrote outside the array, whose size is `expected` in words.
  void demand_no_overrun(std::string_view function, std::string_view expected) const;

 private:
  size_t size_;
  size_t margin_;
  std::vector<double> cells_;
};

/// Creates the plugin as a check of its own, and destroys it as another once `body` has run.
/// `Made` is an Instance or is built like one.
template <class Made>
void with_created(Host& host, const PluginChoice& choice, const char* activity, auto&& body) {
  std::optional<Made> made;
  const bool created = check("create", [&] {
    const ActivityScope scope(activity);
    made.emplace(host, choice);
    return "on the case " + host.grid_case().name;
  });
  if (created) {
    body(*made);
    check("destroy", [&] {
      const ActivityScope scope("destroy");
      made.reset();
      return "returns";
    });
  }
}

/// The backend only serves the search for points that a cut wrongly excludes.
void check_oracle(Host& host, const PluginChoice& choice, const PluginChoice& backend);
/// The body of an oracle's check "relaxation".
[[nodiscard]] std::string check_relaxation(Host& host, Oracle& oracle, const PluginChoice& backend);
void check_backend(Host& host, const PluginChoice& choice);
/// Tries a learner or a sampler in place of the pipeline's.
void check_in_loop(Pipeline pipeline, const Case& grid_case, const PluginChoice& choice);

}  // namespace gridbrace::conformance
