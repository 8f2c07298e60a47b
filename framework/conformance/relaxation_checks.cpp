/// The check of an oracle's relaxation.
#include <fmt/core.h>

#include "conformance/checks.hpp"
#include "conformance/cut_probe.hpp"

namespace gridbrace::conformance {
namespace {

constexpr int max_regions = 24;
/// No region is begun after this time.
constexpr double probing_seconds = 3;
/// A slow oracle's one region is finished without ascents after this.
constexpr double max_probing_seconds = 120;

void check_caveats(const Oracle& oracle) {
  if (const auto caveats = relaxation_of(oracle)->caveats; caveats != nullptr) {
    const ActivityScope scope("caveats");
    const char* lines = nullptr;
    oracle.instance().call(caveats, &lines);
    if (lines == nullptr) {
      throw Fault("caveats gives no text.\nGive \"\" if there is nothing to say.");
    }
  }
}

}  // namespace

std::string check_relaxation(Host& host, Oracle& oracle, const PluginChoice& backend_choice) {
  if (relaxation_of(oracle) == nullptr) {
    throw Skip("none offered, so proved bounds leave this oracle out");
  }
  if (!oracle.takes_steps()) {
    throw Skip("the host uses it only if the oracle's steps are independent");
  }
  check_caveats(oracle);
  const Instance backend(host, backend_choice);
  Solver solver(backend);
  CutProbe probe(host, oracle, solver, host.setup().seed);
  const ActivityScope scope("separate or evaluate");
  const Stopwatch watch;
  probe.on_answer = ActivityScope::heartbeat;
  probe.may_ascend = [&] { return watch.seconds() < max_probing_seconds; };
  for (int region = 0; region < max_regions && watch.seconds() < probing_seconds; ++region) {
    probe.try_region();
  }
  const ProbeCounts& counts = probe.counts();
  if (counts.cuts == 0) {
    throw Skip(fmt::format("it gave no cut at any of {} points", counts.trials));
  }
  if (counts.comparisons == 0) {
    throw Skip(fmt::format("no accepted point was found to hold its {} cuts against", counts.cuts));
  }
  return fmt::format("{} cuts keep every accepted point, in {} comparisons", counts.cuts,
                     counts.comparisons);
}

}  // namespace gridbrace::conformance
