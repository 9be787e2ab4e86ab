// Unpackers for whole compressed files. Each goes on through streams joined end to end.
#pragma once

#include <memory>

#include "planner/read/container/unpacker.h"

namespace glidepath {

// The document must outlive the unpacker.
std::unique_ptr<Unpacker> OpenGzip(const Document& packed);
std::unique_ptr<Unpacker> OpenZstd(const Document& packed);
std::unique_ptr<Unpacker> OpenXz(const Document& packed);

}  // namespace glidepath
