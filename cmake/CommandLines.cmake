# CLI11 is all headers and slow to compile, so the sources that use it, for both programs, are one
# unit. It runs once, so it is optimised little. The linker drops the other program's part.
find_package(CLI11 CONFIG REQUIRED)

add_library(glidepath_command_lines STATIC)
glidepath_sources(glidepath_command_lines client/cli/*arguments.cc server/daemon/flags.cc ONE_UNIT)
glidepath_own_code(glidepath_command_lines)
target_compile_options(glidepath_command_lines PRIVATE -Og -ffunction-sections -fdata-sections)
target_link_options(glidepath_command_lines INTERFACE -Wl,--gc-sections)
target_link_libraries(glidepath_command_lines PRIVATE CLI11::CLI11 glidepath_service)
