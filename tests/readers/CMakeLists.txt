add_suite(readers gridbrace::framework fmt::fmt)
