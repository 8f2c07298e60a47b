#include "report/report.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "report/experiment_page.hpp"
#include "report/experiment_tables.hpp"
#include "report/run_page.hpp"
#include "support/input_files.hpp"
#include "support/output_files.hpp"

namespace gridbrace {
namespace {

namespace fs = std::filesystem;

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

/// A copy under another name is the user's, as its signature has the old name.
bool was_drawn_here(const fs::path& path) {
  std::error_code ignored;
  std::string head(256, '\0');
  if (fs::is_regular_file(fs::symlink_status(path, ignored))) {
    std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head));
  }
  return head.find(report::signature(path.filename().string())) != std::string::npos;
}

std::vector<std::string> drawn_files(const fs::path& directory) {
  std::vector<std::string> names;
  if (was_drawn_here(directory / "report.html")) {
    names.emplace_back("report.html");
  }
  std::error_code failure;
  for (fs::directory_iterator entry(directory / "figures", failure);
       !failure && entry != fs::directory_iterator(); entry.increment(failure)) {
    if (was_drawn_here(entry->path())) {
      names.push_back(fs::path("figures") / entry->path().filename());
    }
  }
  return names;
}

std::vector<report::Page::File> draw(const fs::path& directory) {
  if (holds_experiment(directory)) {
    return report::study::experiment_report(directory);
  }
  if (!is_there(directory / "result.json")) {
    throw InputError({display_path(directory)},
                     is_there(directory) ? "it holds neither result.json nor experiment.json."
                                         : "there is no such folder.",
                     R"(Name the folder that "run" or "experiment" wrote with --out.)");
  }
  const fs::path data = directory / report_data_name;
  return report::run_page(report::read_run_summary(directory / "result.json"),
                          is_there(data) ? report::read_run_data(data) : report::RunData{})
      .finish();
}

}  // namespace

bool holds_experiment(const std::string& directory) {
  return is_there(fs::path(directory) / "experiment.json");
}

void write_report(const std::string& directory) {
  const std::vector<report::Page::File> drawn = draw(directory);
  FileSet files(directory);
  for (const std::string& name : drawn_files(directory)) {
    if (std::ranges::count(drawn, name, &report::Page::File::name) == 0) {
      files.remove(name);
    }
  }
  for (const auto& [name, bytes] : drawn) {
    files.add(name, bytes, Durability::cached);
  }
  files.commit();
}

void remove_report(const std::string& directory) {
  std::vector<std::string> names = drawn_files(directory);
  names.emplace_back(report_data_name);
  if (holds_experiment(directory)) {
    const auto& tables = report::study::comparison_table_names;
    names.insert(names.end(), tables.begin(), tables.end());
  }
  for (const std::string& name : names) {
    unlink((fs::path(directory) / name).c_str());
  }
}

}  // namespace gridbrace
