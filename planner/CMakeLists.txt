file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(glidepath_planner STATIC ${sources})
glidepath_own_code(glidepath_planner)
target_link_libraries(glidepath_planner
  PUBLIC absl::status absl::statusor fmt::fmt
  PRIVATE FastFloat::fast_float PkgConfig::Clipper PkgConfig::Sleef PkgConfig::Unpackers)
