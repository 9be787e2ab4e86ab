#include <gtest/gtest.h>

#include <iterator>
#include <string>

#include "client/document_upload.h"

namespace glidepath {
namespace {

// Gives its text once, and cannot seek.
struct Pipe : std::streambuf {
  explicit Pipe(std::string& text) { setg(text.data(), text.data(), text.data() + text.size()); }
};

TEST(RewindableStream, GivesAPipesBytesEachTime) {
  std::string text;
  for (int line = 0; line < 100000; ++line) text += std::to_string(line) + '\n';
  Pipe pipe(text);
  std::istream stream(&pipe);
  RewindableStream source(stream, true);
  EXPECT_EQ(source.Rewind().value()->get(), '0');
  for (int reading = 0; reading < 2; ++reading)
    EXPECT_TRUE(std::string(std::istreambuf_iterator(*source.Rewind().value()), {}) == text);
}

}  // namespace
}  // namespace glidepath
