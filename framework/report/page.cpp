#include "report/page.hpp"

#include <fmt/core.h>

#include "report/markup.hpp"
#include "support/text.hpp"

namespace gridbrace::report {
namespace {

constexpr double wide_pixels = 760;
constexpr double narrow_pixels = 350;
constexpr size_t max_sentence_length = 1200;
constexpr size_t longest_in_narrow_cell = 24;
constexpr size_t rows_without_scrolling = 24;
constexpr size_t columns_without_scrolling = 3;  ///< on a phone

constexpr std::string_view style_sheet = R"css(
*{box-sizing:border-box}
html{color-scheme:light;-webkit-text-size-adjust:100%}
body{margin:0 auto;padding:32px 20px 56px;max-width:840px;background:#fff;color:#1a1a1a;
font:15px/1.5 Helvetica,Arial,"Liberation Sans",sans-serif;overflow-wrap:anywhere}
h1{font-size:28px;line-height:1.2;margin:0}
h2,h3[id]{font-size:20px;margin:40px 0 12px;padding-top:14px;border-top:1px solid #ddd}
nav+h2{margin-top:16px}
h2.part{font-size:24px;margin-top:72px;border-top:4px solid}
h3,h4{font-size:15px;margin:24px 0 6px}
li{margin:4px 0}
ul,ol{padding-left:24px}
.note,li small,td small{font-size:13px;color:#555}
li small,td small{display:block;font-weight:400}
td small{font-size:12px;white-space:normal}
.alarm{color:#a84300;font-weight:700}
a{color:#005a8e}
.subtitle{margin:6px 0 20px;color:#555}
.notice{margin:0 0 8px;padding:12px 16px;border-left:6px solid #e69f00;background:#fdf5e3}
.verdict{margin:0;padding:12px 16px;border-left:6px solid #0072b2;background:#eaf4fa}
.verdict.bad{border-color:#d55e00;background:#fcefe5}
.verdict strong{display:block;font-size:20px}
dl{display:grid;grid-template-columns:repeat(auto-fit,minmax(150px,1fr));gap:12px;margin:16px 0}
dl div{padding:10px 14px;border:1px solid #ddd;border-radius:4px}
dt,dd small{display:block;font-size:13px;font-weight:400;line-height:1.35;color:#555}
dd{margin:0;font-size:21px;font-weight:700}
nav{display:flex;flex-wrap:wrap;gap:2px 16px;margin-top:20px;font-size:14px}
figure{margin:20px 0 28px;break-inside:avoid}
svg{display:block;width:100%;height:auto}
svg.narrow{display:none}
figcaption{margin-top:6px;font-size:13.5px;color:#444}
table{width:100%;margin:14px 0;border-collapse:collapse;font-size:13.5px;
font-variant-numeric:tabular-nums;border-top:1.5px solid;border-bottom:1.5px solid}
th,td{padding:4px 7px;text-align:left;vertical-align:top}
th{border-bottom:1px solid;vertical-align:bottom;overflow-wrap:normal}
td{min-width:5.5em}
tbody tr:nth-child(even){background:#f6f6f6}
.number{text-align:right;min-width:0}
td.number{white-space:nowrap}
details{margin:8px 0}
summary{cursor:pointer;color:#005a8e}
pre{margin:6px 0;padding:8px 12px;background:#f6f6f6;font-size:12.5px;white-space:pre-wrap}
pre.command{-webkit-user-select:all;user-select:all}
.scroll{margin:14px 0;max-height:740px;width:fit-content;max-width:100%;overflow:auto;
border-top:1.5px solid;border-bottom:1.5px solid;background:#fff}
.scroll table{width:auto;margin:0;border:0;border-collapse:separate;border-spacing:0}
.scroll th,.scroll td{padding:3px 9px;min-width:0;text-align:right;white-space:nowrap}
.scroll thead th{position:sticky;top:0;background:#fff;white-space:normal;min-width:4.6em}
.scroll th small{display:block;font-size:12px;font-weight:400;color:#555;white-space:nowrap}
.scroll tbody tr:nth-child(odd){background:#fff}
.scroll th:first-child{position:sticky;left:0;text-align:left;border-right:1px solid #ddd}
.scroll thead th:first-child{z-index:1}
.scroll tbody th{background:inherit;border-bottom:0}
.sideways{display:none}
.scroll .faint{color:#6b6b6b}
@media screen and (max-width:720px){
svg.wide{display:none}
svg.narrow{display:block;max-width:440px;margin:auto}
}
@media screen and (max-width:600px){
body{padding:20px 12px 40px}
h1{font-size:23px}
dl{grid-template-columns:1fr 1fr;gap:8px}
dl div{padding:8px 10px}
dd{font-size:19px}
.sideways{display:block}
.scroll th,.scroll td{padding:3px 6px}
.cards thead{display:none}
.cards,.cards tbody{display:block}
.cards tr{display:flex;flex-wrap:wrap;padding:6px 0}
.cards td{flex:1 0 30%;padding:2px 7px;text-align:left;white-space:normal}
.cards td.long{flex-basis:60%}
.cards td:first-child{flex-basis:100%;font-weight:700}
.cards td:not(:first-child)::before{content:attr(data-head);display:block;font-size:11.5px;color:#555;
font-weight:400}
}
@media print{nav{display:none}h2,h3{break-after:avoid}.scroll{max-height:none}}
)css";

/// Always a path below the report's folder, never a scheme or a host.
std::string address_of(std::string_view path) {
  std::string address = "./";
  for (const char letter : path) {
    const bool is_plain = is_letter(letter) || is_digit(letter) ||
                          std::string_view("/.-_").find(letter) != std::string_view::npos;
    address += is_plain ? std::string(1, letter)
                        : fmt::format("%{:02X}", static_cast<unsigned char>(letter));
  }
  return address;
}

std::string small_print(std::string_view text) {
  return text.empty() ? "" : fmt::format(" <small>{}</small>", escaped(text, 240));
}

std::string content_of(const Entry& entry) {
  const std::string text =
      !entry.link.empty()
          ? fmt::format("<a href=\"{}\">{}</a>", address_of(entry.link), escaped(entry.text))
      : entry.is_alarm ? fmt::format("<span class=\"alarm\">{}</span>", escaped(entry.text, 240))
                       : escaped(entry.text, 240);
  return text + small_print(entry.remark);
}

}  // namespace

std::string signature(std::string_view file_name) {
  return fmt::format("<!-- gridbrace-drawing/1 {} -->\n", file_name);
}

Page::Page(std::string title, std::string_view subtitle)
    : title_(std::move(title)),
      body_(fmt::format("<h1>{}</h1>\n<p class=\"subtitle\">{}</p>\n", escaped(title_),
                        escaped(subtitle, 400))) {}

void Page::notice(std::string_view word, std::string_view sentence) {
  body_ += fmt::format("<p class=\"notice\"><strong>{}.</strong> {}</p>\n", escaped(word),
                       escaped(sentence, max_sentence_length));
}

void Page::verdict(bool is_good, std::string_view word, std::string_view sentence) {
  body_ += fmt::format("<p class=\"verdict{}\"><strong>{}</strong> {}</p>\n", is_good ? "" : " bad",
                       escaped(word), escaped(sentence, max_sentence_length));
}

void Page::facts(const std::vector<Fact>& facts) {
  body_ += "<dl>\n";
  for (const auto& [label, value, remark] : facts) {
    body_ += fmt::format("<div><dt>{}</dt><dd>{} <small>{}</small></dd></div>\n", escaped(label),
                         escaped(value, 60), escaped(remark));
  }
  body_ += "</dl>\n";
}

void Page::heading(std::string_view title, bool is_part) {
  if (sections_++ == 0) {
    opening_.swap(body_);
  }
  // The list of sections stays short: it has a part, but not the sections within it.
  if (section_level_ == 2) {
    contents_ += fmt::format("<a href=\"#section-{}\">{}</a>\n", sections_, escaped(title));
  }
  body_ += fmt::format("<h{0} id=\"section-{1}\"{2}>{3}</h{0}>\n", section_level_, sections_,
                       is_part ? " class=\"part\"" : "", escaped(title));
}

void Page::part(std::string_view title) {
  section_level_ = 2;
  heading(title, true);
  section_level_ = 3;
}

void Page::section(std::string_view title) { heading(title, false); }

void Page::subheading(std::string_view title) {
  body_ += fmt::format("<h{0}>{1}</h{0}>\n", section_level_ + 1, escaped(title));
}

void Page::paragraph(std::string_view text) {
  body_ += fmt::format("<p>{}</p>\n", escaped(text, max_sentence_length));
}

void Page::note(std::string_view text) {
  body_ += fmt::format("<p class=\"note\">{}</p>\n", escaped(text, max_sentence_length));
}

void Page::command(std::string_view text) {
  body_ += fmt::format("<pre class=\"command\">{}</pre>\n", escaped(text, text.size()));
}

void Page::choices(const std::vector<Choice>& choices) {
  body_ += "<ol>\n";
  for (const Choice& choice : choices) {
    body_ += fmt::format("<li>{}{}\n", escaped(choice.text, max_sentence_length),
                         small_print(choice.remark));
    command(choice.command);
    body_ += "</li>\n";
  }
  body_ += "</ol>\n";
}

void Page::list(const std::vector<std::string>& items, size_t max_shown) {
  body_ += "<ul>\n";
  for (size_t i = 0; i < std::min(items.size(), max_shown); ++i) {
    body_ += fmt::format("<li>{}</li>\n", escaped(items[i], max_sentence_length));
  }
  if (items.size() > max_shown) {
    body_ += fmt::format("<li>and {} more</li>\n", items.size() - max_shown);
  }
  body_ += "</ul>\n";
}

void Page::listing(const std::vector<std::string>& lines) {
  body_ += "<pre>";
  for (const std::string& line : lines) {
    body_ += escaped(line, max_sentence_length) + "\n";
  }
  body_ += "</pre>\n";
}

void Page::table(const TextTable& table) {
  const auto class_of = [&](size_t column) {
    return column < table.text_columns ? "" : " class=\"number\"";
  };
  // On a phone, each row of a wide table becomes a card.
  const bool is_wide = table.heads.size() + table.text_columns > 5;
  body_ += is_wide ? "<table class=\"cards\"><thead><tr>" : "<table><thead><tr>";
  for (size_t column = 0; column < table.heads.size(); ++column) {
    body_ += fmt::format("<th{}>{}</th>", class_of(column), escaped(table.heads[column], 32));
  }
  body_ += "</tr></thead><tbody>\n";
  for (const std::vector<Entry>& row : table.rows) {
    body_ += "<tr>";
    for (size_t column = 0; column < row.size(); ++column) {
      const bool is_long =
          column < table.text_columns && row[column].text.size() > longest_in_narrow_cell;
      body_ += fmt::format(
          "<td{}{}>{}</td>", is_long ? " class=\"long\"" : class_of(column),
          is_wide ? fmt::format(" data-head=\"{}\"", escaped(table.heads.at(column), 32)) : "",
          content_of(row[column]));
    }
    body_ += "</tr>\n";
  }
  body_ += "</tbody></table>\n";
}

void Page::time_table(const TimeTable& table) {
  body_ += "<div class=\"scroll\" tabindex=\"0\"><table><thead><tr><th>Time</th>";
  for (const TimeTable::Column& column : table.columns) {
    body_ += fmt::format("<th>{}{}</th>", escaped(column.name, 48), small_print(column.quantity));
  }
  body_ += "</tr></thead><tbody>\n";
  for (size_t row = 0; row < table.times.size(); ++row) {
    body_ += fmt::format("<tr><th>{}", escaped(table.times[row]));
    // HTML lets cells go without end tags, which would be a third of a large table.
    for (const TimeTable::Column& column : table.columns) {
      body_ += column.is_consequence ? "<td class=faint>" : "<td>";
      body_ += escaped(column.cells.at(row));
    }
    body_ += "</tr>\n";
  }
  body_ += "</tbody></table></div>\n";
  // Phones show no scroll bar, and a table that is cut between two cells would pass for whole.
  if (table.columns.size() > columns_without_scrolling) {
    body_ += fmt::format("<p class=\"note sideways\">Scroll sideways for all {} columns.</p>\n",
                         table.columns.size());
  }
  if (table.times.size() > rows_without_scrolling) {
    note(fmt::format("This table scrolls. It has {} rows, up to {}.", table.times.size(),
                     table.times.back()));
  }
}

void Page::figure(const std::string& name, std::string_view title, std::string_view caption,
                  const std::function<void(Svg&)>& draw) {
  Svg wide(wide_pixels, name + "-wide");
  Svg narrow(narrow_pixels, name + "-narrow");
  draw(wide);
  draw(narrow);
  const std::string file_name = name + ".svg";
  files_.push_back(
      {fmt::format("figures/{}", file_name),
       fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}{}", signature(file_name),
                   wide.element(title, R"(xmlns="http://www.w3.org/2000/svg")"))});
  body_ += fmt::format(
      "<figure id=\"{}\">\n{}{}<figcaption><b>Figure {}. {}.</b> {} <code>{}</code></figcaption>"
      "</figure>\n",
      name, wide.element(title, R"(class="wide")"), narrow.element(title, R"(class="narrow")"),
      files_.size(), escaped(title, 240), escaped(caption, max_sentence_length),
      files_.back().name);
}

void Page::folded(std::string_view summary, const std::function<void()>& fill, bool is_open) {
  body_ +=
      fmt::format("<details{}><summary>{}</summary>\n", is_open ? " open" : "", escaped(summary));
  fill();
  body_ += "</details>\n";
}

std::vector<Page::File> Page::finish() {
  files_.push_back({"report.html", fmt::format(R"(<!DOCTYPE html>
{}<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{} · gridbrace</title>
<style>{}</style></head>
<body><main>
{}<nav>
{}</nav>
{}</main></body></html>
)",
                                               signature("report.html"), escaped(title_),
                                               style_sheet, opening_, contents_, body_)});
  return std::move(files_);
}

}  // namespace gridbrace::report
