cmake_minimum_required(VERSION 3.22)
project(transformer LANGUAGES C)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(gridbrace 1.0 REQUIRED)
gridbrace_add_plugin(transformer transformer.c)
target_link_libraries(transformer PRIVATE m)
