# Defines the target scipcc::scipcc, wherever the package was installed or unpacked.
if(NOT TARGET scipcc::scipcc)
  get_filename_component(_scipcc_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  add_library(scipcc::scipcc SHARED IMPORTED)
  set_target_properties(scipcc::scipcc PROPERTIES
    IMPORTED_LOCATION "${_scipcc_prefix}/lib/libscipcc${CMAKE_SHARED_LIBRARY_SUFFIX}"
    INTERFACE_INCLUDE_DIRECTORIES "${_scipcc_prefix}/include")
  unset(_scipcc_prefix)
endif()
