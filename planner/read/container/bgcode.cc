#include "planner/read/container/bgcode.h"

#include <fmt/core.h>
#include <zlib.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace glidepath {
namespace {

// Debian has a library for neither of the two small codecs, Heatshrink and MeatPack.

struct MeatPackModes {
  void Switch(char command) {
    packed = command == '\xFB' || (packed && command != '\xFA' && command != '\xF9');
    no_spaces = command == '\xF7' || (no_spaces && command != '\xF6');
  }

  bool packed = false;
  bool no_spaces = false;
};

// Heatshrink, with 4 bits for a length. Stops at `size` bytes or soon after, or when the data ends.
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

constexpr std::uint32_t kGcodeBlock = 1;
constexpr std::uint32_t kSlicerBlock = 2;
constexpr std::uint32_t kThumbnailBlock = 5;
constexpr std::uint32_t kMaxBlockBytes = 16U << 20U;

absl::Status Fault(std::string_view cause) { return Damaged("binary G-code", cause); }

std::uint32_t LittleEndian(std::string_view bytes, std::size_t at, std::size_t size) {
  std::uint32_t value = 0;
  while (size-- > 0) value = value << 8U | static_cast<unsigned char>(bytes[at + size]);
  return value;
}

absl::StatusOr<std::string> Decompress(std::uint32_t method, std::string_view data,
                                       std::uint32_t size) {
  std::string plain;
  if (method == 0) {
    plain = data;
  } else if (method == 1) {
    plain.resize(size);
    uLongf filled = size;
    const int result = uncompress(reinterpret_cast<Bytef*>(plain.data()), &filled,
                                  reinterpret_cast<const Bytef*>(data.data()), data.size());
    if (result != Z_OK || filled != size) return Fault("a block is corrupt");
  } else if (method <= 3) {
    plain = UnpackHeatshrink(data, method == 2 ? 11 : 12, size);
  } else {
    return Fault(fmt::format("compression {} is not known", method));
  }
  if (plain.size() != size) return Fault("a block is not of the size that it gives");
  return plain;
}

class Bgcode final : public Unpacker {
 public:
  explicit Bgcode(const Document& packed) : packed_(packed) {}

  absl::StatusOr<std::size_t> Read(std::span<char> buffer) override {
    while (given_ == text_.size()) {
      given_ = 0;
      text_.clear();
      if (offset_ == packed_.size()) {
        if (flavor_.empty()) return 0;
        // The text form names the firmware among the settings at its end.
        text_ = "\n; gcode_flavor = " + std::exchange(flavor_, "");
      } else if (absl::Status status = offset_ == 0 ? ReadFileHeader() : ReadBlock();
                 !status.ok()) {
        return status;
      }
    }
    const std::size_t count = text_.copy(buffer.data(), buffer.size(), given_);
    given_ += count;
    return count;
  }

 private:
  absl::Status Append(std::size_t size) {
    block_.resize(block_.size() + size);
    const absl::StatusOr<std::size_t> count = packed_.ReadAt(offset_, std::span(block_).last(size));
    offset_ += size;
    return count.value_or(size) == size ? count.status() : Fault("it is cut short");
  }

  absl::Status ReadFileHeader() {
    if (absl::Status status = Append(10); !status.ok()) return status;
    if (LittleEndian(block_, 4, 4) != 1 || LittleEndian(block_, 8, 2) > 1)
      return Fault("its version or checksum type is not known");
    checksum_bytes_ = std::size_t{4} * LittleEndian(block_, 8, 2);
    return absl::OkStatus();
  }

  absl::Status ReadBlock() {
    block_.clear();
    if (absl::Status status = Append(8); !status.ok()) return status;
    const std::uint32_t type = LittleEndian(block_, 0, 2);
    const std::uint32_t method = LittleEndian(block_, 2, 2);
    const std::uint32_t size = LittleEndian(block_, 4, 4);
    const std::size_t header = method == 0 ? 8 : 12;
    if (absl::Status status = Append(header - 8); !status.ok()) return status;
    const std::uint32_t stored = LittleEndian(block_, header - 4, 4);
    if (type > kThumbnailBlock) return Fault(fmt::format("block type {} is not known", type));
    if (std::max(size, stored) > kMaxBlockBytes) return Fault("a block is over 16 MiB");
    const std::size_t data_at = header + (type == kThumbnailBlock ? 6 : 2);
    if (absl::Status status = Append(data_at - header + stored + checksum_bytes_); !status.ok())
      return status;
    if (checksum_bytes_ > 0 &&
        crc32_z(0, reinterpret_cast<const Bytef*>(block_.data()), data_at + stored) !=
            LittleEndian(block_, data_at + stored, 4)) {
      return Fault("a block's checksum is wrong");
    }
    if (type != kGcodeBlock && type != kSlicerBlock) return absl::OkStatus();

    absl::StatusOr<std::string> plain =
        Decompress(method, std::string_view{block_}.substr(data_at, stored), size);
    if (!plain.ok()) return plain.status();
    const std::uint32_t encoding = LittleEndian(block_, header, 2);
    if (type == kSlicerBlock) {
      FindFlavor(*plain);
    } else if (encoding > 2) {
      return Fault(fmt::format("encoding {} is not known", encoding));
    } else {
      text_ = encoding == 0 ? *std::move(plain) : UnpackMeatPack(*plain);
    }
    return absl::OkStatus();
  }

  void FindFlavor(std::string_view settings) {
    constexpr std::string_view kKey = "\ngcode_flavor=";
    const std::size_t at = settings.find(kKey);
    if (at == std::string_view::npos) return;
    settings.remove_prefix(at + kKey.size());
    flavor_ =
        settings.substr(0, settings.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789"));
  }

  const Document& packed_;
  std::uint64_t offset_ = 0;
  std::size_t checksum_bytes_ = 0;
  std::string block_;
  std::string text_;
  std::size_t given_ = 0;
  std::string flavor_;
};

}  // namespace

std::unique_ptr<Unpacker> OpenBgcode(const Document& packed) {
  return std::make_unique<Bgcode>(packed);
}

}  // namespace glidepath
