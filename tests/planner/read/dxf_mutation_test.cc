// Damages a drawing at random. It must be refused at a line, or give a path that holds together.

#include <gtest/gtest.h>

#include <array>
#include <cstdlib>
#include <sstream>

#include "tests/support/pocketing.h"

namespace glidepath::testing {
namespace {

std::vector<std::string> CleanLines() {
  std::istringstream text(Dxf(
      "0 LWPOLYLINE 8 A 90 4 70 1 10 0 20 0 42 0.2 10 40 20 0 10 40 20 30 42 -0.1 10 0 20 30 "
      "0 ELLIPSE 10 8 20 8 11 3 21 1 40 0.5 41 0 42 6.283185307 230 1 "
      "0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 2 40 2 40 2 41 1 41 2 41 1 41 1 "
      "10 20 20 5 10 28 20 5 10 24 20 12 10 20 20 5 "
      "0 SPLINE 70 1 11 30 21 20 11 34 21 20 11 32 21 24 "
      "0 POLYLINE 70 1 0 VERTEX 10 5 20 20 42 1 0 VERTEX 10 9 20 20 0 SEQEND "
      "0 INSERT 2 B 10 14 20 18 41 -1 42 1 50 10 70 2 71 1 44 6 45 0",
      "0 BLOCK 2 A 10 0 20 0 0 ARC 10 0 20 0 40 2 50 0 51 180 0 LINE 10 -2 20 0 11 2 21 0 0 ENDBLK "
      "0 BLOCK 2 B 0 INSERT 2 A 230 -1 0 CIRCLE 10 0 20 5 40 1 0 ENDBLK"));
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  return lines;
}

void Mutate(Random& random, std::vector<std::string>& lines) {
  constexpr std::array kValues = {
      "0", "-1",  "1", "2",     "16",     "0.001",  "1e-300", "1e14",    "-1e300",   "inf",
      "",  "360", "B", "BLOCK", "ENDBLK", "VERTEX", "ENDSEC", "SECTION", "POLYLINE", "EOF"};
  const auto pairs = static_cast<int>(lines.size() / 2);
  const auto any_pair = [&] { return lines.begin() + std::ptrdiff_t{2} * random.Below(pairs); };
  const auto pair = any_pair();
  switch (random.Below(7)) {
    case 0:
      lines.erase(pair, pair + 1 + random.Below(2));
      break;
    case 1: {
      const std::array copy = {pair[0], pair[1]};
      lines.insert(any_pair(), copy.begin(), copy.end());
      break;
    }
    case 2:
      pair[random.Below(2)] += static_cast<char>(random.Below(256));
      break;
    case 3:
      pair[1] = any_pair()[1];
      break;
    case 4:
      pair[1] = std::to_string(random.Between(-10, 45));
      break;
    default:
      pair[1] = kValues[random.Below(kValues.size())];
  }
}

TEST(DxfMutations, AreRefusedOrCutSoundly) {
  const char* const setting = std::getenv("GLIDEPATH_RANDOM_JOBS");
  const int count = setting == nullptr ? 1000 : std::stoi(setting);
  int cut = 0;
  for (int seed = 0; seed < count; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    std::vector<std::string> lines = CleanLines();
    for (int changes = 1 + random.Below(3); changes > 0; --changes) Mutate(random, lines);
    std::string text;
    for (const std::string& line : lines) text += line + "\n";
    const Pocketed result = PocketDrawing(text, {.tool_diameter_mm = 3, .offsets = 3});
    ASSERT_EQ(result.valid, !result.moves.empty());
    for (const Diagnostic& diagnostic : result.diagnostics) {
      ASSERT_GE(diagnostic.source, 1);
      ASSERT_LE(diagnostic.source, lines.size() + 3);
      ASSERT_NE(diagnostic.code, code::kGouge);
    }
    Vec at;
    for (const Move& move : result.moves) {
      ASSERT_TRUE(move.start == at && std::isfinite(LinearLength(move)) && move.end[kZ] >= -1);
      at = move.end;
    }
    cut += result.valid ? 1 : 0;
  }
  EXPECT_GT(cut, count / 10);
  EXPECT_LT(cut, count * 9 / 10);
}

}  // namespace
}  // namespace glidepath::testing
