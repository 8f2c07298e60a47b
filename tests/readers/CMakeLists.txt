add_suite(readers gridbrace_framework fmt::fmt)
add_dependencies(test_readers gridbrace)

add_test(NAME "readers: flows of MATPOWER's own cases solve its equations"
         COMMAND ${PROJECT_SOURCE_DIR}/.venv/bin/python -B
                 ${CMAKE_CURRENT_SOURCE_DIR}/matpower_peer.py $<TARGET_FILE:gridbrace>)
