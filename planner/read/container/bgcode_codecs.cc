#include "planner/read/container/bgcode_codecs.h"

#include <cstdint>

namespace glidepath {
namespace {

struct MeatPackModes {
  void Switch(char command) {
    packed = command == '\xFB' || (packed && command != '\xFA' && command != '\xF9');
    no_spaces = command == '\xF7' || (no_spaces && command != '\xF6');
  }

  bool packed = false;
  bool no_spaces = false;
};

}  // namespace

// Bits come highest first. A 1 is followed by a byte; a 0 by how far back to copy from and how
// many bytes, each less one.
std::string UnpackHeatshrink(std::string_view data, unsigned window_bits, std::size_t size) {
  constexpr unsigned kLengthBits = 4;
  std::uint32_t held = 0;
  unsigned held_bits = 0;
  const auto take = [&](unsigned bits, std::uint32_t& value) {
    for (; held_bits < bits; held_bits += 8) {
      if (data.empty()) return false;
      held = held << 8U | static_cast<unsigned char>(data.front());
      data.remove_prefix(1);
    }
    held_bits -= bits;
    value = held >> held_bits & ((1U << bits) - 1);
    return true;
  };
  std::string plain;
  std::uint32_t is_byte = 0;
  std::uint32_t value = 0;
  while (plain.size() < size && take(1, is_byte) &&
         take(is_byte != 0 ? 8 : window_bits + kLengthBits, value)) {
    if (is_byte != 0) {
      plain += static_cast<char>(value);
      continue;
    }
    const std::size_t back = (value >> kLengthBits) + 1;
    for (std::uint32_t i = 0; i <= value % (1U << kLengthBits); ++i) {
      plain += back <= plain.size() ? plain[plain.size() - back] : '\0';
    }
  }
  return plain;
}

// A byte holds two common characters, low half first. A half of 15 stands for a whole byte that
// follows. Two bytes of 255 and one more switch a mode.
std::string UnpackMeatPack(std::string_view data) {
  constexpr std::string_view kCommon = "0123456789. \nGX";
  constexpr std::string_view kSignal = "\xFF\xFF";
  MeatPackModes modes;
  std::string text;
  const auto take = [&] {
    const char byte = data.empty() ? '\0' : data.front();
    data.remove_prefix(data.empty() ? 0 : 1);
    return byte;
  };
  while (!data.empty()) {
    if (data.starts_with(kSignal)) {
      data.remove_prefix(kSignal.size());
      modes.Switch(take());
      continue;
    }
    const unsigned byte = static_cast<unsigned char>(take());
    if (!modes.packed) {
      text += static_cast<char>(byte);
      continue;
    }
    for (const unsigned half : {byte & 15U, byte >> 4U}) {
      const char common = half < kCommon.size() ? kCommon[half] : '\0';
      const char meant = modes.no_spaces && common == ' ' ? 'E' : common;
      if (common != '\n' || !text.ends_with('\n')) text += common == '\0' ? take() : meant;
      // A line is padded to whole bytes, with a line end that is not part of the text.
      if (common == '\n') break;
    }
  }
  return text;
}

}  // namespace glidepath
