// Makes text from a document or a caller safe to pass on.
//
// Pass any such text through one of these before it goes into a message, a log or a terminal.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace glidepath {

void AppendUtf8(char32_t code_point, std::string& text);

// Valid UTF-8 on one line. Bytes that are not UTF-8 are read as Latin-1, and control characters,
// which could steer a terminal, become spaces.
std::string PrintableText(std::string_view text);

// Debian's Abseil has a string_view of its own.
inline std::string MessageOf(const absl::Status& status) {
  return {status.message().data(), status.message().size()};
}

// PrintableText() of about the first `most_bytes`, with "..." if there is more.
std::string Shortened(std::string_view text, std::size_t most_bytes);

// A few words of it in quotes, for messages.
std::string Quoted(std::string_view text);

}  // namespace glidepath
