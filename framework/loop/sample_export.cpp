#include "loop/sample_export.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <gridbrace/balance.hpp>
#include <set>

#include "support/log.hpp"

namespace gridbrace {
namespace {

constexpr const char* samples_name = "samples.csv";
constexpr std::string_view leading_columns =
    "sample,iteration,origin,step,feasible,cost,violation,schedule_feasible,schedule_cost,"
    "schedule_violation";
constexpr size_t write_size_bytes = size_t{1} << 18;

/// A file of that name may be the user's own.
bool is_sample_export(const std::filesystem::path& path) {
  std::error_code ignored;
  std::string head(leading_columns.size(), '\0');
  if (std::filesystem::is_regular_file(path, ignored)) {
    std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head));
  }
  return head == leading_columns;
}

}  // namespace

SampleExport::SampleExport(std::string directory, const ExportRules& rules)
    : directory_(std::move(directory)), rules_(rules) {}

void SampleExport::start_loop(const Features& features, int first_step, const OracleSet& whole,
                              const OracleSet& own) {
  if (!rules_.samples) {
    return;
  }
  features_ = &features;
  first_step_ = first_step;
  if (!columns_) {
    columns_.emplace(rules_.constraints, whole.step_constraints(), whole.horizon_constraints());
    attempt([&] { file_.emplace(directory_, samples_name); });
    write_header();
  }
  columns_->set_window(own.horizon_constraints(), first_step, features.layout().steps);
}

void SampleExport::write_header() {
  std::vector<std::string> names;
  for (const gb_feature& feature : features_->all().first(features_->per_step())) {
    const std::string_view name = feature.name;
    names.emplace_back(name.substr(0, name.rfind('[')));
  }
  names.insert(names.end(), columns_->names().begin(), columns_->names().end());
  unwritten_ = leading_columns;
  std::set<std::string> taken;
  for (const std::string& name : names) {
    std::string unique = name;
    for (int number = 2; !taken.insert(unique).second; ++number) {
      unique = fmt::format("{} #{}", name, number);
    }
    unwritten_.append(",").append(csv_text(unique));
  }
  unwritten_ += '\n';
}

void SampleExport::add(std::span<const Sample> samples) {
  for (const Sample& sample : samples) {
    for (size_t at = 0; file_ && at < sample.step_values.size(); ++at) {
      add_row(sample, at, sample.step == GB_NO_STEP ? at : sample.step);
      if (unwritten_.size() >= write_size_bytes) {
        attempt([&] { file_->append(unwritten_); });
        unwritten_.clear();
      }
    }
    ++sample_number_;
  }
}

void SampleExport::add_row(const Sample& sample, size_t at, size_t step) {
  const bool is_schedule = sample.step == GB_NO_STEP;
  const ConstraintColumns::Row& row =
      columns_->row_of(sample.step_answers[at]->values,
                       is_schedule ? sample.horizon_answer->values : std::span<double>(), step);
  unwritten_ += fmt::format("{},{},{},{},{:d}", sample_number_, iteration_,
                            sample.origin == GB_FROM_MILP ? "milp" : "sampler", first_step_ + step,
                            row.violation == 0);
  add_cell(is_schedule ? sample.step_costs[step] : sample.cost);
  add_cell(row.violation);
  if (is_schedule) {
    add_cell(sample.feasible() ? 1 : 0);
    add_cell(sample.cost);
    add_cell(sample.violation);
  } else {
    unwritten_ += ",,,";
  }
  add_features(sample, step);
  for (const double value : row.values) {
    add_cell(value);
  }
  unwritten_ += '\n';
}

void SampleExport::add_features(const Sample& sample, size_t step) {
  const Features& features = *features_;
  if (sample.step == GB_NO_STEP) {
    for (size_t column = 0; column < features.per_step(); ++column) {
      add_cell(sample.features[features.index(step, column)]);
    }
    return;
  }
  // In the order of a step's features. The point comes first.
  for (const double value : sample.point) {
    add_cell(value);
  }
  const Layout& layout = features.layout();
  for (const double sign : {-1.0, 1.0}) {  // charge, then discharge
    for (size_t b = 0; b < layout.storages; ++b) {
      add_cell(std::max(0.0, sign * sample.point[layout.storage_mw(b)]));
    }
  }
  add_cell(running_capacity_mw(features.grid_case(), sample.point));
  add_cell(spinning_reserve_mw(features.grid_case(), step, sample.point));
}

/// With the fewest digits that read back as the same number. NaN leaves the cell empty.
void SampleExport::add_cell(double value) {
  std::array<char, 32> cell{','};
  char* end = cell.data() + 1;
  if (!std::isnan(value)) {
    end = std::to_chars(end, cell.data() + cell.size(), value + 0.0).ptr;
  }
  unwritten_.append(cell.data(), end);
}

void SampleExport::attempt(const std::function<void()>& write) {
  try {
    write();
  } catch (const InputError& failure) {
    file_.reset();  // which also makes room for the results
    log(LogLevel::warning, fmt::format("the samples are not exported: {}", failure.what()));
  }
}

void SampleExport::finish(FileSet& files) {
  if (file_) {
    attempt([&] {
      file_->append(unwritten_);
      files.add(*file_);
    });
  }
  if (!file_ && is_sample_export(std::filesystem::path(directory_) / samples_name)) {
    files.remove(samples_name);
  }
}

}  // namespace gridbrace
