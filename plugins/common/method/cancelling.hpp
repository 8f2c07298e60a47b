/// A parallel loop that notices when the run is cancelled.
#pragma once

#include <gridbrace/master.hpp>
#include <gridbrace/status.hpp>

namespace gridbrace::method {

/// As Master::for_each, but once the run is cancelled it starts no more bodies, and throws Stop.
/// `run` is the plugin's Setup or the method's State.
void for_each_or_stop(const auto& run, const sdk::Master& master, size_t count, const auto& body) {
  master.for_each(count, [&](size_t index) {
    if (!run.cancelled()) {
      body(index);
    }
  });
  if (run.cancelled()) {
    throw sdk::Stop{};
  }
}

}  // namespace gridbrace::method
