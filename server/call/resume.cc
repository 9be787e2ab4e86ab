#include "server/call/resume.h"

#include <xxhash.h>
// This chooses the widest vector instructions at run time. The digest is the same with all.
#if defined(__x86_64__) && __has_include(<xxh_x86dispatch.h>)
#include <xxh_x86dispatch.h>
#endif

#include <iterator>
#include <new>

namespace glidepath {
namespace {

constexpr char kLayoutVersion = 1;
constexpr std::size_t kNumberBytes = 8;
static_assert(ResumeToken::kBytes == 1 + kNumberBytes + 2 * Digest::kBytes);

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

}  // namespace glidepath
