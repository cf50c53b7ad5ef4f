# Defines invcomp::invcomp, the shared library, and invcomp::static.
if(NOT TARGET invcomp::invcomp)
  get_filename_component(_invcomp_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  add_library(invcomp::invcomp SHARED IMPORTED)
  set_target_properties(invcomp::invcomp PROPERTIES
    IMPORTED_LOCATION "${_invcomp_prefix}/lib/@SHARED@"
    INTERFACE_INCLUDE_DIRECTORIES "${_invcomp_prefix}/include")
  add_library(invcomp::static STATIC IMPORTED)
  set_target_properties(invcomp::static PROPERTIES
    IMPORTED_LOCATION "${_invcomp_prefix}/lib/libinvcomp.a"
    INTERFACE_INCLUDE_DIRECTORIES "${_invcomp_prefix}/include")
  target_link_libraries(invcomp::static INTERFACE @SYSTEM_LIBRARIES@)
  unset(_invcomp_prefix)
endif()
