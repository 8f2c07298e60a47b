#include "oracle/disk_cache.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "support/file_contents.hpp"
#include "support/input_files.hpp"
#include "support/log.hpp"
#include "support/output_files.hpp"

namespace gridbrace {
namespace {

namespace fs = std::filesystem;

/// Lists the files that the oracle named only while it worked, so that the next run knows them.
constexpr const char* file_list_name = "/files.txt";
constexpr std::string_view file_list_format = "gridbrace-answer-files/1";
constexpr double refresh_seconds = 1;

/// Collects values so that different sequences give different bytes.
class Digest {
 public:
  void add(std::string_view text) { bytes_ += fmt::format("{}:{}", text.size(), text); }
  template <class Value>
  void add_array(const Value* values, size_t count) {
    add({reinterpret_cast<const char*>(values), values != nullptr ? count * sizeof(Value) : 0});
  }
  void add_entry(const gb_entry& entry) {
    add(fmt::format("{} {}", entry.name, entry.count));
    add_array(entry.numbers, entry.count);
    add_array(entry.row_starts, entry.row_count + 1);
    for (size_t i = 0; entry.texts != nullptr && i < entry.count; ++i) {
      add(entry.texts[i]);
    }
  }
  [[nodiscard]] Fingerprint value() const { return fingerprint(bytes_); }

 private:
  std::string bytes_;
};

/// A library stays loaded, so later runs of this process do not see it being rebuilt.
std::string hash_of_library(const std::string& path) {
  static std::mutex mutex;
  static std::map<std::string, std::string> hashes;
  const std::lock_guard lock(mutex);
  std::string& hash = hashes[path];
  return hash.empty() ? hash = hash_of_file(path) : hash;
}

/// The path itself, or the files below it apart from those of the cache.
std::vector<std::string> files_at(const std::string& path, const std::string& cache_directory) {
  std::error_code ignored;
  return fs::is_directory(path, ignored) ? files_below(path, cache_directory) : std::vector{path};
}

/// By the time of the last status change, which no editor or copy can set back.
bool changed_since(const std::string& path, WallTime then) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) {
    return false;
  }
  const auto changed = std::chrono::system_clock::from_time_t(status.st_ctim.tv_sec) +
                       std::chrono::nanoseconds(status.st_ctim.tv_nsec);
  return changed > then && changed <= std::chrono::system_clock::now();
}

std::vector<std::string> read_file_list(const std::string& path) {
  std::ifstream file(path);
  std::vector<std::string> paths;
  std::string line;
  if (std::getline(file, line) && line == file_list_format) {
    while (std::getline(file, line)) {
      paths.push_back(line);
    }
  }
  return paths;
}

}  // namespace

DiskCache::DiskCache(const std::string& directory, const Host& host, const Instance& oracle,
                     const gb_oracle_info& info, WallTime created)
    : directory_(directory),
      oracle_(oracle),
      extension_(oracle.library().extension<gb_cache_extension>(GB_EXTENSION_CACHE)),
      created_(created) {
  Digest digest;
  const gb_table& grid_case = *host.setup().grid_case;
  for (const gb_entry& entry : std::span(grid_case.entries, grid_case.count)) {
    digest.add_entry(entry);
  }
  digest.add(oracle.library().name());
  digest.add(oracle.library().descriptor->version);
  digest.add_array(info.reads_column, host.layout().width);
  for (const gb_constraint& constraint : std::span(info.constraints, info.constraint_count)) {
    digest.add(fmt::format("{}\n{}\n{}", constraint.kind, constraint.element, constraint.scenario));
  }
  for (const std::string& text : declared("version")) {
    digest.add(text);
  }

  std::vector<std::string> paths = declared("files");
  const std::vector<std::string> neutral = declared("neutral_options");
  for (const OptionValue& option : oracle.choice().options) {
    if (std::find(neutral.begin(), neutral.end(), option.declared->name) != neutral.end()) {
      continue;
    }
    digest.add(fmt::format("{} {}", option.declared->name, option.texts.size()));
    digest.add_array(option.numbers.data(), option.numbers.size());
    for (const std::string& text : option.texts) {
      digest.add(text);
      std::error_code ignored;
      const fs::path path = fs::path(oracle.choice().directory) / text;
      if ((option.declared->type == GB_OPTION_PATH && !text.empty()) ||
          fs::is_regular_file(path, ignored)) {
        paths.push_back(path);
      }
    }
  }
  digest.add(hash_of_library(oracle.library().path));
  depend_on(paths);
  digest.add_array(&files_hash_, 1);
  identity_ = digest.value();

  folder_ = fmt::format("{}/{}-{:016x}", directory, oracle.library().name(), identity_.low);
  depend_on(read_file_list(folder_ + file_list_name));
  store_.emplace(folder_).refresh();
}

