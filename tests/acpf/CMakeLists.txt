add_suite(acpf acpf_core gridbrace::framework)
