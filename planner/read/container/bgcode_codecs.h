// The two small codecs of binary G-code. Debian has a library for neither.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace glidepath {

// Heatshrink with 4 bits for a length. Stops at `size` bytes or soon after, or when the data ends.
std::string UnpackHeatshrink(std::string_view data, unsigned window_bits, std::size_t size);

std::string UnpackMeatPack(std::string_view data);

}  // namespace glidepath
