// The short ways through common text must read exactly what the long ways do.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <bit>
#include <cstdlib>

#include "planner/read/json/json_number.h"
#include "planner/read/short_decimal.h"
#include "tests/support/planning.h"
#include "tests/support/random.h"

namespace glidepath::testing {
namespace {

const std::string kRoom(200, '\n');

std::string Digits(Random& random, int most) {
  std::string digits(random.Below(most + 1), '0');
  for (char& digit : digits) digit = static_cast<char>('0' + random.Below(10));
  return digits;
}

std::string Decimal(Random& random, int most_whole, int most_decimals) {
  std::string text = random.Chance(0.3) ? "-" : "";
  text += Digits(random, most_whole);
  return random.Chance(0.8) ? text + "." + Digits(random, most_decimals) : text;
}

std::uint64_t Bits(double value) { return std::bit_cast<std::uint64_t>(value); }

// Damages about one text in four.
std::string Mutated(std::string text, Random& random) {
  constexpr std::string_view kCharacters = "0.-+eEXG ,;\t\"\\{}[]:\xFA\xB5";
  if (random.Chance(0.25))
    text[random.Below(static_cast<int>(text.size()))] =
        kCharacters[random.Below(kCharacters.size())];
  return text;
}

void ExpectAlike(const Planned& a, const Planned& b, const std::string& text) {
  EXPECT_EQ(a.Errors(), b.Errors()) << text;
  EXPECT_EQ(a.Warnings(), b.Warnings()) << text;
  EXPECT_TRUE(a.segments == b.segments) << text;
  EXPECT_EQ(a.summary.time.features.size(), b.summary.time.features.size()) << text;
}

TEST(ShortDecimal, IsTheNearestDoubleOrIsLeftAlone) {
  Random random(1);
  int taken = 0;
  for (int trial = 0; trial < 200000; ++trial) {
    const std::string text =
        Decimal(random, 9, 9) + static_cast<char>(128 + random.Below(128)) + kRoom;
    double value = 0;
    const char* const end = TakeShortDecimal(text.data(), value);
    if (end == nullptr) continue;
    char* true_end = nullptr;
    ASSERT_EQ(Bits(value), Bits(std::strtod(text.data(), &true_end))) << text;
    ASSERT_EQ(end, true_end) << text;
    ++taken;
  }
  EXPECT_GT(taken, 100000);
}

TEST(JsonNumbers, HaveTheStrictFormAndTheNearestValue) {
  Random random(2);
  int taken = 0;
  for (int trial = 0; trial < 200000; ++trial) {
    const std::string text = Mutated(Decimal(random, trial % 2 == 0 ? 3 : 8, 18) + ",", random);
    const std::string padded = text + kRoom;
    JsonNumber number;
    const char* const end = TakeJsonNumber(padded.data(), padded.data() + padded.size(), number);
    if (std::abs(std::strtod(text.data(), nullptr)) < 1e18) {
      ASSERT_EQ(end != nullptr, StartsWithJsonNumber(text.data())) << text;
    }
    if (end == nullptr) continue;
    const std::string written(padded.data(), end);
    ASSERT_EQ(Bits(number.value), Bits(std::strtod(text.data(), nullptr))) << text;
    ASSERT_EQ(number.is_integer, written.find_first_of(".eE") == std::string::npos) << text;
    ++taken;
  }
  EXPECT_GT(taken, 50000);
}

TEST(PlainMoves, AreReadAsWithACommentAfterThem) {
  Random random(3);
  int valid = 0;
  for (int trial = 0; trial < 4000; ++trial) {
    std::string line = random.Chance(0.5) ? "G1" : "G0";
    for (int words = random.Below(5); words > 0; --words)
      line += fmt::format(" {}{}", "XYZEFXYES"[random.Below(9)], Decimal(random, 2, 8));
    line = Mutated(line, random);
    const auto plan = [&](const char* after) {
      return Plan(fmt::format("M83\nG1 F600\n{}{}\nG1 X1 Y1{}", line, after, kRoom),
                  {.dialect = trial % 2 == 0 ? Dialect::kMarlin : Dialect::kKlipper});
    };
    const Planned plain = plan("");
    ExpectAlike(plain, plan(";"), line);
    valid += plain.segments.empty() ? 0 : 1;
  }
  EXPECT_GT(valid, 1000);
}

TEST(JsonPatterns, APacketIsReadAlikeAfterOneOfItsShapeAndAfterAnother) {
  const auto packet = [](const std::string& x, const std::string& a, const std::string& tag) {
    return R"({"command":{"function":"move","metadata":{"relative":{"a":true,"x":false}},)"
           "\n"
           R"("parameters":{"a":)" +
           a + R"(,"feedrate":20,"x":)" + x + R"(},"tags":[")" + tag + R"("]}})";
  };
  const std::string first = packet("1.5", "0.25", "Infill");
  Random random(4);
  int valid = 0;
  for (int trial = 0; trial < 4000; ++trial) {
    const std::string x = Decimal(random, 2, 17);
    constexpr std::array kTags = {"Travel Move",   "Infill",  R"(Inset","Travel)",
                                  "\" ,\n \"Roof", R"(a\"b)", R"(a",2,"b)"};
    const std::string second = Mutated(
        packet(x, trial % 3 == 0 ? "1e-2" : "3", kTags.at(random.Below(kTags.size()))), random);
    const auto plan = [&](const std::string& before) {
      return Plan(
          fmt::format("[{},{},{}{}]{}", before, second, first, trial % 4 == 0 ? ",7" : "", kRoom));
    };
    const Planned like = plan(first);
    ExpectAlike(like, plan("{ " + first.substr(1)), second);
    valid += like.segments.empty() ? 0 : 1;
  }
  EXPECT_GT(valid, 500);
}

TEST(JsonPatterns, ManyShapesInAnyOrderAreReadAsIfEachWereNew) {
  Random random(5);
  std::string known = "[";
  std::string unknown = "[";
  for (int count = 0; count < 3000; ++count) {
    const int shape = random.Below(12);
    const std::string packet =
        shape == 0 ? fmt::format(R"("function":"comment","parameters":{{"comment":"n{}"}})", count)
                   : fmt::format(
                         R"("function":"move",{}"parameters":{{"{}":{},"feedrate":9}},"tags":[{}])",
                         std::string(shape, ' '), "xyz"[shape % 3], random.Below(99),
                         random.Chance(0.5) ? "" : R"("Travel")");
    known += R"({"command":{)" + packet + "}},";
    unknown += R"({"command":{)" + packet + R"(},"more":1},)";
  }
  const Planned plan = Plan(known + "{}]");
  const Planned parsed = Plan(unknown + "{}]");
  EXPECT_GT(plan.segments.size(), 3000);
  EXPECT_TRUE(plan.segments == parsed.segments);
  EXPECT_TRUE(std::ranges::equal(plan.events, parsed.events, [](const auto& a, const auto& b) {
    return a.event.text == b.event.text;
  }));
}

}  // namespace
}  // namespace glidepath::testing
