// Grid-forming storage, shedding and the kinds of outage, on cases whose answers follow by hand.
#include "answer.hpp"

namespace gridbrace::acpf {
namespace {

/// 0.5 MW of critical load, 1 MW at priority 2, and 0.2 and 0.6 MW in two groups of priority 1.
Case town() {
  Case data = busbar({0.5, 1, 0.2, 0.6});
  data.loads = {
      {"homes", {1}, {1}, true, 2}, {"pumps", {2}, {1}, true, 1}, {"mill", {3}, {1}, true, 1}};
  data.outages[0].shedding = true;
  return data;
}

TEST_CASE("a grid-forming storage holds an island alone") {
  Case data = busbar({0.6});
  data.network.buses[0].load_mvar = 0.25;
  data.storages = {former(0)};
  Answer answer(data, {0.2, 1.5});
  CHECK(answer.state("df_hz", 0) == exactly(-0.2));
  CHECK(answer.state("vm_pu", 0) == exactly(0.98));
  CHECK(answer("inverter", "B") == exactly(0.65 - 1));
  CHECK(answer("storage discharge", "B") == exactly(0.6 - 0.9));
  CHECK(answer("storage charge", "B") == exactly(-0.6 - 0.5));
  CHECK(answer("backup energy", "B") == exactly((1.2 - 1.5) / 2));
  CHECK(answer.gradient("backup energy", "B")[0] == exactly(0));
  CHECK(answer.gradient("backup energy", "B")[1] == exactly(-0.5));
  CHECK(answer.oracle.describe().reads_column == std::vector<uint8_t>{1, 1, 0});

  SUBCASE("while it charges, the level before the step counts") {
    data.storages[0].self_discharge_per_hour = 0.1;
    Answer charging(data, {-0.5, 1.3});  // 1 * 0.9 + 0.5 * 0.8
    CHECK(charging("backup energy", "B") == exactly((1.2 - 1) / 2));
    CHECK(charging.gradient("backup energy", "B")[0] == exactly(-0.8 / 0.9 / 2));
    CHECK(charging.gradient("backup energy", "B")[1] == exactly(-1 / 0.9 / 2));
  }
  SUBCASE("with a dead band, the voltage falls through it") {
    data.storages[0].droop_pu = {0.92, 0.96, 1.05, 1.08};
    data.storages[0].droop_share = {1, 0, 0, -1};
    CHECK(Answer(data, {0.2, 1.5}).state("vm_pu", 0) == exactly(0.95));
  }
  SUBCASE("its level is read only for a backup time in an island") {
    data.storages[0].backup_minutes = 0;
    CHECK(Oracle(data).describe().reads_column == std::vector<uint8_t>{1, 0, 0});
    data.storages = {former(0)};
    data.outages = {{"none"}};
    CHECK(Oracle(data).describe().reads_column == std::vector<uint8_t>{1, 0, 0});
    CHECK(Answer(data, {0.2})("inverter", "B") == exactly(-0.8));
  }
}

TEST_CASE("an island shares by droop, within its limits on frequency and output") {
  Case data = busbar({0.4});
  data.generators = {rig::generator("G", 0, 2), rig::generator("off", 0, 2)};
  data.storages = {former(0)};
  data.max_df_hz = 0.25;
  data.island_min_output = true;
  Answer answer(data, {1, 0, 0.7, 0, 0.6, 2});  // 0.9 MW too much, over 3 MW/Hz
  CHECK(answer("overfrequency", the_island) == exactly(0.3 - 0.25));
  CHECK(answer("underfrequency", the_island) == exactly(-0.3 - 0.25));
  CHECK(answer("minimum output", "G") == exactly((0.5 - 0.4) / 2));
  CHECK(answer("minimum output", "off") == -1);
  CHECK(answer("storage discharge", "B") == exactly(-0.9));
  CHECK(answer.gradient("overfrequency", the_island)[2] == exactly(1.0 / 3));
  CHECK(answer.gradient("minimum output", "G")[2] == exactly(-1.0 / 3));
  CHECK(answer.gradient("minimum output", "G")[4] == exactly(1.0 / 6));
}

TEST_CASE("curtailment comes off the forecast, and without a grid all is an island") {
  Case data = busbar({1});
  data.grid.connected = false;
  data.outages = {{"none"}};
  data.deviations = {{"windy", 1, 1.5}};
  data.max_df_hz = 1;
  data.generators = {rig::generator("G", 0, 2)};
  data.renewables = {{.name = "PV", .rating_mva = 1, .output_mw = {0.1}},
                     {.name = "WT", .rating_mva = 1, .output_mw = {0.8}, .curtailable = true}};
  Answer answer(data, {1, 0.5, 0, 0.4});
  CHECK(answer.state("df_hz", 0) == exactly(0.5 + 0.15 + 0.6 - 1));
  CHECK(answer("inverter", "WT") == exactly(-0.4));
  CHECK(answer.gradient("inverter", "WT")[3] == exactly(-1.5));
  CHECK(answer.gradient("overfrequency", the_island)[3] == exactly(-1.5));
  CHECK(answer.oracle.obstacles().empty());
}

TEST_CASE("the lowest priority is shed first, by equal shares and only as far as needed") {
  Case data = town();
  const auto shed_mw = [&](double rating_mva) {
    data.generators = {rig::generator("G", 0, rating_mva)};
    Answer answer(data, {1, rating_mva / 2});
    CHECK((worst(answer) <= GB_TOLERANCE) == (rating_mva >= 0.5));
    std::vector<Approx> mw;
    for (size_t bus = 0; bus < 4; ++bus) {
      mw.push_back(Approx(answer.state("shed_mw", bus)).epsilon(1e-5));
    }
    return mw;
  };
  CHECK(std::ranges::equal(std::vector{0.0, 0.0, 0.0, 0.0}, shed_mw(2.5), std::equal_to()));
  CHECK(std::ranges::equal(std::vector{0.0, 0.0, 0.1, 0.3}, shed_mw(1.9), std::equal_to()));
  CHECK(std::ranges::equal(std::vector{0.0, 0.3, 0.2, 0.6}, shed_mw(1.2), std::equal_to()));
  CHECK(std::ranges::equal(std::vector{0.0, 1.0, 0.2, 0.6}, shed_mw(0.4), std::equal_to()));
  CHECK(Answer(data, {1, 0.2})("generator", "G") == closely(0.25));
}

TEST_CASE("a verdict takes one flow where full shedding decides it") {
  Case data = town();
  for (const double rating_mva : {1.2, 0.4}) {
    data.generators = {rig::generator("G", 0, rating_mva)};
    CHECK(Answer(data, {1, 0.3}).oracle.flows() == 1);
  }
}

TEST_CASE("where shedding more does harm, the tangent is that of the dispatch's true limit") {
  // Over-frequency needs at least p - 0.25 MW of load, and the generator carries at most 1.2 MW.
  Case data = town();
  data.generators = {rig::generator("G", 0, 1.2)};
  data.generators[0].droop_mw_per_hz = 1;
  data.max_df_hz = 0.25;
  SUBCASE("as it is") {}
  SUBCASE("below a priority that has no load at this step") {
    data.network.buses[0].load_mw = 9;
    data.network.buses.push_back({.id = 5, .load_mw = 0.5});
    data.network.branches.push_back({.from = 3, .to = 4, .x_pu = 1e-6});
    data.loads.push_back({"asleep", {0}, {0}, true, 3});
  }
  CHECK(worst(Answer(data, {1, 1.449})) <= 0);
  for (const double mw : {1.451, 1.6, 2.0}) {
    Answer answer(data, {1, mw});
    CHECK(answer("overfrequency", the_island) == closely(std::max(-1.0, mw - 2.3 - 0.25)));
    CHECK(answer("generator", "G") == closely((mw - 1.45) / 1.2));
    CHECK(answer.gradient("generator", "G")[1] == closely(1 / 1.2));
  }
  // Too much even for all the load: the generator's rating is then no reason against any dispatch.
  Answer answer(data, {1, 2.65});
  CHECK(answer("overfrequency", the_island) == closely(0.1));
  CHECK(answer("generator", "G") == closely(0.5 / 1.2 - 1));
  CHECK(answer.gradient("overfrequency", the_island)[1] == closely(1));
  CHECK(answer.state("shed_mw", 3) == 0);
}

TEST_CASE("no tangent, of a constraint that holds or fails, excludes what shedding would save") {
  Case data = town();
  data.generators = {rig::generator("G", 0, 1.2), rig::generator("H", 1, 0.6)};
  data.storages = {former(2)};
  data.network.buses[0].load_mw = 1.3;
  data.max_df_hz = 0.1;
  data.island_min_output = true;
  Oracle oracle(data);
  const size_t count = oracle.study().constraint_count();
  rig::Random random(1);
  const Batch batch = rig::random_points(data, 120, 1, random);
  const Points points = batch.points();
  const std::vector<double> values = rig::evaluate(oracle, points);
  std::vector<size_t> saved;
  for (size_t index = 0; index < points.size(); ++index) {
    if (std::ranges::max(std::span(values).subspan(index * count, count)) <= GB_TOLERANCE) {
      saved.push_back(index);
    }
  }
  CHECK(saved.size() > 10);
  CHECK(saved.size() < 100);
  double worst_excess = -1;
  for (size_t index = 0; index < points.size(); ++index) {
    Batch one;
    one.add_step(0, points[index]);
    for (int32_t k = 0; k + 1 < static_cast<int32_t>(count); ++k) {
      one.select(k);
    }
    std::vector<double> rows((count - 1) * points.width());
    oracle.gradients(one.points(), one.selection(), rows);
    for (size_t k = 0; k + 1 < count; ++k) {
      for (const size_t other : saved) {
        double excess = values[index * count + k];
        for (size_t column = 0; column < points.width(); ++column) {
          excess +=
              rows[k * points.width() + column] * (points[other][column] - points[index][column]);
        }
        worst_excess = std::isnan(excess) ? 1 : std::max(worst_excess, excess);
      }
    }
  }
  CHECK(worst_excess < 1e-5);
}

TEST_CASE("harm from a low priority is seen though shedding a higher one changes nothing") {
  // The plant's line holds only while the load beside it stays on.
  Case data = rig::chain(3);
  data.grid.bus = 1;
  data.outages = {{.name = "storm", .shedding = true}};
  data.network.branches[0].rating_mva = 0.5;
  data.network.buses[0].load_mw = data.network.buses[2].load_mw = 1;
  data.loads = {{"beside", {0}, {1}, true, 1}, {"elsewhere", {2}, {1}, true, 2}};
  data.renewables = {{"PV", 0, 2, {1.2}}};
  Answer answer(data, {});
  CHECK(worst(answer) < 0);
  CHECK(answer.state("shed_mw", 0) == 0);
}

TEST_CASE("shedding finds the flows that have a solution between two that have none") {
  Case data = busbar({0, 0.5});
  data.network.buses[0].shunt_mvar = data.network.buses[1].load_mvar = 3;
  data.network.buses[1].load_mvar *= 2;
  data.loads = {{"motors", {1}, {1}, true}};
  data.outages[0].shedding = true;
  data.generators = {rig::generator("G", 0, 1)};
  Answer answer(data, {1, 0.3});
  CHECK(worst(answer) <= 0);
  // At 0.95 pu the capacitor and the generator give 3 * 0.95^2 + 0.625 Mvar of the 6.
  CHECK(answer.state("shed_mw", 1) == Approx(0.5 * (1 - 3.3325 / 6)).epsilon(1e-5));
}

TEST_CASE("a dead part sheds what it may, and fails only for critical load") {
  Case data = town();
  data.outages = {{.name = "cut", .branches = {0}, .shedding = true}};
  Answer answer(data, {});
  CHECK(worst(answer) < 0);
  CHECK(answer.state("shed_mw", 1) == 1);
  CHECK(answer.oracle.obstacles().empty());
  data.loads[0].sheddable = false;
  CHECK(Answer(data, {})("undervoltage", "bus 2") == 0.95);
  CHECK(Answer(data, {})("undervoltage", "bus 3") == -1);
}

TEST_CASE("a lost unit gives nothing, and a tie carries what the lost line did") {
  Case data = busbar({1, 0});
  data.network.buses[0].load_mvar = 0.5;
  data.generators = {rig::generator("lost", 0, 2), rig::generator("G", 1, 2)};
  data.storages = {former(0)};
  data.network.branches.push_back(data.network.branches[0]);
  data.network.branches[1].name = "tie";
  data.network.branches[1].rating_mva = 2;
  data.network.branches[1].in_service = false;
  data.outages = {{"storm", true, {0}, {1}, {0}, {0}}};
  Answer answer(data, {1, 1, 1.5, 0.6, 0.9, 2});
  CHECK(answer.state("df_hz", 0) == closely(-0.4));
  CHECK(answer("line", "line tie") == closely(std::hypot(1, 0.5) / 0.98 / 2 - 1));
  CHECK(answer.gradient("line", "line tie")[2] == 0);
  CHECK(answer.gradient("line", "line tie")[4] == 0);
}

TEST_CASE("outside its window an outage costs no flow, holds, and has no state") {
  for (const bool shedding : {false, true}) {
    Case data = town();
    data.generators = {rig::generator("G", 0, 0.1)};
    data.outages[0].shedding = shedding;
    data.outages[0].first_step = 1;
    Answer answer(data, {1, 0.1});
    CHECK(worst(answer) == -1);
    CHECK(answer.gradient("generator", "G") == std::vector<double>(3));
    for (const char* name : {"vm_pu", "va_deg", "df_hz", "island", "loading"}) {
      CHECK(std::isnan(answer.state(name, 0)));
    }
    CHECK(answer.oracle.flows() == 0);
    CHECK(answer.oracle.obstacles().empty());
  }
}

TEST_CASE("obstacles account for shedding, lost units, storage, ties and limits") {
  Case data = town();
  const auto reason = [&] {
    const std::vector<std::string> reasons = Oracle(data).obstacles();
    const std::string cause = reasons.empty() ? "" : reasons[0].substr(0, reasons[0].find(':'));
    return cause.empty() ? "" : cause.substr(cause.find("have ") + 5);
  };
  const auto lack = [](const char* demand, const char* supply) {
    return std::string(demand) + " of critical load at step 0 under deviation nominal" +
           " and units for at most " + supply;
  };
  CHECK(reason() == "critical load and no generator");
  data.storages = {rig::storage("plain", 0, 0.1)};
  CHECK(reason() == "critical load and no generator, nor a grid-forming storage");
  data.storages = {former(0)};
  CHECK(reason().empty());
  data.storages[0].initial_mwh = 0.6;
  CHECK(reason() == lack("0.5 MW", "0.3 MW"));
  data.generators = {rig::generator("G", 0, 1)};
  CHECK(reason().empty());
  data.generators[0].max_output_mw = {0};
  CHECK(reason() == lack("0.5 MW", "0.3 MW"));
  data.outages[0].storages = {0};
  CHECK(reason() == "critical load and no generator with frequency droop that may run");
  data.generators[0].max_output_mw = {0.3};
  CHECK(reason().empty());
  data.max_df_hz = 0.2;
  CHECK(reason() == lack("0.5 MW", "0.4 MW"));
  data.max_df_hz = not_given;
  data.network.buses[0].load_mvar = 1.2;
  CHECK(reason() == lack("1.3 MVA", "1 MVA"));
  data.network.buses[3].shunt_mvar = 1;
  CHECK(reason().empty());

  data = busbar({0, 1, 1});
  data.network.branches.push_back({.from = 0, .to = 2, .x_pu = 0.01, .in_service = false});
  data.outages = {{"first", false, {0}}, {"second", false, {1}}, {"rerouted", false, {0}, {2}}};
  CHECK(Oracle(data).obstacles() ==
        std::vector<std::string>{
            "outage first cuts off buses 2 and 3, which have load and no generator: at least 2 MW "
            "is without supply at step 0 under deviation nominal",
            "outage second cuts off bus 3, which has load and no generator: at least 1 MW is "
            "without supply at step 0 under deviation nominal"});
}

}  // namespace
}  // namespace gridbrace::acpf
