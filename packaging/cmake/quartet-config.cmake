# What `find_package(quartet)` loads.
#
#   quartet_add_executable(<name> <main file> [INCLUDE_DIRECTORIES <dir>...] [HOST <C file>...]
#                          [PROFILE_GENERATE <file>] [PROFILE_USE <file>] [FLAGS <flag>...])
#
# It adds an ordinary executable target, which the project's C compiler links. To build for another machine, use a
# toolchain file for that compiler, and set QUARTET_TARGET to the triple.

if(CMAKE_VERSION VERSION_LESS 3.20)
  message(FATAL_ERROR "quartet needs CMake 3.20 or later, for dependency files")
endif()
cmake_policy(VERSION 3.20)
enable_language(C)
find_program(QUARTET_EXECUTABLE quartet HINTS "${CMAKE_CURRENT_LIST_DIR}/../../../bin" NO_CMAKE_FIND_ROOT_PATH REQUIRED)
set(QUARTET_TARGET "" CACHE STRING "The triple that quartet builds for; empty for this machine")

function(quartet_add_executable name main)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "PROFILE_GENERATE;PROFILE_USE" "INCLUDE_DIRECTORIES;HOST;FLAGS")
  if(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "quartet_add_executable takes one main file, and finds its imports: ${arg_UNPARSED_ARGUMENTS}")
  endif()
  set(platform "")
  if(QUARTET_TARGET)
    list(APPEND platform --target "${QUARTET_TARGET}")
  endif()
  if("--static" IN_LIST arg_FLAGS)
    list(APPEND platform --static)
  endif()

  execute_process(COMMAND "${QUARTET_EXECUTABLE}" config ${platform} OUTPUT_VARIABLE link_args COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(link_args UNIX_COMMAND "${link_args}")
  # Another compiler has another runtime.
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${QUARTET_EXECUTABLE}")

  # Paths end up in tracebacks, so they are made relative.
  set(paths "")
  foreach(path IN ITEMS "${main}" ${arg_INCLUDE_DIRECTORIES})
    cmake_path(ABSOLUTE_PATH path)
    file(REAL_PATH "${CMAKE_CURRENT_BINARY_DIR}" here)
    file(RELATIVE_PATH path "${here}" "${path}")
    list(APPEND paths "./${path}")
  endforeach()
  list(POP_FRONT paths source)
  list(TRANSFORM paths PREPEND -I)

  # With `--emit obj`, `--link` only says that there is a host. CMake compiles and links it.
  foreach(path IN LISTS arg_HOST)
    cmake_path(ABSOLUTE_PATH path)
    list(APPEND paths --link "${path}")
  endforeach()

  # A recorded profile lies in the build folder, wherever the program runs. One that is used counts as a source.
  if(arg_PROFILE_GENERATE)
    cmake_path(ABSOLUTE_PATH arg_PROFILE_GENERATE BASE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
    list(APPEND paths --profile-generate "${arg_PROFILE_GENERATE}")
  endif()
  if(arg_PROFILE_USE)
    cmake_path(ABSOLUTE_PATH arg_PROFILE_USE)
    list(APPEND paths --profile-use "${arg_PROFILE_USE}")
  endif()

  set(object "${CMAKE_CURRENT_BINARY_DIR}/${name}.quartet.o")
  add_custom_command(
    OUTPUT "${object}"
    COMMAND "${QUARTET_EXECUTABLE}" build "${source}" ${paths} ${platform} "$<$<CONFIG:Debug,RelWithDebInfo>:-g>"
            ${arg_FLAGS} --emit obj -o "${name}.quartet.o" --dep-file "${object}.d"
    DEPENDS "${main}" ${arg_PROFILE_USE} "${QUARTET_EXECUTABLE}"
    DEPFILE "${object}.d"
    COMMENT "Compiling ${main}"
    COMMAND_EXPAND_LISTS VERBATIM)
  add_executable(${name} "${object}" ${arg_HOST})
  if(arg_HOST)
    target_include_directories(${name} PRIVATE "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../../../include")
  else()
    set_target_properties(${name} PROPERTIES LINKER_LANGUAGE C)
  endif()
  target_link_libraries(${name} PRIVATE ${link_args})
endfunction()
