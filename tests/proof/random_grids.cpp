#include "random_grids.hpp"

#include <cstdlib>
#include <gridbrace/internal/load_summary.hpp>

#include "oracle/oracle.hpp"

namespace gridbrace::test {
namespace {

using conformance::Random;

constexpr int grid_steps = 2;

Series draw_series(Random& random, double low, double high) {
  Series values(grid_steps);
  std::ranges::generate(values, [&] { return random.uniform(low, high); });
  return values;
}

Generator draw_generator(Random& random, size_t number, int bus) {
  const double max_mw = random.uniform(1, 2.6);
  const double rating_mva = max_mw * random.uniform(0.9, 1.3);
  const double slope_pu = random.uniform(0.04, 0.1);
  return {.name = "G" + std::to_string(number),
          .bus = bus,
          .min_mw = max_mw * random.one_of({0, 0.1, 0.25}),
          .max_mw = max_mw,
          .cost_per_mwh = random.uniform(40, 160),
          .rating_mva = rating_mva,
          .max_mvar = rating_mva * random.uniform(0.5, 1),
          .droop_mw_per_hz = max_mw * random.uniform(0.2, 1),
          .droop_pu = {1 - slope_pu, 1 + slope_pu},
          .droop_share = {1, -1},
          .min_output_mw = Series(grid_steps, 0),
          .max_output_mw = Series(grid_steps, max_mw),
          .start_cost = random.one_of({0, 20}),
          .no_load_cost_per_hour = random.one_of({0, 15})};
}

/// About 2 MW of load on a radial feeder, whose voltage falls by some percent under it.
Case draw_feeder(Random& random, size_t generators) {
  Case data{.name = "random", .steps = grid_steps};
  const size_t buses = 3 + random.below(5);
  const double impedance_pu = random.uniform(0.1, 0.7) / static_cast<double>(buses);
  data.network.base_mva = 10;
  data.loads = {{"homes", {}, draw_series(random, 0.3, 1.1)},
                {"shops", {}, draw_series(random, 0.3, 1.1)}};
  data.network.buses.push_back({.id = 1, .base_kv = 20});
  for (int bus = 1; bus < static_cast<int>(buses); ++bus) {
    const double load_mw = random.uniform(0.2, 4) / static_cast<double>(buses - 1);
    data.network.buses.push_back({.id = bus + 1,
                                  .base_kv = 20,
                                  .load_mw = load_mw,
                                  .load_mvar = load_mw * random.uniform(0, 0.6)});
    if (const size_t group = random.below(3); group < 2) {
      data.loads[group].buses.push_back(bus);
    }
    Branch line{.name = "line " + std::to_string(bus),
                .from = random.bernoulli(0.6) ? bus - 1 : static_cast<int>(random.below(bus)),
                .to = bus,
                .r_pu = impedance_pu * random.uniform(0.1, 1.5),
                .x_pu = impedance_pu * random.uniform(0.3, 1.5)};
    if (random.bernoulli(0.3)) {
      std::swap(line.from, line.to);
    }
    data.network.branches.push_back(line);
  }
  const auto any_bus = [&] { return static_cast<int>(random.below(buses)); };
  for (size_t g = 0; g < generators; ++g) {
    data.generators.push_back(draw_generator(random, g, any_bus()));
  }
  const std::vector<double> dead_band_pu{0.92, 0.96, 1.05, 1.08};
  const std::vector<double> dead_band_share{1, 0, 0, -1};
  const double storage_mw = random.uniform(0.2, 0.8);
  data.storages = {{.name = "B",
                    .bus = any_bus(),
                    .max_charge_mw = storage_mw * random.uniform(0.5, 1),
                    .max_discharge_mw = storage_mw,
                    .rating_mva = storage_mw * random.uniform(1, 1.4),
                    .capacity_mwh = 2,
                    .efficiency = random.uniform(0.8, 1),
                    .initial_mwh = 1,
                    .final_mwh = 1,
                    .droop_pu = dead_band_pu,
                    .droop_share = dead_band_share}};
  data.renewables = {
      {"PV", any_bus(), 1, draw_series(random, 0, 0.8), dead_band_pu, dead_band_share}};
  data.grid = {.voltage_pu = random.uniform(0.99, 1.02),
               .max_buy_mw = 8,
               .max_sell_mw = 8,
               .buy_price = draw_series(random, 20, 180)};
  for (const double price : data.grid.buy_price) {
    data.grid.sell_price.push_back(price - random.uniform(0, 15));
  }
  data.min_voltage_pu = random.uniform(0.93, 0.975);
  data.max_voltage_pu = random.uniform(1.025, 1.07);
  data.deviations = {{"shortage", 1.1, 0.85}, {"surplus", 0.9, 1.1}};
  data.deviations.resize(1 + random.below(2));
  // With one kind of outage alone, the other's cuts cannot hide its own.
  const size_t kinds = random.below(4);
  data.outages = kinds == 0   ? std::vector<Outage>{{"none"}}
                 : kinds == 1 ? std::vector<Outage>{{"main_grid", true}}
                              : std::vector<Outage>{{"none"}, {"main_grid", true}};
  return data;
}

/// What the reader of a case would work out.
void sum_forecasts(Case& data) {
  internal::summarise_loads(data);
  data.load_mw = data.renewables_mw = Series(grid_steps, 0);
  for (size_t step = 0; step < grid_steps; ++step) {
    for (const LoadView& load : load_views(data)) {
      data.load_mw[step] += load.mw(step);
    }
    for (const Bus& bus : data.network.buses) {
      data.load_mw[step] += bus.shunt_mw;
    }
    for (const Renewable& plant : data.renewables) {
      data.renewables_mw[step] += plant.output_mw[step];
    }
  }
}

bool is_contested(const Case& data) {
  Host host(data, 1);
  const Instance backend(host, default_pipeline().milp);
  Solver solver(backend);
  Oracle oracle(host, default_pipeline().oracles.front());
  Random random(1);
  for (int32_t step = 0; step < data.steps; ++step) {
    const conformance::StepRegion region(host, solver, step);
    conformance::Values point(region.view().lower.begin(), region.view().lower.end());
    std::array<bool, 2> has_verdict{};
    for (int draw = 0; draw < 16 && !(has_verdict[0] && has_verdict[1]); ++draw) {
      const conformance::Values start = region.recommit(point, draw < 8 ? 1 : 0.5, random);
      const auto vertex = region.best_near(start, region.movable_columns(start), 1,
                                           region.random_direction(random));
      if (vertex) {
        point = region.share_commitment(point, *vertex) ? conformance::between(point, *vertex, 0.5)
                                                        : *vertex;
        const Question question{step, point.data()};
        has_verdict.at(oracle.ask_afresh({&question, 1}).front()->violation == 0 ? 1 : 0) = true;
      }
    }
    if (!has_verdict[0] || !has_verdict[1]) {
      return false;
    }
  }
  return true;
}

}  // namespace

void resize(Case& data, double factor, double base_factor) {
  const auto scale = [](double by, auto&... values) { ((values *= by), ...); };
  const auto scale_all = [&](auto&... series) {
    (std::ranges::for_each(series, [&](double& value) { value *= factor; }), ...);
  };
  const auto scale_if_given = [&](auto&... values) { ((values *= values > 0 ? factor : 1), ...); };
  data.network.base_mva *= base_factor;
  scale(factor, data.grid.max_buy_mw, data.grid.max_sell_mw);
  for (Bus& bus : data.network.buses) {
    scale(factor, bus.load_mw, bus.load_mvar, bus.shunt_mw, bus.shunt_mvar);
  }
  for (Branch& line : data.network.branches) {
    scale(base_factor / factor, line.r_pu, line.x_pu, line.extra_r_pu, line.extra_x_pu);
    scale(factor / base_factor, line.g_from_pu, line.b_from_pu, line.g_to_pu, line.b_to_pu);
    scale_if_given(line.rating_mva, line.from_rating_mva, line.to_rating_mva);
  }
  for (Connection& connection : data.connections) {
    scale_if_given(connection.max_buy_mw, connection.max_sell_mw, connection.rating_mva);
  }
  for (IndividualLoad& load : data.individual_loads) {
    scale_all(load.p_mw, load.q_mvar);
  }
  for (Injection& injection : data.injections) {
    scale_all(injection.upper);
  }
  for (Generator& unit : data.generators) {
    scale(factor, unit.min_mw, unit.max_mw, unit.rating_mva, unit.max_mvar, unit.droop_mw_per_hz,
          unit.start_cost, unit.no_load_cost_per_hour);
    scale_all(unit.max_output_mw);
  }
  Storage& unit = data.storages[0];
  scale(factor, unit.max_charge_mw, unit.max_discharge_mw, unit.rating_mva, unit.capacity_mwh,
        unit.initial_mwh, unit.final_mwh, unit.droop_mw_per_hz, data.renewables[0].rating_mva);
  scale_all(unit.q_mvar, data.renewables[0].output_mw, data.renewables[0].q_mvar);
}

Case contested_grid(const GridFeature& feature, uint64_t seed, size_t generators) {
  constexpr uint64_t draws = 8;
  constexpr uint64_t stride = 3'000'000;  // which keeps the seed's share of other features
  Case data = random_grid(feature, seed, generators);
  for (uint64_t draw = 1; draw < draws && !is_contested(data); ++draw) {
    data = random_grid(feature, seed + draw * stride, generators);
  }
  return data;
}

Case random_grid(const GridFeature& feature, uint64_t seed, size_t generators) {
  uint64_t salt = 0;
  for (const char letter : std::string_view(feature.name)) {
    salt = 31 * salt + static_cast<unsigned char>(letter);
  }
  Random random(salt + seed);
  Case data = draw_feeder(random, generators);
  const double other_probability = std::array{0.25, 0.0, 0.08}[seed % 3];
  for (const GridFeature& other : grid_features()) {
    if ((random.bernoulli(other_probability) && !other.is_left_out) || &other == &feature) {
      other.add(data, random);
      data.name += std::string(", ") + other.name;
    }
  }
  sum_forecasts(data);
  return data;
}

const Pipeline& default_pipeline() {
  static InputFiles files;
  static const Pipeline pipeline = read_pipeline(find_pipeline("default"), {}, files);
  return pipeline;
}

void for_each_feature(
    int usual_seeds,
    const std::function<void(const GridFeature&, const std::vector<uint64_t>&)>& body) {
  uint64_t first = 1;
  uint64_t last = usual_seeds;
  if (const char* range = std::getenv("PROOF_SEEDS"); range != nullptr) {
    char* end = nullptr;
    first = std::strtoull(range, &end, 10);
    last = *end == '-' ? std::strtoull(end + 1, nullptr, 10) : first;
  }
  std::vector<uint64_t> seeds;
  for (uint64_t seed = first; seed <= last; ++seed) {
    seeds.push_back(seed);
  }
  const char* chosen = std::getenv("PROOF_FEATURE");
  for (const GridFeature& feature : grid_features()) {
    if (chosen == nullptr || std::string_view(chosen) == feature.name) {
      body(feature, seeds);
    }
  }
}

}  // namespace gridbrace::test
