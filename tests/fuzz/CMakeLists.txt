# Every build compiles the entry points, so that they cannot rot. Only a fuzzing build uses them.
add_library(fuzz_targets OBJECT)
glidepath_sources(fuzz_targets *.cc EXCEPT "_test[.]cc$")
glidepath_own_code(fuzz_targets)
target_link_libraries(fuzz_targets PUBLIC glidepath_client glidepath_service)

add_executable(fuzz_replay replay_test.cc)
glidepath_own_code(fuzz_replay)
target_compile_definitions(fuzz_replay PRIVATE GLIDEPATH_FUZZ_CASES="${CMAKE_CURRENT_SOURCE_DIR}/cases")
target_link_libraries(fuzz_replay PRIVATE fuzz_targets GTest::gtest_main)
gtest_discover_tests(fuzz_replay DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600)

if(GLIDEPATH_FUZZ)
  add_executable(fuzzer)
  target_link_libraries(fuzzer PRIVATE fuzz_targets)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()
