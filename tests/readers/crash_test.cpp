#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "readers/support.hpp"
#include "support/signals.hpp"

namespace gridbrace::test {
namespace {

size_t recurse(size_t levels) { return levels == 0 ? 0 : 1 + recurse(levels - 1); }

}  // namespace

TEST_CASE("a plugin that overflows the stack is named") {
  const Scratch scratch;
  const pid_t child = fork();
  if (child == 0) {
    dup2(creat(scratch.path("said").c_str(), 0600), STDERR_FILENO);
    const rlimit small_stack{size_t{1} << 18U, size_t{1} << 18U};
    setrlimit(RLIMIT_STACK, &small_stack);
    report_crashes();
    const CrashAttribution attribution("deep");
    _exit(recurse(SIZE_MAX) == 0 ? 0 : 1);
  }
  int status = 0;
  waitpid(child, &status, 0);
  CHECK(WEXITSTATUS(status) == 3);
  CHECK(contains(scratch.read("said"), "the plugin deep crashed"));
}

}  // namespace gridbrace::test
