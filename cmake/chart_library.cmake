# Writes chart_library.cc into the build folder, with the text of Chart.js, so that report.html works offline.

find_file(STRATA_CHART_JS NAMES chart.umd.min.js chart.min.js PATHS /usr/share /usr/local/share
          PATH_SUFFIXES javascript/chart.js nodejs/chart.js/dist DOC "The minified Chart.js, version 3 or later")
set(bytes)
if(STRATA_CHART_JS)
  file(READ ${STRATA_CHART_JS} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
else()
  message(WARNING "Chart.js was not found, so report.html will have no plots. Install libjs-chart.js, or set STRATA_CHART_JS.")
endif()

set(chart_library_source ${PROJECT_BINARY_DIR}/generated/chart_library.cc)
file(CONFIGURE OUTPUT ${chart_library_source} @ONLY CONTENT [[
#include <string_view>

namespace strata
{
std::string_view chart_library()
{
  static const char text[] = "@bytes@";
  return {text, sizeof(text) - 1};
}
} // namespace strata
]])
