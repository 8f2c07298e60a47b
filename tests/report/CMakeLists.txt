# In Python, which drives the browser.
add_python_tests(report files operator pages)
