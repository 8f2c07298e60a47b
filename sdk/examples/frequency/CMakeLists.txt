cmake_minimum_required(VERSION 3.22)
project(frequency LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(gridbrace 1.0 REQUIRED)
gridbrace_add_plugin(frequency frequency.cpp)
