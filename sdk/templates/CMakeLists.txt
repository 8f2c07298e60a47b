cmake_minimum_required(VERSION 3.22)
project(my_plugin LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# The hint is the copy that wrote this file. Elsewhere, have gridbrace on the PATH.
find_package(gridbrace 1.0 REQUIRED HINTS "@prefix@")
gridbrace_add_plugin(my_plugin plugin.cpp)
