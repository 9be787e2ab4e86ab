#include "planner/output/commands/makerbot/zip_stream.h"

#include <zlib.h>

#include <array>
#include <new>

namespace glidepath {
namespace {

constexpr std::uint32_t kVersion = 20;
constexpr std::size_t kBlockBytes = std::size_t{32} * 1024;

}  // namespace

struct ZipStream::Deflater {
  z_stream stream = {};
};

ZipStream::ZipStream() : deflater_(std::make_unique<Deflater>()) {
  constexpr int kLevel = 4;
  if (deflateInit2(&deflater_->stream, kLevel, Z_DEFLATED, -MAX_WBITS, 8, Z_DEFAULT_STRATEGY) !=
      Z_OK)
    throw std::bad_alloc();
}

ZipStream::~ZipStream() { deflateEnd(&deflater_->stream); }

void ZipStream::Put(std::uint32_t value, int bytes) {
  for (int i = 0; i < bytes; ++i) output_ += static_cast<char>(value >> (8 * i));
  written_ += bytes;
}

void ZipStream::Put(std::string_view bytes) {
  output_ += bytes;
  written_ += static_cast<std::uint32_t>(bytes.size());
}

// The fields that a member's own header and the directory share.
void ZipStream::AddHeader(const Member& member) {
  constexpr std::uint32_t kSizesFollow = 8;
  constexpr std::uint32_t kFirstDate = 0x21;  // 1 January 1980.
  for (const std::uint32_t field :
       {kVersion, kSizesFollow, std::uint32_t{Z_DEFLATED}, 0U, kFirstDate})
    Put(field, 2);
  for (const std::uint32_t field : {member.checksum, member.packed_size, member.size})
    Put(field, 4);
  Put(static_cast<std::uint32_t>(member.name.size()), 2);
  Put(0, 2);
}

void ZipStream::BeginMember(std::string_view name) {
  members_.push_back({.name = std::string{name}, .offset = written_});
  Put("PK\3\4");
  AddHeader(members_.back());
  Put(name);
  deflateReset(&deflater_->stream);
}

void ZipStream::Add(std::string_view bytes) {
  input_ += bytes;
  if (input_.size() >= kBlockBytes) Deflate(false);
}

void ZipStream::Deflate(bool last) {
  Member& member = members_.back();
  z_stream& stream = deflater_->stream;
  stream.next_in = reinterpret_cast<Bytef*>(input_.data());
  stream.avail_in = static_cast<uInt>(input_.size());
  member.checksum =
      static_cast<std::uint32_t>(crc32(member.checksum, stream.next_in, stream.avail_in));
  member.size += stream.avail_in;
  std::array<char, kBlockBytes> block = {};
  do {
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    deflate(&stream, last ? Z_FINISH : Z_NO_FLUSH);
    const auto size = static_cast<std::uint32_t>(block.size() - stream.avail_out);
    Put({block.data(), size});
    member.packed_size += size;
  } while (stream.avail_out == 0);
  input_.clear();
}

std::uint32_t ZipStream::EndMember() {
  Deflate(true);
  const Member& member = members_.back();
  Put("PK\7\10");
  for (const std::uint32_t field : {member.checksum, member.packed_size, member.size})
    Put(field, 4);
  return member.checksum;
}

void ZipStream::Finish() {
  const std::uint32_t start = written_;
  for (const Member& member : members_) {
    Put("PK\1\2");
    Put(kVersion, 2);
    AddHeader(member);
    // No comment, the first disk, and no attributes.
    Put(std::string(10, '\0'));
    Put(member.offset, 4);
    Put(member.name);
  }
  const std::uint32_t size = written_ - start;
  Put("PK\5\6");
  Put(0, 4);
  for (int i = 0; i < 2; ++i) Put(static_cast<std::uint32_t>(members_.size()), 2);
  Put(size, 4);
  Put(start, 4);
  Put(0, 2);
}

}  // namespace glidepath
