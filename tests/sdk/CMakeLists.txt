add_suite(sdk)
