#include "series/xml_package.hpp"

#include <fmt/core.h>
#include <zip.h>

#include <filesystem>

#include "support/input_limits.hpp"
#include "support/text.hpp"

namespace gridbrace {
namespace {

std::string_view after_last(std::string_view text, char mark) {
  return text.substr(text.rfind(mark) + 1);
}

}  // namespace

XmlPackage::XmlPackage(std::string bytes, std::string file)
    : bytes_(std::move(bytes)), file_(std::move(file)), archive_(nullptr, zip_discard) {
  zip_source_t* source = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
  archive_.reset(source != nullptr ? zip_open_from_source(source, ZIP_RDONLY, nullptr) : nullptr);
  if (!archive_) {
    zip_source_free(source);
    throw damage("its zip archive cannot be opened");
  }
  check_count(static_cast<size_t>(zip_get_num_entries(archive_.get(), 0)), "parts");
}

void XmlPackage::check_count(size_t count, std::string_view things) const {
  if (count > input_limits::workbook_parts) {
    throw InputError({file_},
                     fmt::format("the workbook exceeds the limit of {} {}.",
                                 input_limits::workbook_parts, things),
                     "Cut it down to the sheets that you need, or save the sheet as CSV.");
  }
}

InputError XmlPackage::damage(std::string_view what) const {
  return {{file_},
          fmt::format("the workbook is damaged: {}.", what),
          "Fetch or save it again, or save the sheet as CSV."};
}

bool XmlPackage::has(const std::string& part) const {
  return zip_name_locate(archive_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

std::string XmlPackage::unpack(const std::string& part) {
  const auto check_size = [&](uint64_t size) {
    const bool alone = size > input_limits::workbook_part_bytes;
    if (alone || unpacked_bytes_ + size > input_limits::file_bytes) {
      throw InputError(
          {file_},
          fmt::format(
              "{} exceeds the limit of {} MiB once it is unpacked.",
              alone ? "its part " + in_quotes(part) : "the workbook",
              (alone ? input_limits::workbook_part_bytes : input_limits::file_bytes) >> 20U),
          "Cut it down to the rows and sheets that you need, or save the sheet as CSV.");
    }
  };
  zip_stat_t stated;
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> packed(
      zip_fopen(archive_.get(), part.c_str(), ZIP_FL_NOCASE), zip_fclose);
  if (!packed || zip_stat(archive_.get(), part.c_str(), ZIP_FL_NOCASE, &stated) != 0) {
    throw damage(fmt::format("its part {} is missing or cannot be unpacked", in_quotes(part)));
  }
  check_size(stated.size);
  std::string text;
  std::string block(size_t{1} << 16U, '\0');
  // Reading on to the end verifies the checksum. The stated size may be false.
  while (const zip_int64_t count = zip_fread(packed.get(), block.data(), block.size())) {
    if (count < 0) {
      throw damage(fmt::format("its part {} cannot be unpacked", in_quotes(part)));
    }
    text.append(block, 0, static_cast<size_t>(count));
    check_size(text.size());
  }
  unpacked_bytes_ += text.size();
  return text;
}

pugi::xml_node XmlPackage::load(const std::string& part, pugi::xml_document& document) {
  const std::string text = unpack(part);
  if (!document.load_buffer(text.data(), text.size(),
                            pugi::parse_default | pugi::parse_ws_pcdata_single)) {
    throw damage(fmt::format("its part {} is not well-formed XML", in_quotes(part)));
  }
  return document.document_element();
}

std::vector<XmlPackage::Relation> XmlPackage::relations(const std::string& part) {
  const std::filesystem::path path(part);
  const std::filesystem::path folder = path.parent_path();
  pugi::xml_document document;
  std::vector<Relation> found;
  for (const pugi::xml_node node :
       load((folder / "_rels" / (path.filename().string() + ".rels")).string(), document)) {
    // A target that starts with a slash replaces the folder.
    const auto target = (folder / node.attribute("Target").value()).lexically_normal();
    found.push_back({node.attribute("Id").value(),
                     std::string(after_last(node.attribute("Type").value(), '/')),
                     target.relative_path().string()});
    check_count(found.size(), "parts");
  }
  return found;
}

bool is_named(pugi::xml_node node, std::string_view name) {
  return after_last(node.name(), ':') == name;
}

pugi::xml_node child_named(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node node) { return is_named(node, name); });
}

pugi::xml_attribute attribute_named(pugi::xml_node node, std::string_view name) {
  return node.find_attribute(
      [&](pugi::xml_attribute attribute) { return after_last(attribute.name(), ':') == name; });
}

}  // namespace gridbrace
