configure_file(version.h.in ${PROJECT_BINARY_DIR}/generated/server/version.h)

add_library(glidepath_service STATIC
  call.cc plan_call.cc resume.cc server.cc spool.cc upload.cc worker_pool.cc
  wire/batch_encoder.cc wire/command_wire.cc wire/from_proto.cc wire/pocket_wire.cc wire/to_proto.cc)
glidepath_own_code(glidepath_service)
target_include_directories(glidepath_service PUBLIC ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(glidepath_service
  PUBLIC glidepath_planner glidepath_proto absl::synchronization
  PRIVATE gRPC::grpc++_reflection PkgConfig::XxHash ZLIB::ZLIB)

add_executable(glidepath-server main.cc metrics.cc)
glidepath_own_code(glidepath-server)
target_link_libraries(glidepath-server PRIVATE glidepath_service CLI11::CLI11 prometheus-cpp::pull)
