add_python_tests(manual commands references tutorial)
