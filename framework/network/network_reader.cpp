#include "network/network_reader.hpp"

#include "network/network_file.hpp"
#include "support/text.hpp"

namespace gridbrace {

NetworkFile parse_network(std::string_view text, const std::string& file, const KeptSwitches& kept,
                          WithProfiles profiles) {
  if (trimmed(text).empty()) {
    throw InputError({file}, "the file is empty.", "Name a network file.");
  }
  if (trimmed(text).starts_with('{') || trimmed(text).starts_with("\"{")) {
    return parse_pandapower(text, file, kept, profiles);
  }
  const bool may_be_matlab = file.ends_with(".m") || text.find(".bus") != std::string_view::npos;
  if (!may_be_matlab) {
    throw InputError({file}, "this is neither a MATPOWER case nor a pandapower network.",
                     "Name a version 2 .m file, or a file written by pandapower.to_json.");
  }
  return parse_matpower(text, file);
}

Network read_network(const std::string& path, InputFiles& files, const Location& named_at) {
  return parse_network(files.read(path, named_at), display_path(path)).network;
}

}  // namespace gridbrace
