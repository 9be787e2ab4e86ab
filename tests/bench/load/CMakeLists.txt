add_executable(glidepath-load estimates.cc main.cc streams.cc)
glidepath_own_code(glidepath-load)
target_link_libraries(glidepath-load PRIVATE glidepath_client glidepath_service)
