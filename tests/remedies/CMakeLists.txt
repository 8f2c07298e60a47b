add_python_tests(remedies wording search property)
