#include "planner/read/container/bgcode.h"

#include <fmt/core.h>
#include <zlib.h>

#include <string>

#include "planner/read/container/bgcode_codecs.h"

namespace glidepath {
namespace {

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
