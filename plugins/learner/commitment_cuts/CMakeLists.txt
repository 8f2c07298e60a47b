add_builtin_plugin(commitment_cuts common_cells fmt::fmt)
