#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <numbers>

#include "tests/support/pocketing.h"

namespace glidepath::testing {
namespace {

using ::testing::HasSubstr;

class BinaryDxf {
 public:
  explicit BinaryDxf(bool is_r12) : is_r12_(is_r12) {}

  BinaryDxf& Raw(int code, const std::string& value) {
    if (is_r12_ && code >= 255) bytes_ += '\xff';
    bytes_ += LowFirst(code, is_r12_ && code < 255 ? 1 : 2) + value;
    return *this;
  }
  BinaryDxf& Text(int code, const std::string& value) { return Raw(code, value + '\0'); }
  BinaryDxf& Real(int code, double value) {
    return Raw(code, LowFirst(std::bit_cast<std::int64_t>(value), 8));
  }
  BinaryDxf& Integer(int code, int value, int size) { return Raw(code, LowFirst(value, size)); }
  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  static std::string LowFirst(std::int64_t value, int size) {
    std::string bytes;
    for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> (8 * i));
    return bytes;
  }

  bool is_r12_;
  std::string bytes_ = std::string("AutoCAD Binary DXF\r\n\x1a") + '\0';
};

// A mirrored disc in inches, with `padding` chunks that hold line ends and zeros.
std::string Disc(bool is_r12, int padding = 1, double radius = 0.5) {
  BinaryDxf dxf(is_r12);
  dxf.Text(0, "SECTION").Text(2, "HEADER").Text(9, "$INSUNITS").Integer(70, 1, 2).Text(0, "ENDSEC");
  dxf.Text(0, "SECTION").Text(2, "ENTITIES").Text(0, "CIRCLE").Integer(62, -1, 2).Real(10, 2);
  for (int i = 0; i < padding; ++i) dxf.Raw(1004, "\xc8\r\n" + std::string(198, '\0'));
  dxf.Integer(1071, 13, 4).Real(20, 1).Real(40, radius).Real(230, -1);
  return dxf.Text(0, "ENDSEC").Text(0, "EOF").bytes();
}

Planned CutBytes(const std::string& bytes) {
  return Estimate(bytes, {.pocket = {.tool_diameter_mm = 4}});
}

TEST(BinaryDxf, IsReadInBothFormsAndAcrossBlocks) {
  for (const std::string& bytes : {Disc(false), Disc(true), Disc(false, 3000), Disc(true, 3000)}) {
    const Planned plan = CutBytes(bytes);
    ASSERT_EQ(plan.Errors() + plan.Warnings(), "");
    EXPECT_NEAR(plan.summary.pocket.value().area_mm2, std::numbers::pi * 12.7 * 12.7, 0.1);
    EXPECT_NEAR(plan.summary.path.bounds.min[kX], -50.8 - 12.7 + 2, 0.01);
  }
}

TEST(BinaryDxf, IsRefusedWhereverItIsCutShort) {
  const std::string bytes = Disc(false);
  const std::size_t whole_section = bytes.rfind("ENDSEC") + 7;
  for (std::size_t size = 18; size < whole_section; ++size)
    ASSERT_THAT(CutBytes(bytes.substr(0, size)).Errors(), HasSubstr("syntax")) << size;
}

TEST(BinaryDxf, DamageIsAnErrorAtTheLineThatTextWouldHave) {
  EXPECT_EQ(CutBytes(Disc(false, 1, std::nan(""))).Errors(), "28 bad-number");
  EXPECT_EQ(CutBytes(BinaryDxf(false).Text(0, "SECTION").Text(700, "").bytes()).Errors(),
            "4 syntax");
  EXPECT_THAT(CutBytes(Disc(false).erase(18, 1)).diagnostics.at(0).message,
              HasSubstr("changed as text"));
}

}  // namespace
}  // namespace glidepath::testing
