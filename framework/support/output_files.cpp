#include "support/output_files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "support/error.hpp"

namespace gridbrace {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const fs::path& path, int error_number) {
  throw InputError({path}, fmt::format("cannot be written: {}.", std::strerror(error_number)),
                   "Choose another place, or make room and allow writing there.");
}

fs::path temporary_for(const fs::path& path) {
  return path.parent_path() / fmt::format(".{}.{}.part", path.filename().string(), getpid());
}

/// Returns 0 or the error number.
int write_all(int file, std::string_view bytes, Durability durability) {
  while (!bytes.empty()) {
    const ssize_t written = write(file, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) {
      return errno;
    }
    bytes.remove_prefix(static_cast<size_t>(std::max<ssize_t>(written, 0)));
  }
  return durability == Durability::cached || fsync(file) == 0 || errno == EINVAL ? 0 : errno;
}

void write_to(const fs::path& path, std::string_view bytes, const fs::path& blamed,
              Durability durability = Durability::on_disk) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (file < 0) {
    refuse(blamed, errno);
  }
  int failure = write_all(file, bytes, durability);
  if (close(file) != 0 && failure == 0) {
    failure = errno;
  }
  if (failure != 0) {
    refuse(blamed, failure);
  }
}

bool give_name(int unnamed_file, const fs::path& path) {
  return linkat(AT_FDCWD, fmt::format("/proc/self/fd/{}", unnamed_file).c_str(), AT_FDCWD,
                path.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

/// Makes the folders that a file needs.
void prepare_place(const fs::path& target) {
  std::error_code failure;
  fs::create_directories(target.parent_path(), failure);
  if (failure) {
    refuse(target.parent_path(), failure.value());
  }
  if (fs::is_directory(target, failure)) {
    refuse(target, EISDIR);
  }
}

/// Writes a file that gets its name only when it is whole, so that a kill leaves no part of it.
/// Returns false where the file system cannot do that.
bool write_unnamed(const fs::path& path, std::string_view bytes, const fs::path& blamed,
                   Durability durability) {
  const fs::path folder = path.has_parent_path() ? path.parent_path() : ".";
  const int file = open(folder.c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
  if (file < 0) {
    return false;
  }
  const int failure = write_all(file, bytes, durability);
  const bool named = failure == 0 && give_name(file, path);
  close(file);
  if (failure != 0) {
    refuse(blamed, failure);
  }
  return named;
}

}  // namespace

void demand_writable_directory(const std::string& directory) {
  std::error_code ignored;
  fs::path existing = fs::absolute(directory.empty() ? "." : directory);
  while (!fs::exists(existing, ignored) && existing.has_relative_path()) {
    existing = existing.parent_path();
  }
  if (!fs::is_directory(existing, ignored)) {
    refuse(directory, ENOTDIR);
  }
  if (access(existing.c_str(), W_OK | X_OK) != 0) {
    refuse(directory, errno);
  }
}

void write_file(const std::string& path, std::string_view bytes) {
  std::error_code ignored;
  fs::path target = fs::absolute(path);
  if (fs::is_other(target, ignored) || target.parent_path() == "/dev" ||
      target.parent_path() == "/dev/fd") {
    write_to(path, bytes, path);  // a pipe, a device or an open stream must stay what it is
    return;
  }
  constexpr int max_links = 40;
  for (int link = 0; link < max_links && fs::is_symlink(target, ignored); ++link) {
    target = target.parent_path() / fs::read_symlink(target);
  }
  FileSet files(target.parent_path());
  files.add(target.filename(), bytes);
  files.commit();
}

StreamedFile::StreamedFile(const std::string& directory, std::string name)
    : name_(std::move(name)), target_(fs::path(directory) / name_) {
  prepare_place(target_);
  if (access("/proc/self/fd", X_OK) == 0) {  // without it, the file could never get a name
    descriptor_ = open(directory.c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
  }
  if (descriptor_ < 0) {
    descriptor_ =
        open(temporary_for(target_).c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    has_temporary_name_ = true;
  }
  if (descriptor_ < 0) {
    refuse(target_, errno);
  }
}

StreamedFile::~StreamedFile() {
  close(descriptor_);
  if (has_temporary_name_) {
    unlink(temporary_for(target_).c_str());
  }
}

void StreamedFile::append(std::string_view bytes) {
  if (const int failure = write_all(descriptor_, bytes, Durability::cached); failure != 0) {
    refuse(target_, failure);
  }
}

FileSet::~FileSet() {
  for (const std::string& name : added_) {
    unlink(temporary_for(fs::path(directory_) / name).c_str());
  }
}

void FileSet::add(const std::string& name, std::string_view bytes, Durability durability) {
  const fs::path target = fs::path(directory_) / name;
  prepare_place(target);
  added_.push_back(name);
  if (!write_unnamed(temporary_for(target), bytes, target, durability)) {
    write_to(temporary_for(target), bytes, target, durability);
  }
}

void FileSet::add(StreamedFile& file) {
  if (const int failure = write_all(file.descriptor_, "", Durability::on_disk); failure != 0) {
    refuse(file.target_, failure);
  }
  if (!file.has_temporary_name_ && !give_name(file.descriptor_, temporary_for(file.target_))) {
    refuse(file.target_, errno);
  }
  file.has_temporary_name_ = true;
  added_.push_back(file.name_);
}

void FileSet::commit() {
  for (const std::string& name : removed_) {
    const fs::path target = fs::path(directory_) / name;
    if (unlink(target.c_str()) != 0 && errno != ENOENT) {
      refuse(target, errno);
    }
  }
  for (const std::string& name : added_) {
    const fs::path target = fs::path(directory_) / name;
    if (std::rename(temporary_for(target).c_str(), target.c_str()) != 0) {
      refuse(target, errno);
    }
  }
  added_.clear();
  removed_.clear();
}

std::string csv_text(std::string_view text) {
  std::string cell = text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
  cell += text;
  if (cell.find_first_of(",;\"\t\r\n") == std::string::npos) {
    return cell;
  }
  std::string quoted = "\"";
  for (const char letter : cell) {
    quoted.append(letter == '"' ? 2 : 1, letter);
  }
  return quoted + '"';
}

}  // namespace gridbrace
