#include "server/security/token_list.h"

#include <strings.h>

#include <fstream>
#include <sstream>

#include "planner/base/text.h"
#include "server/security/sha256.h"

namespace glidepath {
namespace {

std::string DigestOf(std::string_view token) {
  Sha256 digest;
  digest.Add(token);
  return digest.Finish();
}

}  // namespace

absl::Status TokenList::Reload() {
  if (file_.empty()) return absl::OkStatus();
  std::ifstream file(file_);
  std::set<std::string> digests;
  for (std::string line; std::getline(file, line);) {
    std::string token;
    if (std::istringstream(line) >> token && !token.starts_with('#'))
      digests.insert(DigestOf(token));
  }
  if (!file.is_open() || file.bad())
    return absl::InvalidArgumentError("cannot read the tokens in " + PrintableText(file_));
  const std::lock_guard lock(mutex_);
  digests_.swap(digests);
  if (digests_.empty()) return absl::InvalidArgumentError(PrintableText(file_) + " holds no token");
  return absl::OkStatus();
}

absl::Status TokenList::Check(std::string_view authorization) const {
  if (file_.empty()) return absl::OkStatus();
  constexpr std::string_view kScheme = "Bearer ";
  if (authorization.size() <= kScheme.size() ||
      strncasecmp(authorization.data(), kScheme.data(), kScheme.size()) != 0)
    return absl::UnauthenticatedError("this server needs a bearer token");
  const std::string digest = DigestOf(authorization.substr(kScheme.size()));
  const std::lock_guard lock(mutex_);
  if (digests_.contains(digest)) return absl::OkStatus();
  return absl::UnauthenticatedError("this server does not know that bearer token");
}

}  // namespace glidepath
