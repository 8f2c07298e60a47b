/// A report under construction: its HTML, and its figures as files of their own.
#pragma once

#include <functional>

#include "report/svg.hpp"

namespace gridbrace::report {

/// How a file that gridbrace drew under this name can be told, within its first lines.
[[nodiscard]] std::string signature(std::string_view file_name);

struct Entry {
  Entry(std::string content, std::string target = {})
      : text(std::move(content)), link(std::move(target)) {}
  Entry(const char* content) : text(content) {}

  std::string text;
  std::string link;         ///< a path relative to the report
  std::string remark = {};  ///< in small print beneath the text
  bool is_alarm = false;

  [[nodiscard]] Entry with_remark(std::string small_print) && {
    remark = std::move(small_print);
    return std::move(*this);
  }
};

struct TextTable {
  std::vector<std::string> heads;
  size_t text_columns = 1;  ///< the rest hold numbers
  std::vector<std::vector<Entry>> rows = {};
};

/// A row for each time. It scrolls under its heads and beside its times, so any size fits a phone.
struct TimeTable {
  struct Column {
    std::string name;
    std::string quantity;
    std::vector<std::string> cells = {};
    bool is_consequence = false;  ///< of the setpoints, and so drawn fainter
  };

  std::vector<std::string> times;
  std::vector<Column> columns;
};

/// One of several things that the reader might do.
struct Choice {
  std::string text;
  std::string remark;
  std::string command;
};

struct Fact {
  std::string label;
  std::string value;
  std::string remark;
};

/// Every text is escaped here, so callers pass plain text only.
class Page {
 public:
  struct File {
    std::string name;  ///< relative to the report's folder
    std::string bytes;
  };

  Page(std::string title, std::string_view subtitle);

  /// What the reader must know before the verdict.
  void notice(std::string_view word, std::string_view sentence);
  void verdict(bool is_good, std::string_view word, std::string_view sentence);
  void facts(const std::vector<Fact>& facts);
  /// A heading over all the sections that follow.
  void part(std::string_view title);
  void section(std::string_view title);
  void subheading(std::string_view title);
  void paragraph(std::string_view text);
  /// A paragraph in small print.
  void note(std::string_view text);
  /// Text for a shell, never shortened, which one click selects.
  void command(std::string_view text);
  void choices(const std::vector<Choice>& choices);
  void list(const std::vector<std::string>& items, size_t max_shown);
  /// Lines that keep their indentation.
  void listing(const std::vector<std::string>& lines);
  void table(const TextTable& table);
  void time_table(const TimeTable& table);
  /// Calls `draw` for a wide drawing, which is also saved as figures/NAME.svg, and for a narrow
  /// one that phones show in its place.
  void figure(const std::string& name, std::string_view title, std::string_view caption,
              const std::function<void(Svg&)>& draw);
  /// What `fill` adds stays folded until the reader opens it.
  void folded(std::string_view summary, const std::function<void()>& fill, bool is_open = false);

  /// The figures, then report.html.
  [[nodiscard]] std::vector<File> finish();

 private:
  void heading(std::string_view title, bool is_part);

  std::string title_;
  std::string opening_;  ///< what comes before the list of sections
  std::string contents_;
  std::string body_;
  size_t sections_ = 0;
  int section_level_ = 2;  ///< of the heading elements
  std::vector<File> files_;
};

}  // namespace gridbrace::report
