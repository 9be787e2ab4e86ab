file(GLOB protos CONFIGURE_DEPENDS glidepath/v1/*.proto)
list(TRANSFORM protos REPLACE "^.*/(.+)[.]proto$" "\\1" OUTPUT_VARIABLE names)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/glidepath/v1)
list(TRANSFORM names REPLACE "(.+)" "${generated}/\\1.pb.cc" OUTPUT_VARIABLE sources)
list(TRANSFORM names REPLACE "(.+)" "${generated}/\\1.pb.h" OUTPUT_VARIABLE headers)
list(APPEND sources ${generated}/planner_service.grpc.pb.cc)
list(APPEND headers ${generated}/planner_service.grpc.pb.h)

add_custom_command(
  OUTPUT ${sources} ${headers}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out ${CMAKE_CURRENT_BINARY_DIR} ${protos}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --grpc_out ${CMAKE_CURRENT_BINARY_DIR}
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
          ${CMAKE_CURRENT_SOURCE_DIR}/glidepath/v1/planner_service.proto
  DEPENDS ${protos})

# The generated sources are one unit. Each has two private tables of the same names.
set(unit "")
foreach(name IN LISTS names)
  string(APPEND unit "#define schemas schemas_of_${name}
#define file_default_instances file_default_instances_of_${name}
#include \"glidepath/v1/${name}.pb.cc\"
#undef schemas
#undef file_default_instances
")
endforeach()
string(APPEND unit "#include \"glidepath/v1/planner_service.grpc.pb.cc\"\n")

add_library(glidepath_proto STATIC ${headers})
glidepath_add_unit(glidepath_proto generated "${unit}")
target_include_directories(glidepath_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)
target_link_libraries(glidepath_proto PUBLIC protobuf::libprotobuf gRPC::grpc++)

# The conversions between those messages and the planner's types, for the client and the server.
add_library(glidepath_wire STATIC)
glidepath_sources(glidepath_wire wire/*.cc)
glidepath_own_code(glidepath_wire)
target_link_libraries(glidepath_wire PUBLIC glidepath_planner glidepath_proto PRIVATE ZLIB::ZLIB)
