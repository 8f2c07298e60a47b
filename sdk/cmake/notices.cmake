# Installs the notices of the libraries whose headers are compiled into the binaries, and GLPK's,
# whose licence covers its plugin. They come from Debian's packages, so other systems install none.
foreach(package libcli11-dev libfmt-dev libglpk-dev libhowardhinnant-date-dev libhwy-dev
                libpugixml-dev libtbb-dev libxxhash-dev libyaml-cpp-dev libzip-dev
                nlohmann-json3-dev)
  set(notice /usr/share/doc/${package}/copyright)
  if(EXISTS ${notice})
    file(REAL_PATH ${notice} notice)
    install(FILES ${notice} DESTINATION ${GRIDBRACE_DATA_DIR}/notices RENAME ${package}.txt)
  endif()
endforeach()
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION share/doc/gridbrace RENAME copyright)
