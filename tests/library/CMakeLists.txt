add_test(NAME "library: prepare" COMMAND ${PROJECT_SOURCE_DIR}/.venv/bin/python -B
         ${PROJECT_SOURCE_DIR}/configs/library/prepare.py ${PROJECT_BINARY_DIR}/library)
set_tests_properties("library: prepare" PROPERTIES FIXTURES_SETUP library)

list(APPEND test_properties FIXTURES_REQUIRED library)
add_python_tests(library library)
