add_executable(glidepath-load)
glidepath_sources(glidepath-load *.cc)
glidepath_own_code(glidepath-load)
target_link_libraries(glidepath-load PRIVATE glidepath_client glidepath_service)
