// Strings for JSON.
#pragma once

#include <string>
#include <string_view>

namespace glidepath {

// In quotes. `text` is printable UTF-8.
inline std::string JsonString(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

}  // namespace glidepath
