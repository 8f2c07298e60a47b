/// The figures of a schedule: dispatch, commitment and why generators run.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "report/clock.hpp"
#include "report/markup.hpp"
#include "report/run_page.hpp"

namespace gridbrace::report {
namespace {

constexpr double row_height = 22;
constexpr Pen window_pen{colour::ink, 0.8, "2 3"};
constexpr size_t max_windows = 60;
/// A layer that never reaches this share of the dispatch's height is too thin to read there.
constexpr double thin_share = 0.12;
constexpr double thin_stack_share = 0.22;  ///< the most that such layers may reach together

/// Of a series of means per column, of which the last may be short.
double integral(const RunData& data, const Values& values) {
  double sum = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    const double left = data.hours() - static_cast<double>(i) * data.column_hours();
    sum += values[i] * std::clamp(left, 0.0, data.column_hours());
  }
  return sum;
}

std::string notes(const RunSummary& run, const RunData& data) {
  std::string text =
      data.stride > 1 ? fmt::format(" Values are means of {} steps.", data.stride) : "";
  const bool shows_windows = run.windows.size() > 1 && run.windows.size() <= max_windows;
  return text + (shows_windows ? " Dotted upright lines part the rolling windows." : "");
}

struct Layer {
  std::string name;
  Values mw;
  Fill fill;
  double sign = 1;
  enum class Source { generator, grid, other } source = Source::other;
};

/// Whether it gives more than the rounding errors that a solver leaves a unit at no load.
bool gives_power(const UnitTrace& unit) {
  return Range().add(unit.mw).high > std::fmax(min_power_mw, 1e-4 * unit.size);
}

std::vector<Layer> layers_of(const RunData& data) {
  using enum Layer::Source;
  const Dispatch& sums = data.dispatch;
  std::vector<Layer> layers{{"Renewables",
                             plus(sums.renewables_mw, -1, sums.curtailed_mw),
                             {colour::green, Hatch::dots}}};
  const std::array<Fill, 5> fills{{{colour::blue},
                                   {colour::sky, Hatch::rising},
                                   {colour::purple, Hatch::crossed},
                                   {colour::red, Hatch::falling},
                                   {"#332288", Hatch::level}}};
  // If the fills do not suffice, the units that give the least share the last.
  Values energies;
  for (const UnitTrace& unit : data.generators) {
    if (gives_power(unit)) {
      energies.push_back(Range{0, 0}.add(integral(data, unit.mw)).high);
    }
  }
  std::ranges::sort(energies, std::greater());
  const size_t named = energies.size() > fills.size() ? fills.size() - 1 : energies.size();
  Values others_mw = sums.generators_mw;
  for (const UnitTrace& unit : data.generators) {
    if (layers.size() <= named && gives_power(unit) &&
        integral(data, unit.mw) >= energies[named - 1]) {
      layers.push_back({unit.name, unit.mw, fills.at(layers.size() - 1), 1, generator});
      others_mw = plus(others_mw, -1, unit.mw);
    }
  }
  if (energies.size() > named) {
    layers.push_back({"Other generators", others_mw, fills.back(), 1, generator});
  }
  layers.push_back({"Storage discharging", sums.discharge_mw, {colour::orange, Hatch::upright}});
  layers.push_back({"Grid import", sums.buy_mw, {"#d4d4d4"}, 1, grid});
  layers.push_back({"Curtailed", sums.curtailed_mw, {colour::green, Hatch::crossed, 0.55}});
  layers.push_back({"Flexible loads", sums.flexible_mw, {colour::yellow, Hatch::falling}, -1});
  layers.push_back({"Storage charging", sums.charge_mw, {colour::orange, Hatch::level, 0.7}, -1});
  layers.push_back({"Grid export", sums.sell_mw, {colour::grey, Hatch::rising}, -1, grid});
  std::erase_if(layers, [](const Layer& layer) { return !has_any(layer.mw); });
  return layers;
}

/// Layers on top of each other, upwards or downwards from zero by their sign.
class Stack {
 public:
  explicit Stack(std::vector<Layer> layers) : layers_(std::move(layers)) {
    Values above(layers_.empty() ? 0 : layers_.front().mw.size());
    Values beneath(above.size());
    for (const Layer& layer : layers_) {
      Values& edge = layer.sign > 0 ? above : beneath;
      const Values next = plus(edge, layer.sign, layer.mw);
      bands_.emplace_back(layer.sign > 0 ? edge : next, layer.sign > 0 ? next : edge);
      edge = next;
    }
    range_mw_.add(above).add(beneath);
  }

