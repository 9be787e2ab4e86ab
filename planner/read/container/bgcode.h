// Prusa's binary G-code: blocks with checksums, compressed, and with their text packed.
#pragma once

#include <memory>

#include "planner/read/container/unpacker.h"

namespace glidepath {

// Yields the text of the G-code blocks. The document must outlive the unpacker.
std::unique_ptr<Unpacker> OpenBgcode(const Document& packed);

}  // namespace glidepath
