/// Lets the fuzzer change a sheet's XML, which inside an archive would only break the checksum.
#pragma once

#include <zip.h>

#include <map>
#include <string>

namespace gridbrace::fuzz {

/// A workbook around one sheet. Its shared texts are "time" and "price", and its styles 1 to 3 are
/// a stamp, a time and a duration.
inline std::string packed_sheet(const std::string& sheet,
                                const std::string& listed = R"(<sheet name="S" id="1"/>)") {
  const std::map<std::string, std::string> parts{
      {"_rels/.rels", R"(<R><R Type="officeDocument" Target="book"/></R>)"},
      {"book", "<workbook><sheets>" + listed + "</sheets></workbook>"},
      {"_rels/book.rels", R"(<R><R Id="1" Type="worksheet" Target="sheet"/>
<R Type="styles" Target="styles"/><R Type="sharedStrings" Target="texts"/></R>)"},
      {"styles", R"(<s><cellXfs><xf/><xf numFmtId="22"/><xf numFmtId="20"/><xf numFmtId="46"/>
</cellXfs></s>)"},
      {"texts", "<sst><si><t>time</t></si><si><t>price</t></si></sst>"},
      {"sheet", sheet}};
  zip_source_t* memory = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(memory);
  zip_t* archive = zip_open_from_source(memory, ZIP_TRUNCATE, nullptr);
  for (const auto& [name, text] : parts) {
    const zip_int64_t index = zip_file_add(
        archive, name.c_str(), zip_source_buffer(archive, text.data(), text.size(), 0), 0);
    zip_set_file_compression(archive, static_cast<zip_uint64_t>(index), ZIP_CM_STORE, 0);
  }
  zip_close(archive);
  zip_stat_t stated;
  zip_source_stat(memory, &stated);
  std::string bytes(stated.size, '\0');
  zip_source_open(memory);
  zip_source_read(memory, bytes.data(), bytes.size());
  zip_source_close(memory);
  zip_source_free(memory);
  return bytes;
}

}  // namespace gridbrace::fuzz
