/// A folder of checksummed records, which any number of runs may read and add to at once.
///
/// Each run appends to a file of its own, so none needs a lock, and a kill can only tear the end of
/// a file that nobody will write to again. Trouble with the disk never fails a run: a record that
/// cannot be read is unknown, and one that cannot be written is dropped with a warning.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "support/hash.hpp"

namespace gridbrace {

class AnswerStore {
 public:
  explicit AnswerStore(std::string folder) : folder_(std::move(folder)) {}
  ~AnswerStore();
  AnswerStore(const AnswerStore&) = delete;
  AnswerStore& operator=(const AnswerStore&) = delete;

  /// Learns of the records that other runs have added since the last call.
  void refresh();
  [[nodiscard]] std::optional<std::vector<double>> find(const Fingerprint& key);
  /// For later runs, and those beside this one.
  void add(const Fingerprint& key, std::span<const double> values);

 private:
  struct Place {
    const std::string* file;
    uint64_t offset;
    uint32_t bytes;
  };

  void index_file(const std::string& path, uint64_t& indexed_bytes);
  [[nodiscard]] std::string read_at(const std::string& path, uint64_t offset, size_t bytes);
  /// Returns the cause of a failure, or "".
  [[nodiscard]] std::string append(std::string_view bytes);

  std::string folder_;
  std::map<std::string, uint64_t> indexed_bytes_;  ///< by file
  std::unordered_map<Fingerprint, Place, Fingerprint::Hash> places_;
  std::string read_path_;
  int reader_ = -1;
  int writer_ = -1;
  uint64_t written_bytes_ = 0;
  bool may_write_ = true;
};

}  // namespace gridbrace