DiskCache::~DiskCache() {
  if (found_count_ > 0) {
    log(LogLevel::info, fmt::format("{}: {} answers came from the cache {}",
                                    oracle_.library().name(), found_count_, display_path(folder_)));
  }
}

std::vector<std::string> DiskCache::declared(const char* entry) const {
  const gb_table* table = nullptr;
  if (extension_ != nullptr && extension_->dependencies != nullptr) {
    oracle_.call(extension_->dependencies, &table);
  }
  return TableView(table).has(entry) ? TableView(table).texts(entry) : std::vector<std::string>{};
}

bool DiskCache::depend_on(const std::vector<std::string>& paths) {
  const size_t known = named_paths_.size();
  for (const std::string& path : paths) {
    if (!named_paths_.insert(path).second) {
      continue;
    }
    for (const std::string& file : files_at(path, directory_)) {
      if (!hash_by_file_.contains(file)) {
        hash_by_file_[file] = hash_of_file(file);
      }
    }
  }
  if (named_paths_.size() == known) {
    return false;
  }
  Digest digest;
  for (const auto& [file, hash] : hash_by_file_) {
    digest.add(file);
    digest.add(hash);
  }
  files_hash_ = digest.value();
  return true;
}

/// If the list is lost, or another run's replaces it, keys differ: a miss, never a stale answer.
void DiskCache::adopt_late_files() {
  if (!depend_on(declared("files"))) {
    return;
  }
  depend_on(read_file_list(folder_ + file_list_name));
  std::string list = fmt::format("{}\n", file_list_format);
  for (const std::string& path : named_paths_) {
    list += path + "\n";
  }
  try {
    write_file(folder_ + file_list_name, list);
  } catch (const InputError& failure) {
    log(LogLevel::warning, failure.what());
  }
}

bool DiskCache::files_are_unchanged() {
  for (const auto& [file, hash] : hash_by_file_) {
    if (changed_since(file, created_)) {
      log(LogLevel::warning,
          fmt::format("{} changed during the run, so no more answers of {} are cached.",
                      display_path(file), oracle_.library().name()));
      return false;
    }
  }
  return true;
}

Fingerprint DiskCache::key_of(const Fingerprint& question) const {
  const std::array parts{identity_, files_hash_, question};
  return fingerprint({reinterpret_cast<const char*>(parts.data()), sizeof parts});
}

std::optional<std::vector<double>> DiskCache::find(const Fingerprint& question) {
  const std::lock_guard lock(mutex_);
  if (since_refresh_.seconds() > refresh_seconds) {
    store_->refresh();
    since_refresh_ = {};
  }
  auto values = store_->find(key_of(question));
  found_count_ += values ? 1 : 0;
  return values;
}

void DiskCache::add(const Fingerprint& question, std::span<const double> values) {
  const std::lock_guard lock(mutex_);
  if (may_add_) {
    adopt_late_files();
    may_add_ = files_are_unchanged();
  }
  if (may_add_) {
    store_->add(key_of(question), values);
  }
}

void DiskCache::evaluate_and_add(const gb_points& points, std::span<const Fingerprint> keys,
                                 std::span<double> values) {
  const size_t count = values.size() / points.count;
  std::exception_ptr failure;
  auto keep = [&](size_t point) noexcept {
    try {
      if (point >= points.count) {
        oracle_.reject(fmt::format("reported point {} of a batch of {}", point, points.count));
      }
      const auto row = values.subspan(point * count, count);
      if (std::all_of(row.begin(), row.end(), [](double value) { return std::isfinite(value); })) {
        add(keys[point], row);
      }
    } catch (...) {  // it must not cross the plugin
      failure = std::current_exception();
    }
  };
  if (reports_each_point()) {
    const gb_point_done done = [](void* context, size_t point) {
      (*static_cast<decltype(keep)*>(context))(point);
    };
    oracle_.call(extension_->evaluate_reporting, &points, values.data(), done, &keep);
  } else {
    oracle_.call(oracle_.library().vtable<gb_oracle_vtable>().evaluate, &points, values.data());
    for (size_t point = 0; point < points.count; ++point) {
      keep(point);
    }
  }
  if (failure) {
    std::rethrow_exception(failure);
  }
}

}  // namespace gridbrace
