// Files that people send by mistake, told by their first bytes.
#pragma once

#include <string_view>

namespace glidepath {

// Says what the file is and what to send in its place. Empty if it may be a toolpath.
std::string_view WhyNoToolpath(std::string_view head);

}  // namespace glidepath
