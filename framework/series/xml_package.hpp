/// A zip archive of XML parts that refer to each other, as an xlsx workbook is (ECMA-376, part 2).
#pragma once

#include <memory>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "support/error.hpp"

struct zip;

namespace gridbrace {

class XmlPackage {
 public:
  struct Relation {
    std::string id;
    std::string kind;  ///< the last word of its type, such as "worksheet"
    std::string part;
  };

  /// Every member throws InputError for a damaged archive, and for one that unpacks to too much.
  XmlPackage(std::string bytes, std::string file);
  XmlPackage(const XmlPackage&) = delete;
  XmlPackage& operator=(const XmlPackage&) = delete;

  [[nodiscard]] bool has(const std::string& part) const;
  /// Loads a part into `document`, and returns its root element.
  pugi::xml_node load(const std::string& part, pugi::xml_document& document);
  /// The parts that one refers to; for "", those of the package itself.
  [[nodiscard]] std::vector<Relation> relations(const std::string& part);

  [[nodiscard]] InputError damage(std::string_view what) const;
  /// Refuses too many "parts" or "sheets". Finding a part takes time in proportion to their number.
  void check_count(size_t count, std::string_view things) const;

 private:
  [[nodiscard]] std::string unpack(const std::string& part);

  std::string bytes_;
  std::string file_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  size_t unpacked_bytes_ = 0;
};

// Writers choose their own namespace prefixes, so these go by the name that follows any prefix.
[[nodiscard]] bool is_named(pugi::xml_node node, std::string_view name);
[[nodiscard]] pugi::xml_node child_named(pugi::xml_node parent, std::string_view name);
[[nodiscard]] pugi::xml_attribute attribute_named(pugi::xml_node node, std::string_view name);

}  // namespace gridbrace
