# find_package(Glidepath [COMPONENTS planner client]) gives Glidepath::planner and
# Glidepath::client. Asking for the planner alone needs no gRPC.

if(NOT Glidepath_FIND_COMPONENTS)
  set(Glidepath_FIND_COMPONENTS planner client)
endif()

include(${CMAKE_CURRENT_LIST_DIR}/PlannerDependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/PlannerTargets.cmake)
set(Glidepath_planner_FOUND TRUE)

if("client" IN_LIST Glidepath_FIND_COMPONENTS)
  include(${CMAKE_CURRENT_LIST_DIR}/ClientDependencies.cmake)
  include(${CMAKE_CURRENT_LIST_DIR}/ClientTargets.cmake)
  set(Glidepath_client_FOUND TRUE)
endif()

foreach(_glidepath_component IN LISTS Glidepath_FIND_COMPONENTS)
  if(Glidepath_FIND_REQUIRED_${_glidepath_component} AND NOT Glidepath_${_glidepath_component}_FOUND)
    set(Glidepath_FOUND FALSE)
    set(Glidepath_NOT_FOUND_MESSAGE
        "There is no component ${_glidepath_component}; there are planner and client.")
  endif()
endforeach()
