#include "server/fetch/url.h"

#include <curl/curl.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <memory>
#include <optional>

#include "planner/base/characters.h"

namespace glidepath {
namespace {

constexpr std::size_t kMaxUrlBytes = 8192;

std::optional<std::string> PartOf(CURLU* url, CURLUPart part, unsigned flags = 0) {
  char* text = nullptr;
  if (curl_url_get(url, part, &text, flags) != CURLUE_OK) return std::nullopt;
  const std::unique_ptr<char, void (*)(void*)> owner(text, curl_free);
  return text;
}

// Stores differ in how often they decode a path and in what they take for a separator, so whatever
// any of them might read as "the folder above" is refused.
bool MayClimb(const std::string& decoded_path) {
  const std::string path = UpperCased(decoded_path) + "/";
  return std::ranges::any_of(
      std::array{"/../", "/..;", "/.. ", "\\", "%2E", "%2F", "%5C", "%25"},
      [&](const char* part) { return path.find(part) != std::string::npos; });
}

absl::Status Faulty(const std::string& rule) {
  return absl::InvalidArgumentError("the URL " + rule);
}

}  // namespace

absl::StatusOr<Url> Url::Parse(const std::string& text) {
  if (text.size() > kMaxUrlBytes)
    return Faulty(fmt::format("is longer than {} bytes", kMaxUrlBytes));
  if (std::ranges::any_of(text, [](char c) { return c <= ' ' || c > '~'; }))
    return Faulty("must be ASCII without spaces; percent-encode the rest");
  const std::unique_ptr<CURLU, void (*)(CURLU*)> parsed(curl_url(), curl_url_cleanup);
  CURLU* parts = parsed.get();
  if (curl_url_set(parts, CURLUPART_URL, text.c_str(), CURLU_PATH_AS_IS) != CURLUE_OK)
    return Faulty("must have the form https://HOST/PATH");
  Url url = {.scheme = PartOf(parts, CURLUPART_SCHEME).value_or(""),
             .host = PartOf(parts, CURLUPART_HOST).value_or(""),
             .port = PartOf(parts, CURLUPART_PORT, CURLU_DEFAULT_PORT).value_or(""),
             .path = PartOf(parts, CURLUPART_PATH).value_or("/"),
             .query = PartOf(parts, CURLUPART_QUERY).value_or("")};
  if (url.scheme != "http" && url.scheme != "https") return Faulty("must be http or https");
  if (PartOf(parts, CURLUPART_USER) || PartOf(parts, CURLUPART_PASSWORD))
    return Faulty("may not hold a user or a password; sign it instead");
  const std::optional<std::string> decoded = PartOf(parts, CURLUPART_PATH, CURLU_URLDECODE);
  if (!decoded || MayClimb(*decoded))
    return Faulty("may not hold \"..\", a backslash, a control character or a double encoding");
  return url;
}

bool Url::IsUnder(const Url& prefix) const {
  const std::string folder = prefix.path.ends_with('/') ? prefix.path : prefix.path + "/";
  return scheme == prefix.scheme && UpperCased(host) == UpperCased(prefix.host) &&
         port == prefix.port && (path == prefix.path || path.starts_with(folder));
}

std::string Url::Text() const {
  return fmt::format("{}://{}:{}{}{}{}", scheme, host, port, path, query.empty() ? "" : "?", query);
}

}  // namespace glidepath