  [[nodiscard]] const std::vector<Layer>& layers() const { return layers_; }
  [[nodiscard]] Range range_mw() const { return range_mw_; }

  void draw(Plot& plot, const RunData& data, std::string_view suffix = {}) const {
    for (size_t i = 0; i < layers_.size(); ++i) {
      plot.band(bands_[i].first, bands_[i].second, data.column_hours(), layers_[i].fill,
                fmt::format("{}{}", layers_[i].name, suffix));
    }
    plot.level(0, {colour::grey, 1});
  }

 private:
  std::vector<Layer> layers_;
  std::vector<std::pair<Values, Values>> bands_;
  Range range_mw_{0, 0};
};

/// The units' layers that are too thin to read beside the grid, the load or other units. Empty
/// unless a plot of their own would enlarge them much.
Stack thin_layers(const Stack& all, const Range& range_mw, const Values& generators_mw) {
  using enum Layer::Source;
  const double height_mw = range_mw.high - range_mw.low;
  std::vector<Layer> layers = all.layers();
  std::erase_if(layers, [&](const Layer& layer) {
    // Generators count together, since one of many is always thin.
    return layer.source == grid ||
           Range().add(layer.source == generator ? generators_mw : layer.mw).high >=
               thin_share * height_mw;
  });
  Stack thin(std::move(layers));
  const bool gains = thin.range_mw().high - thin.range_mw().low < thin_stack_share * height_mw;
  // One thin layer among thick ones is only a small contribution.
  const auto is_unit = [](const Layer& layer) { return layer.source != grid; };
  const bool are_most =
      2 * std::ssize(thin.layers()) >= std::ranges::count_if(all.layers(), is_unit);
  return gains && are_most ? thin : Stack({});
}

void draw_dispatch(Svg& svg, const RunSummary& run, const RunData& data) {
  const Dispatch& sums = data.dispatch;
  const Stack all(layers_of(data));
  const Range range_mw = all.range_mw().add(sums.load_mw);
  const Stack dwarfed = thin_layers(all, range_mw, sums.generators_mw);
  const Pen load_pen{colour::ink, 1.8};
  std::vector<Key> keys{{"Load", {}, load_pen}};
  for (const Layer& layer : all.layers()) {
    keys.push_back({layer.name, layer.fill});
  }
  svg.legend(keys, axis_width);
  const Axis x = horizon_axis(data, svg);
  Plot power = Plot::below(svg, dwarfed.layers().empty() ? 230 : 170,
                           data.has_grid || !dwarfed.layers().empty() ? unlabelled(x) : x,
                           linear_axis("Power (MW)", range_mw, 7));
  all.draw(power, data);
  power.stairs(sums.load_mw, data.column_hours(), load_pen, "Load");
  mark_windows(power, run, data);
  if (!dwarfed.layers().empty()) {
    svg.heading("The thin layers, enlarged");
    Plot enlarged = Plot::below(svg, 150, data.has_grid ? unlabelled(x) : x,
                                linear_axis("Power (MW)", dwarfed.range_mw(), 5));
    dwarfed.draw(enlarged, data, ", enlarged");
    mark_windows(enlarged, run, data);
  }
  if (!data.has_grid) {
    return;
  }
  const Pen buy_pen{colour::ink, 1.5};
  const Pen sell_pen{colour::grey, 1.5, "4 2"};
  svg.legend({{"Buying price", {}, buy_pen}, {"Selling price", {}, sell_pen}}, axis_width);
  Plot prices = Plot::below(svg, 105, x,
                            linear_axis(fmt::format("Price ({}/MWh)", fitted(run.currency, 40, 12)),
                                        Range().add(sums.buy_price).add(sums.sell_price), 4));
  prices.stairs(sums.sell_price, data.column_hours(), sell_pen, "Selling price");
  prices.stairs(sums.buy_price, data.column_hours(), buy_pen, "Buying price");
  mark_windows(prices, run, data);
}

Plot plot_generators(Svg& svg, const RunData& data, const std::vector<const UnitTrace*>& units) {
  std::vector<std::string> names;
  for (const UnitTrace* unit : units) {
    names.push_back(unit->name);
  }
  return plot_rows(svg, names, row_height, horizon_axis(data, svg));
}

void draw_commitment(Svg& svg, const RunSummary& run, const RunData& data) {
  const Fill running{colour::sky, Hatch::none, 0.35};
  svg.legend({{"Running", running}, {"Output, as a share of the maximum", {colour::blue}}},
             axis_width);
  std::vector<const UnitTrace*> units;
  for (const UnitTrace& unit : data.generators) {
    units.push_back(&unit);
  }
  Plot rows = plot_generators(svg, data, units);
  for (double top = rows.box().top; const UnitTrace* unit : units) {
    const Box row{rows.box().left, top + 3, rows.box().right, top + row_height - 3};
    Plot strip = rows.inset(row, {"", 0, std::fmax(unit->size, min_power_mw)});
    const Values zero(unit->on.size());
    Values frame_mw;
    for (const double share : unit->on) {
      frame_mw.push_back(share > 0 ? unit->size + min_power_mw : 0);
    }
    strip.band(zero, frame_mw, data.column_hours(), running, unit->name + " runs");
    strip.band(zero, unit->mw, data.column_hours(), {colour::blue}, unit->name);
    top += row_height;
  }
  mark_windows(rows, run, data);
}

/// A letter and a fill for each cause, the most frequent first.
class CauseStyles {
 public:
  explicit CauseStyles(const RunData& data) : causes_(data.causes), order_(causes_.size()) {
    std::vector<size_t> counts(causes_.size());
    for (const UnitTrace& unit : data.generators) {
      for (const Reason& reason : unit.reasons) {
        counts[reason.cause] += is_constraint(reason.cause) ? reason.columns.size() : 0;
      }
    }
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, std::greater(), [&](int cause) { return counts[cause]; });
  }

