/// The default method where a battery holds up an island's voltage only near full power, in either
/// direction.
#include <fmt/core.h>

#include "default_run.hpp"
#include "support/paths.hpp"

namespace gridbrace::test {
namespace {

double village_cost(int battery_bus, double battery_mw, int step_minutes) {
  const Scratch scratch;
  scratch.write("case.yaml",
                fmt::format(R"(format: gridbrace-case/1
horizon: {{steps: {4}, step_minutes: {5}, start: 2019-10-22 00:00}}
network: {0}/baran33.m
profiles: {0}/profiles.csv
grid: {{bus: 1, max_buy_mw: 6, max_sell_mw: 6, buy_price: {{column: price, offset: 5}},
       sell_price: {{column: price, offset: -5}}}}
loads:
  workshops: {{buses: [24, 25, 30], profile: {{column: commerce, scale: 0.8}}}}
  homes: {{buses: rest, profile: {{column: household, scale: 0.8}}}}
generators:
  gas: {{bus: 6, min_mw: 0.4, max_mw: 3, cost_per_mwh: 80, start_cost: 20}}
  diesel: {{bus: 30, min_mw: 0.3, max_mw: 2, cost_per_mwh: 120, start_cost: 10}}
storages:
  battery: {{bus: {1}, max_charge_mw: {2}, max_discharge_mw: {2}, rating_mva: {3},
            capacity_mwh: 1, efficiency: 0.9, initial_mwh: 0.5}}
renewables:
  solar: {{bus: 14, peak_mw: 1, rating_mva: 1, profile: solar}}
scenarios:
  deviations: {{nominal: {{}}, high_load: {{load: 1.1, renewables: 0.9}}}}
  outages: {{none: {{}}, blackout: {{grid: true}}}}
limits: {{max_df_hz: 1.5}}
)",
                            source_path("configs/cases/baran33"), battery_bus, battery_mw,
                            battery_mw * 4 / 3, 24 * 60 / step_minutes, step_minutes));
  return run_default(scratch, "case.yaml", {}).cost;
}

}  // namespace

TEST_CASE("default finds the cheaper side of a step that a battery's inverter splits in two") {
  // The bounds come from `gridbrace prove`. The incumbent's own sides end 0.19 to 0.48% above them.
  const auto check = [](double cost, double proved_bound) {
    CHECK(cost >= proved_bound);
    CHECK(cost < 1.001 * proved_bound);
  };
  check(village_cost(18, 0.3, 60), 2484.60);
  check(village_cost(18, 0.6, 60), 2373.51);
  check(village_cost(14, 0.6, 60), 2396.36);
  check(village_cost(14, 0.3, 15), 2495.92);
}

}  // namespace gridbrace::test
