cmake_minimum_required(VERSION 3.20)
project(example LANGUAGES C)

find_package(scipcc REQUIRED)
add_executable(example example.c)
target_link_libraries(example PRIVATE scipcc::scipcc)

set(SCIP_LIBRARY "" CACHE FILEPATH "SCIP's shared library, for a SCIP that has no CMake package")
if(SCIP_LIBRARY)
  target_link_libraries(example PRIVATE "${SCIP_LIBRARY}")
else()
  find_package(SCIP 10 REQUIRED)
  target_link_libraries(example PRIVATE ${SCIP_LIBRARIES})
endif()
