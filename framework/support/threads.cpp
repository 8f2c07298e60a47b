#include "support/threads.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <memory>
#ifdef __SANITIZE_THREAD__
#include <future>
#include <vector>
#endif

namespace gridbrace {
namespace {

struct Workers {
  tbb::global_control limit;
  tbb::task_arena arena;

  explicit Workers(int count)
      : limit(tbb::global_control::max_allowed_parallelism, count), arena(count) {}
};

std::unique_ptr<Workers>& workers() {
  static auto current = std::make_unique<Workers>(tbb::this_task_arena::max_concurrency());
  return current;
}

}  // namespace

void set_thread_count(int count) {
  workers().reset();
  workers() =
      std::make_unique<Workers>(count > 0 ? count : tbb::this_task_arena::max_concurrency());
}

size_t thread_count() { return static_cast<size_t>(workers()->arena.max_concurrency()); }

void parallel_for(size_t count, const std::function<void(size_t)>& body) {
  if (count < 2 || thread_count() < 2) {
    for (size_t i = 0; i < count; ++i) {
      body(i);
    }
    return;
  }
#ifdef __SANITIZE_THREAD__
  // The sanitizer cannot see how a prebuilt oneTBB orders its tasks, so it gets plain threads.
  const size_t threads = thread_count();
  std::vector<std::future<void>> shares;
  for (size_t first = 0; first < threads; ++first) {
    shares.push_back(std::async(std::launch::async, [&, first] {
      for (size_t i = first; i < count; i += threads) {
        body(i);
      }
    }));
  }
  for (std::future<void>& share : shares) {
    share.get();
  }
#else
  workers()->arena.execute(
      [&] { tbb::parallel_for(size_t{0}, count, body, tbb::simple_partitioner()); });
#endif
}

}  // namespace gridbrace
