set(names commands diagnostic geometry job machine planner_service pocket segments summary)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/glidepath/v1)
list(TRANSFORM names REPLACE "(.+)" "${CMAKE_CURRENT_SOURCE_DIR}/glidepath/v1/\\1.proto" OUTPUT_VARIABLE protos)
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

add_library(glidepath_proto STATIC ${sources})
target_include_directories(glidepath_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)
target_link_libraries(glidepath_proto PUBLIC protobuf::libprotobuf gRPC::grpc++)
