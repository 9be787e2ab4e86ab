// A running SHA-256, from OpenSSL: add the bytes in any pieces, then finish. Not thread-safe.
#pragma once

#include <memory>
#include <string>
#include <string_view>

struct evp_md_ctx_st;

namespace glidepath {

class Sha256 {
 public:
  Sha256();

  void Add(std::string_view bytes);
  // In lower-case hexadecimal. Call once.
  std::string Finish();

 private:
  std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> state_;
};

}  // namespace glidepath
