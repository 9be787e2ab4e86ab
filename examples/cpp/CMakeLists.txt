cmake_minimum_required(VERSION 3.25)
project(GlidepathExamples LANGUAGES CXX)

set(GLIDEPATH_REPOSITORY "" CACHE STRING "A git URL to build Glidepath from, if it is not installed")
set(GLIDEPATH_TAG main CACHE STRING "The branch, tag or commit to take from there")

if(GLIDEPATH_REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(Glidepath GIT_REPOSITORY ${GLIDEPATH_REPOSITORY} GIT_TAG ${GLIDEPATH_TAG})
  FetchContent_MakeAvailable(Glidepath)
elseif(PROJECT_IS_TOP_LEVEL)
  find_package(Glidepath 0.1 REQUIRED)
endif()

add_executable(where_at where_at.cc)
target_link_libraries(where_at PRIVATE Glidepath::planner)

if(TARGET Glidepath::client)
  add_executable(how_long how_long.cc)
  target_link_libraries(how_long PRIVATE Glidepath::client)
endif()
