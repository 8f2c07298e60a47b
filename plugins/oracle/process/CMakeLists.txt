add_builtin_plugin(process fmt::fmt nlohmann_json::nlohmann_json)
