// Writes a document's text so that no controller or sender can take it for a command.
#pragma once

#include <string_view>

#include "planner/output/commands/command_text.h"

namespace glidepath {

// Writes as many lines as the text needs, each between `opening` and `closing`. What a controller
// acts on even within a comment, such as grbl's ! and ~, becomes a blank.
void WriteInertText(std::string_view opening, std::string_view text, std::string_view closing,
                    CommandText& out);

}  // namespace glidepath
