#include "server/call/resume.h"

#include <google/protobuf/io/coded_stream.h>
#include <xxhash.h>
// This chooses the widest vector instructions at run time. The digest is the same with all.
#if defined(__x86_64__) && __has_include(<xxh_x86dispatch.h>)
#include <xxh_x86dispatch.h>
#endif

#include <array>
#include <iterator>
#include <new>
#include <utility>

namespace glidepath {
namespace {

constexpr char kLayoutVersion = 1;
constexpr std::size_t kNumberBytes = 8;
static_assert(ResumeToken::kBytes == 1 + kNumberBytes + 2 * Digest::kBytes);

// The digest covers it, so the tokens that callers hold depend on this very byte.
constexpr char kPlaceholderByte = '?';

// Protobuf's encoding of a field: a tag, with the field's number and its wire type, and then a
// varint, which is the value or else the length of what follows.
enum class WireType : std::uint8_t { kVarint = 0, kLengthDelimited = 2 };

std::string FieldHead(int field, WireType type, std::uint64_t varint) {
  using google::protobuf::io::CodedOutputStream;
  constexpr std::size_t kMostVarintBytes = 10;
  std::array<std::uint8_t, 2 * kMostVarintBytes> bytes{};
  const std::uint32_t tag =
      static_cast<std::uint32_t>(field) << 3U | static_cast<std::uint32_t>(type);
  std::uint8_t* const after_tag = CodedOutputStream::WriteTagToArray(tag, bytes.data());
  return {bytes.data(), CodedOutputStream::WriteVarint64ToArray(varint, after_tag)};
}

}  // namespace

Digest::Digest() : state_(XXH3_createState()) {
  if (!state_) throw std::bad_alloc();
  XXH3_128bits_reset(state_.get());
}

void Digest::Free::operator()(XXH3_state_s* state) const { XXH3_freeState(state); }

void Digest::Add(std::string_view bytes) {
  XXH3_128bits_update(state_.get(), bytes.data(), bytes.size());
}

std::string Digest::Value() const {
  XXH128_canonical_t canonical;
  XXH128_canonicalFromHash(&canonical, XXH3_128bits_digest(state_.get()));
  return {std::begin(canonical.digest), std::end(canonical.digest)};
}

std::string ResumeToken::Serialize() const {
  std::string bytes(1, kLayoutVersion);
  for (std::size_t i = 0; i < kNumberBytes; ++i)
    bytes.push_back(static_cast<char>(batch >> (8 * i)));
  return bytes + request_digest + output_digest;
}

absl::StatusOr<ResumeToken> ResumeToken::Parse(std::string_view bytes) {
  if (bytes.size() != kBytes || bytes[0] != kLayoutVersion) {
    return absl::FailedPreconditionError("the resume token was not made by this planner");
  }
  ResumeToken token = {
      .request_digest = std::string(bytes.substr(1 + kNumberBytes, Digest::kBytes)),
      .output_digest = std::string(bytes.substr(bytes.size() - Digest::kBytes))};
  for (std::size_t i = 0; i < kNumberBytes; ++i) {
    token.batch |= std::uint64_t{static_cast<unsigned char>(bytes[1 + i])} << (8 * i);
  }
  return token;
}

// The number and the token are written here, so the token's place is known. They are the batch's
// first two fields, so these are the bytes that Protobuf would give for the whole response.
BatchResponse::BatchResponse(const EncodedBatch& batch, std::uint64_t number) {
  const std::string before_token =
      FieldHead(v1::SegmentBatch::kNumberFieldNumber, WireType::kVarint, number) +
      FieldHead(v1::SegmentBatch::kResumeTokenFieldNumber, WireType::kLengthDelimited,
                ResumeToken::kBytes);
  const std::size_t rest_bytes = batch.message->ByteSizeLong();
  bytes_ = FieldHead(batch.response_field, WireType::kLengthDelimited,
                     before_token.size() + ResumeToken::kBytes + rest_bytes) +
           before_token;
  token_offset_ = bytes_.size();
  const std::size_t rest_offset = token_offset_ + ResumeToken::kBytes;
  bytes_.resize(rest_offset + rest_bytes, kPlaceholderByte);
  batch.message->SerializeWithCachedSizesToArray(
      reinterpret_cast<std::uint8_t*>(bytes_.data() + rest_offset));
}

std::string BatchResponse::WithToken(const ResumeToken& token) && {
  bytes_.replace(token_offset_, ResumeToken::kBytes, token.Serialize());
  return std::move(bytes_);
}

}  // namespace glidepath
