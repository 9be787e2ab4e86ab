// Resume tokens, which let any replica go on with a stream that another began. A token holds its
// batch's number and two digests, and the server keeps nothing. Tokens outlive releases, so their
// layout and what the digests cover must not change.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "proto/wire/batch_encoder.h"

struct XXH3_state_s;

namespace glidepath {

// A running 128-bit XXH3. It guards against mistakes, not forgery: a caller who forges a token
// only gets part of a plan that it could have had whole.
class Digest {
 public:
  static constexpr std::size_t kBytes = 16;

  Digest();

  void Add(std::string_view bytes);
  [[nodiscard]] std::string Value() const;

 private:
  struct Free {
    void operator()(XXH3_state_s* state) const;
  };

  std::unique_ptr<XXH3_state_s, Free> state_;
};

struct ResumeToken {
  static constexpr std::size_t kBytes = 41;

  std::uint64_t batch = 0;
  std::string request_digest;  // Of the planner's version, the job and the document.
  std::string output_digest;   // Of the summary and every batch up to this one.

  [[nodiscard]] std::string Serialize() const;
  static absl::StatusOr<ResumeToken> Parse(std::string_view bytes);
};

// A serialized PlanResponse that holds one batch. The token has a digest of the very bytes that it
// travels in. So they are made and digested with a placeholder, which the token then overwrites.
class BatchResponse {
 public:
  // `number` counts from 1.
  BatchResponse(const EncodedBatch& batch, std::uint64_t number);

  // With the placeholder.
  [[nodiscard]] const std::string& bytes() const { return bytes_; }
  std::string WithToken(const ResumeToken& token) &&;

 private:
  std::string bytes_;
  std::size_t token_offset_ = 0;
};

}  // namespace glidepath
