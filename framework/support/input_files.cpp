#include "support/input_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <optional>

#include "support/encoding.hpp"
#include "support/hash.hpp"
#include "support/input_limits.hpp"
#include "support/log.hpp"

namespace gridbrace {
namespace {

namespace fs = std::filesystem;

void unify_line_ends(std::string& text) {
  size_t kept = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool is_return = text[i] == '\r';
    // "\r\r\n" comes from writing "\r\n" to a file opened as text on Windows.
    const std::string_view rest = std::string_view(text).substr(i + 1);
    if (!is_return || !(rest.starts_with('\n') || rest.starts_with("\r\n"))) {
      text[kept++] = is_return ? '\n' : text[i];
    }
  }
  text.resize(kept);
}

void refuse_containers(std::string_view bytes, const Location& where) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(where, "this is a spreadsheet workbook or a zip archive, not text.",
                     "Unpack it, or save the sheet as CSV.");
  }
  if (bytes.starts_with("\x1F\x8B")) {
    throw InputError(where, "this file is compressed.", "Unpack it with gunzip.");
  }
  if (bytes.starts_with("MATLAB 5.0") || bytes.starts_with("MATLAB 7.3")) {
    throw InputError(where, "this is a binary MAT-file.", "Write it as a .m file with savecase.");
  }
}

std::string remedy_for_missing(const fs::path& path) {
  std::vector<std::string> neighbours;
  std::error_code error;
  for (fs::directory_iterator entry(path.parent_path(), error), end;
       !error && entry != end && neighbours.size() < 1000; entry.increment(error)) {
    neighbours.push_back(entry->path().filename().string());
  }
  std::sort(neighbours.begin(), neighbours.end());
  const std::string hint = suggest(path.filename().string(), neighbours);
  return (hint.starts_with("Did") ? hint : "Correct the path.") +
         " A path in a file is relative to that file.";
}

std::string read_bytes(const std::string& path, const Location& named_at) {
  const auto failure = [&](std::string_view cause, std::string_view remedy) {
    return InputError(named_at, fmt::format("cannot read {}: {}.", display_path(path), cause),
                      remedy);
  };
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
  if (!file) {
    const int code = errno;
    throw code == ENOENT ? failure("there is no such file", remedy_for_missing(path))
                         : failure(std::strerror(code), "Check the path and its permissions.");
  }
  std::error_code unsized;
  const uintmax_t size = fs::file_size(path, unsized);
  bool too_large = !unsized && size > input_limits::file_bytes;
  std::string bytes;
  bytes.reserve(unsized || too_large ? 0 : size);
  std::string block(size_t{1} << 16U, '\0');
  while (!too_large && std::feof(file.get()) == 0) {
    bytes.append(block, 0, std::fread(block.data(), 1, block.size(), file.get()));
    if (std::ferror(file.get()) != 0) {
      throw failure(errno == EISDIR ? "it is a folder" : std::strerror(errno), "Name a file.");
    }
    too_large = bytes.size() > input_limits::file_bytes;
  }
  if (too_large) {
    throw failure(fmt::format("it exceeds the limit of {} MiB", input_limits::file_bytes >> 20U),
                  "Cut it down to the part that you need.");
  }
  return bytes;
}

}  // namespace

std::string decode_text(std::string bytes, const Location& where) {
  refuse_containers(bytes, where);
  const char* wide = wide_encoding(bytes);
  std::optional<std::string> text = wide != nullptr ? to_utf8(bytes, wide) : std::move(bytes);
  if (!text || text->find('\0') != std::string::npos) {
    throw InputError(where, "this is not a text file, or it is damaged.",
                     "Save it as plain text, best in UTF-8.");
  }
  text->erase(0, text->starts_with("\uFEFF") ? 3 : 0);
  if (text->ends_with('\x1A')) {  // the end-of-file mark of DOS
    text->pop_back();
  }
  if (text->find('\r') != std::string::npos) {
    unify_line_ends(*text);
  }
  const std::string_view valid = std::string_view(*text).substr(0, valid_utf8_length(*text));
  if (valid.size() == text->size()) {
    return std::move(*text);
  }
  // No byte says which code page it is from, so the guess is not made silently.
  log(LogLevel::warning,
      fmt::format("{}:{}: this line is not UTF-8; it and any like it are read as Windows-1252. If "
                  "names come out wrong, save the file as UTF-8.",
                  where.file, 1 + std::count(valid.begin(), valid.end(), '\n')));
  return legacy_lines_to_utf8(*text);
}

std::string InputFiles::read_binary(const std::string& path, const Location& named_at) {
  const std::string absolute = absolute_path(path);
  std::string bytes = read_bytes(absolute, named_at);
  if (std::none_of(records_.begin(), records_.end(),
                   [&](const Record& record) { return record.path == absolute; })) {
    records_.push_back({absolute, content_hash(bytes)});
  }
  return bytes;
}

std::string InputFiles::read(const std::string& path, const Location& named_at) {
  return decode_text(read_binary(path, named_at), {display_path(path)});
}

std::string absolute_path(const std::string& path, const std::string& directory) {
  std::error_code error;
  const fs::path joined = fs::current_path(error) / directory / path;
  // Behind a link to a folder, ".." leads elsewhere than its spelling says.
  fs::path resolved;
  for (const fs::path& part : joined) {
    if (part == ".." && fs::is_symlink(resolved, error)) {
      const fs::path target = fs::canonical(resolved, error);
      resolved = error ? resolved : target;
    }
    resolved /= part;
  }
  return resolved.lexically_normal().string();
}

std::string folder_of(const std::string& path) {
  return fs::path(absolute_path(path)).parent_path().string();
}

std::string display_path(const std::string& path) {
  std::error_code error;
  const std::string absolute = absolute_path(path);
  const std::string prefix = (fs::current_path(error) / "").string();
  const bool below = absolute.size() > prefix.size() && absolute.starts_with(prefix);
  return below ? absolute.substr(prefix.size()) : absolute;
}

}  // namespace gridbrace
