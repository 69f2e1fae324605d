# Builds libscipcc with Go and installs it as the CMake package scipcc.
cmake_minimum_required(VERSION 3.20)
project(scipcc LANGUAGES C)

find_program(GO go REQUIRED)
get_filename_component(root "${CMAKE_CURRENT_SOURCE_DIR}/.." ABSOLUTE)
set(name "libscipcc${CMAKE_SHARED_LIBRARY_SUFFIX}")
if(APPLE)
  set(soname "-Wl,-install_name,@rpath/${name}")
else()
  set(soname "-Wl,-soname,${name}")
endif()

# Go knows what is out of date, so this always runs.
add_custom_target(library ALL
  COMMAND "${GO}" build -trimpath -buildmode=c-shared "-ldflags=-extldflags=${soname}"
          -o "${CMAKE_CURRENT_BINARY_DIR}/${name}" ./cmd/libscipcc
  WORKING_DIRECTORY "${root}"
  VERBATIM)

install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/${name}" DESTINATION lib)
install(FILES "${root}/cmd/libscipcc/scipcc.h" DESTINATION include)
install(FILES scipccConfig.cmake DESTINATION lib/cmake/scipcc)
