#include "planner/read/formats.h"
#include "planner/read/line_reader.h"
#include "tests/support/expect.h"
#include "tests/support/text_forms.h"

namespace glidepath::testing {
namespace {

TEST(TextForms, CncProgramsPlanAlikeInEveryForm) {
  const std::string clean = "G21 G90 (90\xC2\xB0)\nG1 X3 Y4 F600\nG2 X5 I1 J0\nM2\n";
  ASSERT_THAT(Plan(clean).end(), IsAt(5, 4));
  EXPECT_EQ(FormsThatPlanDifferently(clean, true), "");
}

TEST(TextForms, PrintsPlanAlikeInEveryForm) {
  const std::string clean = "M83 ; 90\xC2\xB0\nG1 X3 Y4 E2 F600\nM106 S255\nG1 X5 E.5\n";
  ASSERT_EQ(Plan(clean).summary.path.extrusion_mm, 2.5);
  EXPECT_EQ(FormsThatPlanDifferently(clean, true), "");
}

TEST(TextForms, LineNumbersHoldWhereABlockEndsInsideCrLf) {
  for (std::size_t pad = TextStream::kBlockBytes - 4; pad < TextStream::kBlockBytes + 2; ++pad) {
    EXPECT_EQ(Plan(";" + std::string(pad, 'x') + "\r\nG21\r\nG1 X1,5\r\n").Errors(),
              "3 bad-number");
  }
}

TEST(TextFaults, AreRefusedWithTheirLine) {
  EXPECT_EQ(Plan("").Errors(), "1 empty-document");
  EXPECT_EQ(Plan(std::string("G0 X1\nG0 X2\0\n", 13)).Errors(), "2 bad-encoding");
  EXPECT_EQ(Plan("G0 X1\n;" + std::string(LineReader::kMaxLineBytes, 'x')).Errors(), "2 too-large");
}

TEST(Readers, AppendToWhatTheyAreGivenAndComeToTheirEnd) {
  const MemoryDocument document(Repeated("G0 X1\nG0 X2\n", 500));
  for (const Dialect dialect : {Dialect::kLinuxCnc, Dialect::kMarlin}) {
    Diagnostics diagnostics;
    const Input input = RecogniseInput(document, {.dialect = dialect}, diagnostics).value();
    const std::unique_ptr<Reader> reader = input.open(diagnostics);
    Operations operations;
    for (int calls = 0; reader->Read(operations).value(); ++calls) ASSERT_LT(calls, 100);
    EXPECT_EQ(operations.size(), 1000);
  }
}

}  // namespace
}  // namespace glidepath::testing
