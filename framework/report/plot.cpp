#include "report/plot.hpp"

#include <algorithm>
#include <cmath>

#include "report/markup.hpp"

namespace gridbrace::report {
namespace {

constexpr double tick_size = 11;
/// Beyond this, spans and products could overflow.
constexpr double largest_value = 1e100;

/// The least of 1, 2 and 5 times a power of ten that is at least `min`.
double round_interval(double min) {
  const double power = std::pow(10, std::floor(std::log10(min)));
  const double ratio = min / power * (1 - 1e-9);
  return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

std::string tick_text(const Axis& axis, double tick) {
  const double largest = axis.logarithmic ? tick : std::max(-axis.low, axis.high);
  if (tick != 0 && largest >= 1e5 && largest < 1e12) {
    return largest < 1e6   ? significant(tick / 1e3, 5) + "k"
           : largest < 1e9 ? significant(tick / 1e6, 5) + "M"
                           : significant(tick / 1e9, 5) + "G";
  }
  const double interval = axis.ticks.size() > 1 ? axis.ticks[1] - axis.ticks[0] : 1;
  if (largest >= 1e5 || interval < 0.99e-4) {
    return significant(tick);
  }
  return fixed(tick, std::max(0, static_cast<int>(std::ceil(-std::log10(interval) - 1e-6))));
}

/// Calls `visit(first, end)` for each stretch of indices that are all known.
void for_known_stretches(size_t count, auto is_known, auto visit) {
  for (size_t first = 0, end = 0; first < count; first = ++end) {
    while (end < count && is_known(end)) {
      ++end;
    }
    if (end > first) {
      visit(first, end);
    }
  }
}

/// The corners of the stairs from `first` to `end`, in pixels.
std::vector<std::pair<double, double>> corners(const Plot& plot, std::span<const double> values,
                                               size_t first, size_t end, double interval) {
  std::vector<std::pair<double, double>> points;
  for (size_t i = first; i < end; ++i) {
    const double y = plot.y(values[i]);
    if (i > first && points.back().second == y) {
      points.pop_back();
    } else {
      points.emplace_back(plot.x(static_cast<double>(i) * interval), y);
    }
    points.emplace_back(plot.x(static_cast<double>(i + 1) * interval), y);
  }
  return points;
}

void trace(Path& path, const std::vector<std::pair<double, double>>& points) {
  path.move(points.front().first, points.front().second);
  for (const auto& [x, y] : std::span(points).subspan(1)) {
    path.line(x, y);
  }
}

}  // namespace

Range& Range::add(double value) {
  if (std::abs(value) < largest_value) {
    low = std::fmin(low, value);
    high = std::fmax(high, value);
  }
  return *this;
}

Range& Range::add(std::span<const double> values) {
  for (const double value : values) {
    add(value);
  }
  return *this;
}

double Axis::share(double value) const {
  value = std::clamp(value, low, high);
  return logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
}

Axis linear_axis(std::string label, Range range, int intervals, double min_interval) {
  const double largest = range.empty() ? 0 : std::max(-range.low, range.high);
  if (largest < 1e-9) {
    range = {0, 1};
  } else if (const double lack = 0.005 * largest - (range.high - range.low); lack > 0) {
    range = {range.low - lack / 2, range.high + lack / 2};  // so that short numbers differ
  }
  const double interval =
      round_interval(std::max((range.high - range.low) / (intervals + 1), min_interval));
  const double first = std::floor(range.low / interval + 1e-6);
  const double last = std::max(std::ceil(range.high / interval - 1e-6), first + 1);
  Axis axis{std::move(label), first * interval, last * interval};
  for (int i = 0; i <= last - first; ++i) {
    axis.ticks.push_back((first + i) * interval);
  }
  return axis;
}

Axis logarithmic_axis(std::string label, double high) {
  Axis axis{std::move(label), 1, 1, {1}, true};
  while (axis.high < std::min(high, 1e18) || axis.high == 1) {
    axis.ticks.push_back(axis.high *= 10);
  }
  return axis;
}

Axis time_axis(std::string label, double hours, int intervals) {
  const double min = hours / intervals;
  double interval = min > 24 ? 24 * round_interval(min / 24) : round_interval(min);
  for (const double usual : {24, 12, 6, 3, 2}) {
    interval = min > 1 && usual >= min ? usual : interval;
  }
  Axis axis{std::move(label), 0, hours};
  for (int i = 0; i * interval <= hours * (1 + 1e-9); ++i) {
    axis.ticks.push_back(i * interval);
  }
  return axis;
}

Plot::Plot(Svg& svg, const Box& box, Axis x, Axis y)
    : svg_(svg), box_(box), x_(std::move(x)), y_(std::move(y)) {
  Path grid;
  Path frame;
  frame.move(box.left, box.top).line(box.left, box.bottom).line(box.right, box.bottom);
  for (const double tick : y_.ticks) {
    grid.move(box.left, this->y(tick)).line(box.right, this->y(tick));
    frame.move(box.left - 3, this->y(tick)).line(box.left, this->y(tick));
  }
  for (const double tick : x_.ticks) {
    grid.move(this->x(tick), box.top).line(this->x(tick), box.bottom);
    frame.move(this->x(tick), box.bottom).line(this->x(tick), box.bottom + 3);
  }
  svg.stroke(grid, {colour::mist, 1});
  svg.stroke(frame, {colour::grey, 1});
  if (!x_.label.empty()) {
    draw_x_axis();
  }
  if (!y_.label.empty()) {
    draw_y_axis();
  }
}

void Plot::draw_x_axis() {
  double free_from = 0;
  for (size_t i = 0; i < x_.ticks.size(); ++i) {
    const double tick = x_.ticks[i];
    const std::string text = i < x_.tick_texts.size() ? x_.tick_texts[i] : tick_text(x_, tick);
    const double half = text_width(text, tick_size) / 2;
    if (x(tick) - half >= free_from && x(tick) + half <= svg_.width()) {
      svg_.text(x(tick), box_.bottom + 12, text,
                {.anchor = Anchor::middle, .size = tick_size, .role = "x-tick"});
      free_from = x(tick) + half + 6;
    }
  }
  const double middle = (box_.left + box_.right) / 2;
  svg_.text(middle, box_.bottom + 28, x_.label,
            {.anchor = Anchor::middle,
             .room = std::min(box_.width() + 16, 2 * (svg_.width() - middle)),
             .role = "x-label"});
}

void Plot::draw_y_axis() {
  const size_t every = box_.height() < 14.0 * static_cast<double>(y_.ticks.size() - 1) ? 2 : 1;
  for (size_t i = 0; i < y_.ticks.size(); i += every) {
    svg_.text(box_.left - 6, y(y_.ticks[i]), tick_text(y_, y_.ticks[i]),
              {Anchor::end, axis_width - 22, tick_size, false, false, colour::ink, "y-tick"});
  }
  svg_.text(
      box_.left - axis_width + 8, (box_.top + box_.bottom) / 2, y_.label,
      {.anchor = Anchor::middle, .room = box_.height() + 14, .upright = true, .role = "y-label"});
}

Plot Plot::below(Svg& svg, double height, const Axis& x, const Axis& y) {
  const double top = svg.take(8 + height + (x.label.empty() ? 10 : axis_height)) + 8;
  return {svg, {axis_width, top, svg.width() - right_margin, top + height}, x, y};
}

Plot Plot::inset(const Box& box, const Axis& y) const {
  Plot part = *this;
  part.box_ = box;
  part.y_ = y;
  return part;
}

void Plot::stairs(std::span<const double> values, double interval, const Pen& pen,
                  std::string_view name) {
  Path path;
  for_known_stretches(
      values.size(), [&](size_t i) { return std::isfinite(values[i]); },
      [&](size_t first, size_t end) { trace(path, corners(*this, values, first, end, interval)); });
  svg_.stroke(path, pen, name);
}

void Plot::band(std::span<const double> low, std::span<const double> high, double interval,
                const Fill& fill, std::string_view name) {
  Path path;
  for_known_stretches(
      std::min(low.size(), high.size()), [&](size_t i) { return high[i] - low[i] > 1e-9; },
      [&](size_t first, size_t end) {
        auto points = corners(*this, high, first, end, interval);
        const auto back = corners(*this, low, first, end, interval);
        points.insert(points.end(), back.rbegin(), back.rend());
        trace(path, points);
        path.close();
      });
  svg_.fill(path, fill, name);
}

void Plot::level(double value, const Pen& pen, std::string_view name) {
  if (std::isfinite(value)) {
    svg_.stroke(Path().move(box_.left, y(value)).line(box_.right, y(value)), pen, name);
  }
}

void Plot::upright(double value, const Pen& pen) {
  svg_.stroke(Path().move(x(value), box_.top).line(x(value), box_.bottom), pen);
}

Plot plot_rows(Svg& svg, const std::vector<std::string>& names, double height, const Axis& x,
               double right, double left) {
  const double max_room = svg.width() * (svg.is_narrow() ? 0.36 : 0.28);
  double room = std::min(left - 10, max_room);
  for (const std::string& name : names) {
    room = std::clamp(text_width(name, 12), room, max_room);
  }
  const double all = height * static_cast<double>(names.size());
  const double top = svg.take(4 + all + axis_height) + 4;
  for (double y = top + height / 2; const std::string& name : names) {
    svg.text(room + 4, y, name, {.anchor = Anchor::end, .room = room});
    y += height;
  }
  return {svg, {room + 10, top, svg.width() - std::max(right, right_margin), top + all}, x, {}};
}

void draw_bars(Svg& svg, const std::vector<Bar>& bars, const std::string& axis_label,
               const Fill& fill, double left) {
  constexpr double height = 20;
  std::vector<std::string> names;
  Range range{0, 0};
  double remark_width = 0;
  for (const Bar& bar : bars) {
    names.push_back(bar.label);
    range.add(bar.value);
    remark_width = std::clamp(text_width(bar.remark, tick_size), remark_width, svg.width() / 4);
  }
  const Plot plot =
      plot_rows(svg, names, height, linear_axis(axis_label, range, svg.is_narrow() ? 3 : 6),
                std::max(remark_width + 8, 56.0), left);
  for (double y = plot.box().top + height / 2; const Bar& bar : bars) {
    const double end = plot.x(std::isfinite(bar.value) ? bar.value : 0);
    svg.fill(Path().box({plot.x(0), y - 6.5, end, y + 6.5}), fill, bar.label);
    svg.text(std::max(end, plot.x(0)) + 5, y, bar.remark,
             {.room = remark_width, .size = tick_size});
    y += height;
  }
}

std::vector<Plot> plot_panels(Svg& svg, const std::vector<std::string>& titles, const Axis& x,
                              const Axis& y) {
  constexpr double gap = 22;
  constexpr double height = 100;
  const size_t count = titles.size();
  const size_t wide_columns = count % 3 == 0 ? 3 : count % 5 == 0 ? 5 : 4;  // for full rows
  const size_t columns = std::min(count, svg.is_narrow() ? 2 : wide_columns);
  const double pitch =
      (svg.width() - axis_width - right_margin + gap) / static_cast<double>(columns);
  std::vector<Plot> plots;
  double top = 0;
  for (size_t i = 0; i < count; ++i) {
    const size_t column = i % columns;
    if (column == 0) {
      // The lowest panel of a short column has its x axis in the empty place beneath it.
      top = svg.take(24 + height + (i + columns >= count ? axis_height : 8)) + 24;
    }
    const double left = axis_width + pitch * static_cast<double>(column);
    Axis own_x = x;
    Axis own_y = y;
    own_x.label = i + columns >= count ? x.label : "";
    own_y.label = column == 0 ? y.label : "";
    svg.text(left, top - 11, titles[i], {.room = pitch - 8, .size = tick_size, .bold = true});
    plots.emplace_back(svg, Box{left, top, left + pitch - gap, top + height}, own_x, own_y);
  }
  return plots;
}

}  // namespace gridbrace::report
