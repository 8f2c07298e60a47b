# Finds the required libraries, and names every dependency that is older than versions.txt allows.
set(versions_file ${CMAKE_CURRENT_LIST_DIR}/versions.txt)
set(too_old "")

# check_version(NAME FOUND [CACHE_ENTRY]...) adds a line to too_old unless FOUND is new enough.
# FOUND is empty if there is none. The cache then forgets the entries, so that a newer copy is found.
function(check_version name found)
  file(STRINGS ${versions_file} row REGEX "^${name} ")
  string(REGEX MATCH " ([0-9.]+) +([^ ]+)" columns "${row}")
  if(found VERSION_GREATER_EQUAL CMAKE_MATCH_1)
    return()
  endif()
  if(found STREQUAL "")
    set(found "none")
  endif()
  set(too_old "${too_old}  ${name}: found ${found}, but ${CMAKE_MATCH_1} or newer is needed \
(Debian's ${CMAKE_MATCH_2}).\n" PARENT_SCOPE)
  foreach(entry IN LISTS ARGN)
    unset(${entry} CACHE)
  endforeach()
endfunction()

# find_recent_package(NAME PACKAGE). A version given to find_package would also refuse the next major
# version of some packages.
macro(find_recent_package name package)
  find_package(${package} QUIET)
  check_version(${name} "${${package}_VERSION}" ${package}_DIR)
endmacro()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  check_version(GCC ${CMAKE_CXX_COMPILER_VERSION})
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  check_version(Clang ${CMAKE_CXX_COMPILER_VERSION})
endif()
if(too_old)
  message(FATAL_ERROR "The compiler is too old.\n${too_old}"
          "Install a newer one, name it in CXX, and remove ${CMAKE_BINARY_DIR}/CMakeCache.txt.")
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_recent_package(CLI11 CLI11)
find_recent_package(date date)
find_package(hwy QUIET)
if(NOT hwy_FOUND)  # Old releases have no CMake package.
  pkg_check_modules(old_hwy QUIET libhwy<1)
endif()
check_version(Highway "${hwy_VERSION}${old_hwy_VERSION}" hwy_DIR old_hwy_FOUND old_hwy_VERSION)
find_recent_package(nlohmann-json nlohmann_json)
find_recent_package(oneTBB TBB)
pkg_check_modules(xxhash QUIET IMPORTED_TARGET libxxhash)
check_version(xxHash "${xxhash_VERSION}" xxhash_FOUND)
if(too_old)
  message(FATAL_ERROR "Libraries are missing or too old.\n${too_old}"
          "Install each from your system's packages if they are new enough. Otherwise build it from "
          "its source, and name the prefix that you install it to in CMAKE_PREFIX_PATH.")
endif()

find_package(Boost CONFIG REQUIRED COMPONENTS filesystem)
find_package(fmt REQUIRED)
# Debian's CMake package of libzip also demands its command-line tools.
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET GLOBAL libzip)
find_package(pugixml REQUIRED)
find_package(yaml-cpp REQUIRED)
