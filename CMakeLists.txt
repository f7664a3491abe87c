# Builds the bridge against an installed SeisComP, or as src/extras/codakc of a SeisComP source tree.
#   CODAKC_PYTHON   the Python that has codakc installed
#   SEISCOMP_ROOT   the installation (not needed in a source tree)

if(NOT COMMAND SC_ADD_PLUGIN_LIBRARY)
  cmake_minimum_required(VERSION 3.18)
  project(codakc CXX)
  set(CODAKC_STANDALONE ON)
endif()

find_program(CODAKC_PYTHON python3 DOC "The Python that has codakc installed")

# FindPython would clash with the Python that a source tree has already found for its bindings.
execute_process(
  COMMAND "${CODAKC_PYTHON}" -c "from codakc.host.setup.bridge import describe; describe()"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"  # In the build folder, codakc is our library.
  OUTPUT_VARIABLE python_facts OUTPUT_STRIP_TRAILING_WHITESPACE
  ERROR_VARIABLE python_error RESULT_VARIABLE python_status)
if(NOT python_status EQUAL 0)
  message(FATAL_ERROR "CODAKC_PYTHON (${CODAKC_PYTHON}) cannot host codakc:\n${python_error}")
endif()
list(GET python_facts 0 python_headers)
list(GET python_facts 1 python_library)
list(GET python_facts 2 codakc_version)
string(REPLACE "." "," codakc_version "${codakc_version}")

set(CODAKC_SOURCES amplitude.cpp interpreter.cpp kernel.cpp magnitude.cpp metadata.cpp moment.cpp
                   network.cpp plugin.cpp settings.cpp)
list(TRANSFORM CODAKC_SOURCES PREPEND plugin/bridge/)

if(CODAKC_STANDALONE)
  if(DEFINED ENV{SEISCOMP_ROOT})
    set(SEISCOMP_ROOT "$ENV{SEISCOMP_ROOT}" CACHE PATH "The SeisComP installation")
  else()
    set(SEISCOMP_ROOT "$ENV{HOME}/seiscomp" CACHE PATH "The SeisComP installation")
  endif()
  if(NOT EXISTS "${SEISCOMP_ROOT}/include/seiscomp/processing/amplitudeprocessor.h")
    message(FATAL_ERROR "No SeisComP headers in ${SEISCOMP_ROOT}/include; set SEISCOMP_ROOT")
  endif()
  if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
    set(CMAKE_INSTALL_PREFIX "${SEISCOMP_ROOT}" CACHE PATH "" FORCE)
  endif()
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
  endif()

  find_path(BOOST_HEADERS boost/intrusive_ptr.hpp REQUIRED)

  add_library(codakc MODULE ${CODAKC_SOURCES})
  set_target_properties(codakc PROPERTIES PREFIX "")
  target_compile_options(codakc PRIVATE -Wall
    $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)  # GCC 12 misjudges std::variant.
  target_include_directories(codakc SYSTEM PRIVATE
    "${SEISCOMP_ROOT}/include" "${BOOST_HEADERS}" plugin/bridge/fallback)
  target_link_directories(codakc PRIVATE "${SEISCOMP_ROOT}/lib")
  target_link_libraries(codakc seiscomp_client seiscomp_core seiscomp_config)
  # A missing symbol should stop the build, not the module that loads the plugin.
  target_link_options(codakc PRIVATE LINKER:--no-undefined)
  install(TARGETS codakc LIBRARY DESTINATION share/plugins)
else()
  SC_BEGIN_PACKAGE(CODAKC)
  foreach(top "${CMAKE_SOURCE_DIR}" "${CMAKE_BINARY_DIR}")
    include_directories("${top}/src/base/common/libs" "${top}/src/base/common/libs/3rd-party")
  endforeach()
  SC_ADD_PLUGIN_LIBRARY(CODAKC codakc "")
  SC_LINK_LIBRARIES_INTERNAL(codakc client)
  # Release 6 puts an older standard into its compiler flags.
  target_compile_options(codakc PRIVATE -std=gnu++17)
endif()

target_compile_features(codakc PRIVATE cxx_std_17)
target_include_directories(codakc SYSTEM BEFORE PRIVATE "${python_headers}")
target_link_libraries(codakc "${python_library}" ${CMAKE_DL_LIBS})
target_compile_definitions(codakc PRIVATE
  CODAKC_PYTHON="${CODAKC_PYTHON}" CODAKC_VERSION=${codakc_version})
get_filename_component(python_library_folder "${python_library}" DIRECTORY)
set_property(TARGET codakc APPEND PROPERTY INSTALL_RPATH "${python_library_folder}")

install(FILES descriptions/global_codakc.xml DESTINATION etc/descriptions)
