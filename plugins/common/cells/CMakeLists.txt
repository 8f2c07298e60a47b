# What the commitment_cuts learner and the commitment_search sampler share.
add_library(common_cells STATIC cell.cpp atlas.cpp plan.cpp shortlist.cpp)
target_include_directories(common_cells PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(common_cells PUBLIC gridbrace::sdk)
