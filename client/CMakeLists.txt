file(GLOB library_sources CONFIGURE_DEPENDS *.cc machines/*.cc)
add_library(glidepath_client STATIC ${library_sources})
add_library(Glidepath::client ALIAS glidepath_client)
glidepath_own_code(glidepath_client)
target_link_libraries(glidepath_client PUBLIC glidepath_planner glidepath_proto PRIVATE ZLIB::ZLIB)

if(NOT GLIDEPATH_COMMANDS)
  return()
endif()

file(GLOB gateway_sources CONFIGURE_DEPENDS gateway/*.cc)
add_library(glidepath_gateway STATIC ${gateway_sources})
glidepath_own_code(glidepath_gateway)
target_link_libraries(glidepath_gateway PUBLIC glidepath_planner PRIVATE glidepath_client)

file(GLOB command_sources CONFIGURE_DEPENDS cli/*.cc)
add_executable(glidepath ${command_sources})
glidepath_own_code(glidepath)
target_link_libraries(glidepath PRIVATE
  glidepath_client glidepath_gateway glidepath_service CLI11::CLI11 absl::strings)