  [[nodiscard]] std::string letter(int cause) const {
    return !is_constraint(cause)      ? ""
           : rank(cause) < max_styles ? std::string(1, static_cast<char>('A' + rank(cause)))
                                      : "*";
  }

  [[nodiscard]] Fill fill(int cause) const {
    return causes_[cause] == cause_economic     ? Fill{colour::silver}
           : causes_[cause] == cause_unneeded   ? Fill{colour::grey, Hatch::crossed}
           : causes_[cause] == cause_unexamined ? Fill{"#dddddd", Hatch::upright}
           : rank(cause) < max_styles           ? nth_fill(rank(cause))
                                                : Fill{colour::ink};
  }

  [[nodiscard]] std::vector<Key> keys() const {
    std::vector<Key> keys;
    for (const int cause : order_) {
      if (!is_constraint(cause)) {
        keys.push_back({causes_[cause], fill(cause)});
      } else if (rank(cause) <= max_styles) {
        keys.push_back({fmt::format("{}: {}", letter(cause),
                                    rank(cause) < max_styles ? causes_[cause] : "others"),
                        fill(cause)});
      }
    }
    return keys;
  }

 private:
  static constexpr size_t max_styles = 2 * distinct_styles;

  [[nodiscard]] bool is_constraint(int cause) const {
    const std::string& name = causes_[cause];
    return name != cause_economic && name != cause_unneeded && name != cause_unexamined;
  }
  [[nodiscard]] size_t rank(int cause) const {
    return std::ranges::find(order_, cause) - order_.begin();
  }

  const std::vector<std::string>& causes_;
  Indices order_;
};

void draw_reasons(Svg& svg, const RunData& data, const std::vector<const UnitTrace*>& units) {
  const CauseStyles styles(data);
  svg.legend(styles.keys(), axis_width);
  const Plot rows = plot_generators(svg, data, units);
  for (double y = rows.box().top + row_height / 2; const UnitTrace* unit : units) {
    for (const auto& [cause, columns, worst] : unit->reasons) {
      Path blocks;
      Values middles;
      for (size_t first = 0, last = 0; first < columns.size(); first = ++last) {
        while (last + 1 < columns.size() && columns[last + 1] == columns[last] + 1) {
          ++last;
        }
        const Box block{rows.x(columns[first] * data.column_hours()), y - 9,
                        rows.x((columns[last] + 1) * data.column_hours()), y + 9};
        blocks.box(block);
        if (block.width() >= 11 && !styles.letter(cause).empty()) {
          middles.push_back(block.left + block.width() / 2);
        }
      }
      svg.fill(blocks, styles.fill(cause), fmt::format("{}: {}", unit->name, data.causes[cause]));
      for (const double x : middles) {
        svg.fill(Path().box({x - 4.7, y - 6, x + 4.7, y + 6}), {colour::white});
        svg.text(x, y, styles.letter(cause), {.anchor = Anchor::middle, .size = 10, .bold = true});
      }
    }
    y += row_height;
  }
}

}  // namespace

