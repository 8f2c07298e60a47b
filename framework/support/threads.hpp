/// The host's worker threads.
#pragma once

#include <cstddef>
#include <functional>

namespace gridbrace {

/// From now on at most this many threads work at once; 0 means one per core.
void set_thread_count(int count);
[[nodiscard]] size_t thread_count();

/// Calls `body` with 0 to count - 1, on any threads. Passes on the first exception.
void parallel_for(size_t count, const std::function<void(size_t)>& body);

}  // namespace gridbrace
