#include "worker.hpp"

#include <doctest/doctest.h>
#include <unistd.h>

#include "replies.hpp"

namespace gridbrace::process {

TEST_CASE("a worker's time runs only while the host waits for it") {
  Command command = find_command({"sleep", "600"}, "/");
  command.variable = "UNUSED=";
  Worker worker(command, [](int32_t, const std::string&) {});
  worker.ask("{}\n", 0.15);
  usleep(200'000);  // as when the MILP is solved while a second worker is still starting
  CHECK(!worker.reply());
  const auto wait = [&] {
    for (std::vector<pollfd> none; !worker.reply();) {
      await_any(none);
    }
  };
  CHECK_THROWS_WITH_AS(wait(), "gave no reply within 0.15 s", Fault);
}

}  // namespace gridbrace::process
