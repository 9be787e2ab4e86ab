# Most of the time for a small source goes on library headers, so the sources of a folder are
# compiled together, as one unit. Names that are private to a file must differ within its folder.
#
# CMake's own unity builds write absolute paths, which would keep checkouts from sharing ccache.

# Adds a unit with this text to the target. The file is written only when the text changes.
function(glidepath_add_unit target name text)
  set(unit ${CMAKE_BINARY_DIR}/glidepath-units/${target}/${name}.cc)
  file(CONFIGURE OUTPUT ${unit} CONTENT "${text}" @ONLY)
  target_sources(${target} PRIVATE ${unit})
  # A consumer's CMAKE_UNITY_BUILD would join folders, whose private names may clash.
  set_target_properties(${target} PROPERTIES UNITY_BUILD OFF)
endfunction()

# glidepath_sources(TARGET GLOB... [EXCEPT REGEX] [ONE_UNIT])
# Adds the sources that match, in any folder below, with a unit for each folder.
# The expression is tried on paths from the project's root.
function(glidepath_sources target)
  cmake_parse_arguments(PARSE_ARGV 1 arg ONE_UNIT EXCEPT "")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${arg_UNPARSED_ARGUMENTS})
  if(arg_EXCEPT)
    list(FILTER sources EXCLUDE REGEX "${arg_EXCEPT}")
  endif()
  set(units "")
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    string(REPLACE "/" "-" unit ${folder})
    if(arg_ONE_UNIT)
      set(unit all)
    endif()
    list(APPEND units ${unit})
    string(APPEND text_of_${unit} "#include \"${source}\"\n")
  endforeach()
  list(REMOVE_DUPLICATES units)
  foreach(unit IN LISTS units)
    glidepath_add_unit(${target} ${unit} "${text_of_${unit}}")
  endforeach()
  # GCC takes an included source for a header, whose private types would differ between units.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()
