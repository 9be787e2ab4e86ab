#include "planner/read/container/compressed.h"

#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <new>
#include <string>

namespace glidepath {
namespace {

// Enough for every ordinary level of both tools, and within the server's memory.
constexpr int kMaxWindowLog = 26;

class Decompressor : public Unpacker {
 public:
  absl::StatusOr<std::size_t> Read(std::span<char> buffer) final {
    constexpr std::size_t kInputBytes = std::size_t{32} * 1024;
    while (true) {
      if (input_.empty()) {
        block_.resize(kInputBytes);
        const absl::StatusOr<std::size_t> count = packed_.ReadAt(offset_, block_);
        if (!count.ok()) return count.status();
        offset_ += *count;
        input_ = std::string_view{block_}.substr(0, *count);
      }
      const bool is_last = input_.empty();
      if (is_last && at_stream_end_) return 0;
      const Progress progress = Decode(input_, buffer);
      if (progress.fault != nullptr) return Damaged(name_, progress.fault);
      input_.remove_prefix(progress.taken);
      at_stream_end_ = progress.at_stream_end;
      if (progress.given > 0) return progress.given;
      if (is_last && !at_stream_end_) return Damaged(name_, "it is cut short");
    }
  }

 protected:
  struct Progress {
    std::size_t taken = 0;
    std::size_t given = 0;
    bool at_stream_end = false;
    const char* fault = nullptr;
  };

  Decompressor(const Document& packed, std::string_view name) : packed_(packed), name_(name) {}

  // `input` is empty only at the end of the file.
  virtual Progress Decode(std::string_view input, std::span<char> output) = 0;

 private:
  const Document& packed_;
  std::string_view name_;
  std::uint64_t offset_ = 0;
  std::string block_;
  std::string_view input_;
  bool at_stream_end_ = false;
};

// zlib's and liblzma's streams have the same fields.
template <typename Stream>
void Point(Stream& stream, std::string_view input, std::span<char> output) {
  stream.next_in = reinterpret_cast<const unsigned char*>(input.data());
  stream.avail_in = static_cast<unsigned>(input.size());
  stream.next_out = reinterpret_cast<unsigned char*>(output.data());
  stream.avail_out = static_cast<unsigned>(output.size());
}

class Gzip final : public Decompressor {
 public:
  explicit Gzip(const Document& packed) : Decompressor(packed, "gzip file") {
    constexpr int kGzipHeader = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kGzipHeader) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }

 private:
  Progress Decode(std::string_view input, std::span<char> output) override {
    Point(stream_, input, output);
    const int result = inflate(&stream_, Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR) {
      return {.fault = stream_.msg != nullptr ? stream_.msg : zError(result)};
    }
    if (result == Z_STREAM_END) inflateReset(&stream_);
    return {input.size() - stream_.avail_in, output.size() - stream_.avail_out,
            result == Z_STREAM_END};
  }

  z_stream stream_{};
};

class Zstd final : public Decompressor {
 public:
  explicit Zstd(const Document& packed)
      : Decompressor(packed, "zstd file"), context_(ZSTD_createDCtx()) {
    if (context_ == nullptr) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(context_, ZSTD_d_windowLogMax, kMaxWindowLog);
  }
  ~Zstd() override { ZSTD_freeDCtx(context_); }

 private:
  Progress Decode(std::string_view input, std::span<char> output) override {
    ZSTD_inBuffer from = {input.data(), input.size(), 0};
    ZSTD_outBuffer to = {output.data(), output.size(), 0};
    const std::size_t result = ZSTD_decompressStream(context_, &to, &from);
    if (ZSTD_isError(result) != 0) return {.fault = ZSTD_getErrorName(result)};
    return {from.pos, to.pos, result == 0};
  }

  ZSTD_DCtx* context_;
};

class Xz final : public Decompressor {
 public:
  explicit Xz(const Document& packed) : Decompressor(packed, "xz file") {
    constexpr std::uint64_t kMemory = (std::uint64_t{1} << kMaxWindowLog) * 17 / 16;
    if (lzma_stream_decoder(&stream_, kMemory, LZMA_CONCATENATED) != LZMA_OK)
      throw std::bad_alloc();
  }
  ~Xz() override { lzma_end(&stream_); }

 private:
  Progress Decode(std::string_view input, std::span<char> output) override {
    Point(stream_, input, output);
    const lzma_ret result = lzma_code(&stream_, input.empty() ? LZMA_FINISH : LZMA_RUN);
    if (result != LZMA_OK && result != LZMA_STREAM_END && result != LZMA_BUF_ERROR) {
      return {.fault = result == LZMA_MEMLIMIT_ERROR ? "its dictionary is over 64 MiB"
                                                     : "it is corrupt"};
    }
    return {input.size() - stream_.avail_in, output.size() - stream_.avail_out,
            result == LZMA_STREAM_END};
  }

  lzma_stream stream_{};
};

}  // namespace

std::unique_ptr<Unpacker> OpenGzip(const Document& packed) {
  return std::make_unique<Gzip>(packed);
}
std::unique_ptr<Unpacker> OpenZstd(const Document& packed) {
  return std::make_unique<Zstd>(packed);
}
std::unique_ptr<Unpacker> OpenXz(const Document& packed) { return std::make_unique<Xz>(packed); }

}  // namespace glidepath
