#include "support/threads.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <memory>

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
  workers()->arena.execute(
      [&] { tbb::parallel_for(size_t{0}, count, body, tbb::simple_partitioner()); });
}

}  // namespace gridbrace