void mark_windows(Plot& plot, const RunSummary& run, const RunData& data) {
  for (size_t i = 1; i < run.windows.size() && run.windows.size() <= max_windows; ++i) {
    plot.upright(run.windows[i].first_step * data.step_hours, window_pen);
  }
}

std::string shown_of(size_t shown, int count, const char* units) {
  return std::cmp_less(shown, count)
             ? fmt::format(" These are the {} busiest of {} {}.", shown, count, units)
             : "";
}

void add_schedule_sections(Page& page, const RunSummary& run, const RunData& data) {
  page.section(run.feasible() ? "Schedule" : "The closest schedule");
  const Dispatch& sums = data.dispatch;
  const auto mwh = [&](const Values& mw) { return significant(integral(data, mw)); };
  std::string caption = fmt::format(
      "Supply is stacked above zero, and what is taken beyond the load beneath it. The load takes "
      "{} MWh and the generators give {} MWh; {}.",
      mwh(sums.load_mw), mwh(sums.generators_mw),
      data.has_grid
          ? fmt::format("{} MWh are bought and {} sold", mwh(sums.buy_mw), mwh(sums.sell_mw))
          : "there is no grid connection");
  if (has_any(sums.flexible_mw)) {
    caption += fmt::format(" Flexible loads take {} MWh more.", mwh(sums.flexible_mw));
  }
  if (has_any(sums.curtailed_mw)) {
    caption += fmt::format(" Of the renewables' {} MWh, {} are curtailed.", mwh(sums.renewables_mw),
                           mwh(sums.curtailed_mw));
  }
  page.figure("dispatch", data.has_grid ? "Dispatch and prices" : "Dispatch",
              caption + notes(run, data), [&](Svg& svg) { draw_dispatch(svg, run, data); });
  if (!data.generators.empty()) {
    std::string hours;
    for (const UnitTrace& unit : data.generators) {
      hours += fmt::format("{}{} for {} h", hours.empty() ? "" : ", ", fitted(unit.name, 200, 12),
                           significant(integral(data, unit.on)));
    }
    page.figure("commitment", "Commitment",
                fmt::format("Running: {}.{}{}", hours,
                            shown_of(data.generators.size(), data.generator_count, "generators"),
                            notes(run, data)),
                [&](Svg& svg) { draw_commitment(svg, run, data); });
  }
  if (!data.storages.empty()) {
    add_storage_figure(page, run, data);
  }
}

void add_reason_section(Page& page, const RunData& data) {
  page.section("Why generators run");
  std::vector<const UnitTrace*> units;
  TextTable table{{"Generator", "Kept running by", "When", "The worst without it"}, 4};
  const Clock clock(data);
  for (const UnitTrace& unit : data.generators) {
    if (!unit.reasons.empty()) {
      units.push_back(&unit);
    }
    for (const auto& [cause, columns, worst] : unit.reasons) {
      table.rows.push_back(
          {unit.name, data.causes[cause], clock.spans(columns, data.stride),
           worst.kind.empty()
               ? "–"
               : fmt::format("{} ({}{}{})", finding_text(worst), worst.scenario,
                             worst.scenario.empty() ? "" : ", ", clock.time(worst.step))});
    }
  }
  if (units.empty()) {
    page.paragraph("No generator runs.");
    return;
  }
  std::string caption =
      "Each unit was switched off for one step at a time, with the grid or the other running units "
      "making up for it. Shown is the constraint that then breaks, with its outage.";
  for (const auto& [cause, meaning] :
       {std::pair{cause_economic, "nothing breaks, but the cost would not fall"},
        {cause_unneeded, "nothing breaks, and the cost would fall"},
        {cause_unexamined,
         "the oracles could not be asked in the time set aside for the report"}}) {
    if (std::ranges::count(data.causes, cause) > 0) {
      caption += fmt::format(" “{}”: {}.", cause, meaning);
    }
  }
  if (data.stride > 1) {
    caption += fmt::format(" One step in {} was tried.", data.stride);
  }
  page.figure("reasons", "Which constraint keeps each generator running", caption,
              [&](Svg& svg) { draw_reasons(svg, data, units); });
  page.folded("Steps and elements", [&] { page.table(table); });
}

}  // namespace gridbrace::report
