cmake_minimum_required(VERSION 3.22)
project(embed LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(gridbrace 1.0 REQUIRED COMPONENTS framework)
add_executable(embed main.cpp)
target_link_libraries(embed PRIVATE gridbrace::framework)
