add_python_tests(series faults layouts other_years remedies workbooks)
