#include "support/input_files.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <optional>

#include "support/hash.hpp"
#include "support/input_limits.hpp"

namespace gridbrace {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

constexpr std::string_view save_as_text = "Save it as plain text, best in UTF-8.";

/// Empty if the bytes are not valid in that encoding.
std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return std::nullopt;
  }
  std::string text;
  std::string block(size_t{1} << 16U, '\0');
  char* input = bytes.data();
  size_t input_left = bytes.size();
  bool valid = true;
  while (valid && input_left > 0) {
    char* output = block.data();
    size_t room = block.size();
    valid = iconv(converter, &input, &input_left, &output, &room) != static_cast<size_t>(-1) ||
            errno == E2BIG;
    text.append(block.data(), output);
  }
  iconv_close(converter);
  return valid ? std::optional(std::move(text)) : std::nullopt;
}

/// Without a mark, UTF-16 shows in the zero half of its ASCII characters.
const char* wide_encoding(std::string_view bytes) {
  for (const auto& [mark, encoding] :
       {std::pair{"\xFF\xFE\0\0"sv, "UTF-32LE"}, std::pair{"\0\0\xFE\xFF"sv, "UTF-32BE"},
        std::pair{"\xFF\xFE"sv, "UTF-16LE"}, std::pair{"\xFE\xFF"sv, "UTF-16BE"}}) {
    if (bytes.starts_with(mark)) {
      return encoding;
    }
  }
  const size_t pairs = std::min<size_t>(bytes.size() / 2, 256);
  size_t little = 0;
  size_t big = 0;
  for (size_t i = 0; i < pairs; ++i) {
    little += bytes[2 * i] != 0 && bytes[2 * i + 1] == 0 ? 1 : 0;
    big += bytes[2 * i] == 0 && bytes[2 * i + 1] != 0 ? 1 : 0;
  }
  if (2 * std::max(little, big) <= pairs) {
    return nullptr;
  }
  return little > big ? "UTF-16LE" : "UTF-16BE";
}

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
  const auto is_ascii = [](char byte) { return static_cast<unsigned char>(byte) < 0x80; };
  std::optional<std::string> text;
  if (const char* encoding = wide_encoding(bytes)) {
    text = to_utf8(bytes, encoding);
  } else if (std::all_of(bytes.begin(), bytes.end(), is_ascii)) {
    text = std::move(bytes);
  } else {
    bytes.erase(0, bytes.starts_with("\uFEFF") ? 3 : 0);
    // Latin-1 differs from Windows-1252 in that it refuses no byte.
    for (const char* narrow : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
      if (!text) {
        text = to_utf8(bytes, narrow);
      }
    }
  }
  if (!text || text->find('\0') != std::string::npos) {
    throw InputError(where, "this is not a text file, or it is damaged.", save_as_text);
  }
  text->erase(0, text->starts_with("\uFEFF") ? 3 : 0);
  if (text->ends_with('\x1A')) {  // the end-of-file mark of DOS
    text->pop_back();
  }
  if (text->find('\r') != std::string::npos) {
    unify_line_ends(*text);
  }
  return std::move(*text);
}

std::string InputFiles::read(const std::string& path, const Location& named_at) {
  const std::string absolute = absolute_path(path);
  std::string bytes = read_bytes(absolute, named_at);
  if (std::none_of(records_.begin(), records_.end(),
                   [&](const Record& record) { return record.path == absolute; })) {
    records_.push_back({absolute, content_hash(bytes)});
  }
  return decode_text(std::move(bytes), {display_path(absolute)});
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
