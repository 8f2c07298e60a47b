#include "oracle/answer_store.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <random>

#include "support/input_files.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

namespace fs = std::filesystem;

// A file is this heading, then records: a Head, its values as doubles, and a checksum of both.
// Numbers have the machine's byte order; another machine's records fail the marker and are ignored.
constexpr std::string_view heading = "gridbrace-answers/1\n\n\n\n\n";
constexpr uint32_t record_marker = 0x41424701;
constexpr size_t word_bytes = 8;
static_assert(heading.size() % word_bytes == 0);

struct Head {
  uint32_t marker = record_marker;
  uint32_t value_count = 0;
  Fingerprint key;
};

constexpr size_t max_record_bytes = size_t{8} << 20U;
constexpr uint64_t max_file_bytes = uint64_t{4} << 30U;
/// Each takes a checksum of up to a record's size to detect. After so many, the rest of a file is
/// passed over.
constexpr size_t max_damaged_records = 100;
constexpr size_t max_indexed_records = 4'000'000;
/// Left free for the run's results.
constexpr uint64_t spare_disk_bytes = uint64_t{16} << 20U;

size_t record_bytes(size_t value_count) { return sizeof(Head) + (value_count + 1) * word_bytes; }

bool starts_with_marker(std::string_view bytes) {
  return bytes.starts_with({reinterpret_cast<const char*>(&record_marker), sizeof record_marker});
}

/// The head of the record that starts these bytes, if it is whole and undamaged.
std::optional<Head> valid_head(std::string_view bytes) {
  Head head;
  if (bytes.size() < sizeof head) {
    return std::nullopt;
  }
  std::memcpy(&head, bytes.data(), sizeof head);
  const size_t size = record_bytes(head.value_count);
  if (head.marker != record_marker || size > std::min(bytes.size(), max_record_bytes)) {
    return std::nullopt;
  }
  uint64_t checksum = 0;
  std::memcpy(&checksum, bytes.data() + size - word_bytes, word_bytes);
  return fingerprint(bytes.substr(0, size - word_bytes)).low == checksum ? std::optional(head)
                                                                         : std::nullopt;
}

void close_file(int& file) {
  if (file >= 0) {
    close(file);
  }
  file = -1;
}

}  // namespace

AnswerStore::~AnswerStore() {
  close_file(reader_);
  close_file(writer_);
}

std::string AnswerStore::read_at(const std::string& path, uint64_t offset, size_t bytes) {
  if (path != read_path_ || reader_ < 0) {
    close_file(reader_);
    reader_ = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    read_path_ = path;
  }
  std::string text(bytes, '\0');
  const ssize_t size = pread(reader_, text.data(), bytes, static_cast<off_t>(offset));
  text.resize(static_cast<size_t>(std::max<ssize_t>(size, 0)));
  return text;
}

void AnswerStore::refresh() {
  std::error_code failure;
  for (fs::directory_iterator entry(folder_, failure), end; !failure && entry != end;
       entry.increment(failure)) {
    if (entry->path().extension() == ".answers") {
      auto& [path, indexed_bytes] = *indexed_bytes_.try_emplace(entry->path()).first;
      index_file(path, indexed_bytes);
    }
  }
}

void AnswerStore::index_file(const std::string& path, uint64_t& indexed_bytes) {
  std::error_code failure;
  const uint64_t size = fs::file_size(path, failure);
  if (failure || (indexed_bytes == 0 && read_at(path, 0, heading.size()) != heading)) {
    return;
  }
  indexed_bytes = std::max<uint64_t>(indexed_bytes, heading.size());
  size_t damaged = 0;
  for (uint64_t start = indexed_bytes; start < size && places_.size() < max_indexed_records;) {
    // A record that starts in the first half of a block ends within the block.
    const std::string block = read_at(path, start, std::min(size - start, 2 * max_record_bytes));
    size_t at = 0;
    while (at < std::min(block.size(), max_record_bytes)) {
      const std::optional<Head> head = valid_head(std::string_view(block).substr(at));
      const size_t bytes = head ? record_bytes(head->value_count) : word_bytes;
      if (head) {
        places_[head->key] = {&path, start + at, static_cast<uint32_t>(bytes)};
        indexed_bytes = start + at + bytes;  // what follows may still be being written
      } else if (starts_with_marker(std::string_view(block).substr(at)) &&
                 ++damaged > max_damaged_records) {
        return;
      }
      at += bytes;
    }
    start = block.empty() ? size : start + at;
  }
}

std::optional<std::vector<double>> AnswerStore::find(const Fingerprint& key) {
  const auto found = places_.find(key);
  if (found == places_.end()) {
    return std::nullopt;
  }
  const Place& place = found->second;
  const std::string record = read_at(*place.file, place.offset, place.bytes);
  const std::optional<Head> head = valid_head(record);
  if (!head || head->key != key) {
    return std::nullopt;
  }
  std::vector<double> values(head->value_count);
  record.copy(reinterpret_cast<char*>(values.data()), values.size() * word_bytes, sizeof(Head));
  return values;
}

void AnswerStore::add(const Fingerprint& key, std::span<const double> values) {
  if (!may_write_ || record_bytes(values.size()) > max_record_bytes) {
    return;
  }
  const Head head{.value_count = static_cast<uint32_t>(values.size()), .key = key};
  std::string record(reinterpret_cast<const char*>(&head), sizeof head);
  record.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
  const uint64_t checksum = fingerprint(record).low;
  record.append(reinterpret_cast<const char*>(&checksum), sizeof checksum);
  const std::string why_not = append(written_bytes_ == 0 ? std::string(heading) + record : record);
  if (!why_not.empty()) {
    may_write_ = false;
    log(LogLevel::warning, fmt::format("the cache {} takes no more answers: {}. The run goes on.",
                                       display_path(folder_), why_not));
  }
}

std::string AnswerStore::append(std::string_view bytes) {
  if (writer_ < 0) {
    std::error_code ignored;
    fs::create_directories(folder_, ignored);
    std::random_device random;
    const std::string path = fmt::format("{}/{:08x}{:08x}.answers", folder_, random(), random());
    writer_ = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (writer_ < 0) {
      return std::strerror(errno);
    }
  }
  // Writing past the user's limit would raise SIGXFSZ.
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_FSIZE, &limit);
  if (written_bytes_ + bytes.size() > std::min<uint64_t>(limit.rlim_cur, max_file_bytes)) {
    return "this run's file has reached its size limit";
  }
  struct statvfs disk {};
  if (fstatvfs(writer_, &disk) == 0 && disk.f_blocks > 0 &&
      disk.f_bavail * disk.f_frsize < spare_disk_bytes + bytes.size()) {
    return "the disk is nearly full";
  }
  const ssize_t size = write(writer_, bytes.data(), bytes.size());
  written_bytes_ += bytes.size();
  return size < 0                                   ? std::strerror(errno)
         : static_cast<size_t>(size) < bytes.size() ? "the disk is full"
                                                    : "";
}

}  // namespace gridbrace
