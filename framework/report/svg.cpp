#include "report/svg.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/markup.hpp"

namespace gridbrace::report {
namespace {

constexpr std::array<std::string_view, distinct_styles> series_colours{
    colour::blue, colour::orange, colour::green, colour::purple, colour::sky, colour::red};

/// On a tile of 6 by 6, in the order of Hatch.
constexpr std::array<std::string_view, 7> hatch_paths{"",
                                                      "M-1 1l2-2M0 6l6-6M5 7l2-2",
                                                      "M2.4 3a.6 .6 0 1 0 1.2 0a.6 .6 0 1 0-1.2 0",
                                                      "M-1 5l2 2M0 0l6 6M5-1l2 2",
                                                      "M0 3h6",
                                                      "M0 6l6-6M0 0l6 6",
                                                      "M3 0v6"};

double rounded(double pixels) {
  return std::isfinite(pixels) ? std::round(std::clamp(pixels, -1e6, 1e6) * 10) / 10 + 0.0 : 0;
}

}  // namespace

Fill nth_fill(size_t index) {
  return {series_colours.at(index % distinct_styles),
          static_cast<Hatch>((index + index / distinct_styles * 2) % distinct_styles)};
}

Pen nth_pen(size_t index) {
  constexpr std::array<std::string_view, distinct_styles> dashes{"",        "6 3",  "2 2",
                                                                 "8 3 2 3", "12 3", "4 2 1 2 1 2"};
  return {series_colours.at(index % distinct_styles), 1.8, dashes.at(index % distinct_styles)};
}

void Path::add(char command, double x, double y) {
  data_ += fmt::format("{}{} {}", command, rounded(x), rounded(y));
}

Path& Path::move(double x, double y) {
  add('M', x, y);
  return *this;
}

Path& Path::line(double x, double y) {
  add(data_.empty() ? 'M' : 'L', x, y);
  return *this;
}

Path& Path::curve(double via_x, double via_y, double x, double y) {
  add('Q', via_x, via_y);
  add(' ', x, y);
  return *this;
}

Path& Path::close() {
  data_ += data_.empty() ? "" : "Z";
  return *this;
}

Path& Path::box(const Box& box) {
  move(box.left, box.top).line(box.right, box.top).line(box.right, box.bottom);
  return line(box.left, box.bottom).close();
}

Path& Path::marker(Marker marker, double x, double y, double radius) {
  const double far = 1.3 * radius;
  switch (marker) {
    case Marker::square:
      return box({x - radius, y - radius, x + radius, y + radius});
    case Marker::triangle:
      return move(x, y - far).line(x + far, y + radius).line(x - far, y + radius).close();
    case Marker::diamond:
      return move(x, y - far).line(x + far, y).line(x, y + far).line(x - far, y).close();
    case Marker::cross:
      move(x - radius, y - radius).line(x + radius, y + radius);
      return move(x - radius, y + radius).line(x + radius, y - radius);
    default:
      move(x - radius, y);
      data_ += fmt::format("a{0} {0} 0 1 0 {1} 0a{0} {0} 0 1 0-{1} 0", rounded(radius),
                           2 * rounded(radius));
      return *this;
  }
}

double Svg::take(double height) {
  height_ += height;
  return height_ - height;
}

void Svg::text(double x, double y, std::string_view text, const TextStyle& style) {
  const double baseline = 0.35 * style.size;
  body_ += style.upright ? fmt::format(R"svg(<text transform="translate({} {}) rotate(-90)")svg",
                                       rounded(x + baseline), rounded(y))
                         : fmt::format(R"(<text x="{}" y="{}")", rounded(x), rounded(y + baseline));
  const auto add = [this](bool wanted, std::string_view name, const auto& value) {
    body_ += wanted ? fmt::format(R"( {}="{}")", name, value) : "";
  };
  add(style.anchor != Anchor::start, "text-anchor", style.anchor == Anchor::end ? "end" : "middle");
  add(true, "font-size", style.size);
  add(style.bold, "font-weight", "bold");
  add(true, "fill", style.colour);
  add(!style.role.empty(), "class", style.role);
  body_ += fmt::format(">{}</text>\n", escaped(fitted(text, style.room, style.size, style.bold)));
}

void Svg::shape(const Path& path, std::string_view attributes, std::string_view name) {
  if (!path.data().empty()) {
    body_ += fmt::format(R"(<path d="{}" {})", path.data(), attributes);
    body_ += name.empty() ? "/>\n" : fmt::format("><title>{}</title></path>\n", escaped(name));
  }
}

void Svg::fill(const Path& path, const Fill& fill, std::string_view name) {
  shape(path,
        fmt::format(R"(fill="{}"{})", fill.colour,
                    fill.opacity < 1 ? fmt::format(R"( fill-opacity="{}")", fill.opacity) : ""),
        name);
  if (fill.hatch != Hatch::none) {
    hatches_.insert(fill.hatch);
    shape(path,
          fmt::format(R"svg(fill="url(#{}-{})" pointer-events="none")svg", id_,
                      static_cast<int>(fill.hatch)),
          {});
  }
}

void Svg::stroke(const Path& path, const Pen& pen, std::string_view name) {
  shape(path,
        fmt::format(R"(fill="none" stroke="{}" stroke-width="{}"{})", pen.colour, pen.width,
                    !pen.dash.empty() ? fmt::format(R"( stroke-dasharray="{}")", pen.dash)
                    : pen.width > 4   ? R"( stroke-linecap="round")"
                                      : ""),
        name);
}

void Svg::mark(Marker marker, double x, double y, std::string_view colour, double radius,
               std::string_view name) {
  Path path;
  path.marker(marker, x, y, radius);
  if (marker == Marker::cross || marker == Marker::ring) {
    stroke(path, {colour, 1.6}, name);
  } else {
    shape(path, fmt::format(R"(fill="{}" stroke="#fff" stroke-width="0.7")", colour), name);
  }
}

void Svg::legend(const std::vector<Key>& keys, double left) {
  constexpr double line_height = 18;
  constexpr double gap = 14;
  left = is_narrow() ? 4 : left;
  double x = width_;
  double y = 0;
  for (const Key& key : keys) {
    const double sample = key.pen.colour.empty() ? 14 : 24;
    const double room = std::min(text_width(key.label, 12), width_ - left - sample - 10);
    if (x + sample + 10 + room > width_) {
      x = left;
      y = take(line_height) + line_height / 2;
    }
    if (!key.fill.colour.empty()) {
      fill(Path().box({x, y - 6, x + sample, y + 6}), key.fill);
    }
    if (!key.pen.colour.empty()) {
      stroke(Path().move(x, y).line(x + sample, y), key.pen);
    }
    if (key.marker != Marker::none) {
      mark(key.marker, x + sample / 2, y, key.marker_colour, 4.2);
    }
    text(x + sample + 5, y, key.label, {.room = room});
    x += sample + 5 + room + gap;
  }
  take(4);
}

void Svg::heading(std::string_view text) {
  this->text(4, take(22) + 11, text, {.room = width_ - 8, .bold = true});
}

std::string Svg::element(std::string_view title, std::string_view attributes) const {
  std::string patterns;
  for (const Hatch hatch : hatches_) {
    patterns +=
        fmt::format(R"(<pattern id="{}-{}" width="6" height="6" patternUnits="userSpaceOnUse">)"
                    R"(<path d="{}" fill="none" stroke="#fff" stroke-opacity="0.6"/></pattern>)",
                    id_, static_cast<int>(hatch), hatch_paths.at(static_cast<size_t>(hatch)));
  }
  return fmt::format(
      R"(<svg {0} width="{1}" height="{2}" viewBox="0 0 {1} {2}" role="img" )"
      R"(font-family="Helvetica, Arial, 'Liberation Sans', sans-serif" stroke-linejoin="round">)"
      R"(<title>{3}</title><defs>{4}</defs><rect width="{1}" height="{2}" fill="#fff"/>)"
      "\n{5}</svg>\n",
      attributes, width_, std::ceil(height_ + 4), escaped(title), patterns, body_);
}

}  // namespace gridbrace::report
