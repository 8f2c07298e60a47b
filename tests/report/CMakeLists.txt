# In Python, which drives the browser.
foreach(topic files pages)
  add_test(NAME "report: ${topic}" COMMAND ${PROJECT_SOURCE_DIR}/.venv/bin/python -B
                                           ${CMAKE_CURRENT_SOURCE_DIR}/test_${topic}.py)
  set_tests_properties("report: ${topic}" PROPERTIES ENVIRONMENT GRIDBRACE_BUILD=${PROJECT_BINARY_DIR}
                       SKIP_REGULAR_EXPRESSION "SKIPPED:" TIMEOUT 900)
endforeach()
