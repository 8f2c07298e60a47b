/// An oracle's answers from other runs, served only while all that they depend on is unchanged.
#pragma once

#include <gridbrace/cache.h>

#include <chrono>
#include <mutex>
#include <set>

#include "host/host.hpp"
#include "oracle/answer_store.hpp"

namespace gridbrace {

using WallTime = std::chrono::system_clock::time_point;

class DiskCache {
 public:
  /// `created` is a time before the oracle could read any file.
  DiskCache(const std::string& directory, const Host& host, const Instance& oracle,
            const gb_oracle_info& info, WallTime created);
  ~DiskCache();
  DiskCache(const DiskCache&) = delete;
  DiskCache& operator=(const DiskCache&) = delete;

  /// Whether answers are stored one by one, however large the batch.
  [[nodiscard]] bool reports_each_point() const {
    return extension_ != nullptr && extension_->evaluate_reporting != nullptr;
  }

  // These may be called from any thread.

  /// Has the oracle write a row of values per point, and stores each finite row under its key.
  void evaluate_and_add(const gb_points& points, std::span<const Fingerprint> keys,
                        std::span<double> values);
  [[nodiscard]] std::optional<std::vector<double>> find(const Fingerprint& question);
  void add(const Fingerprint& question, std::span<const double> values);

 private:
  /// One entry of the oracle's own table of dependencies.
  [[nodiscard]] std::vector<std::string> declared(const char* entry) const;
  /// Makes these files' content a part of all keys from now on. Returns whether any was new.
  bool depend_on(const std::vector<std::string>& paths);
  void adopt_late_files();
  [[nodiscard]] bool files_are_unchanged();
  [[nodiscard]] Fingerprint key_of(const Fingerprint& question) const;

  std::string directory_;
  const Instance& oracle_;
  const gb_cache_extension* extension_;
  WallTime created_;
  std::mutex mutex_;
  std::set<std::string> named_paths_;
  std::map<std::string, std::string> hash_by_file_;
  Fingerprint identity_;  ///< of the case, the oracle, its options and the files known at the start
  Fingerprint files_hash_;
  std::string folder_;
  std::optional<AnswerStore> store_;
  Stopwatch since_refresh_;
  bool may_add_ = true;
  int64_t found_count_ = 0;
};

}  // namespace gridbrace
