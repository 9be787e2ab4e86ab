find_package(benchmark CONFIG REQUIRED)

add_executable(bench_stages stages.cc)
glidepath_own_code(bench_stages)
target_link_libraries(bench_stages PRIVATE glidepath_service benchmark::benchmark)

add_executable(bench_streaming streaming.cc)
glidepath_own_code(bench_streaming)
target_link_libraries(bench_streaming PRIVATE glidepath_service glidepath_client)
