add_builtin_plugin(cart common_paper fmt::fmt)
