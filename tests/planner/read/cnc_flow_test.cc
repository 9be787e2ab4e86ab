#include <fmt/format.h>

#include "planner/read/text_stream.h"
#include "tests/support/cnc.h"
#include "tests/support/text_forms.h"

namespace glidepath::testing {
namespace {

TEST(Expressions, HaveLinuxCncsValues) {
  for (const auto& [text, value] :
       std::initializer_list<std::pair<const char*, double>>{{"[1 + 2 * 3 - 4 / 8]", 6.5},
                                                             {"[2 ** 3 ** 2]", 64},
                                                             {"[-2 ** 2]", 4},
                                                             {"[-7 MOD 3]", 2},
                                                             {"[1 OR 0 AND 0]", 0},
                                                             {"[1 XOR 2 LT 1]", 1},
                                                             {"[1 EQ 1.00005]", 1},
                                                             {"[1 GE 1.00005]", 0},
                                                             {"-[1-3]", 2},
                                                             {"sin[30]", 0.5},
                                                             {"acos[0]", 90},
                                                             {"ATAN[1]/[-1]", 135},
                                                             {"ROUND[-2.5]", -3},
                                                             {"FIX[-2.5]", -3},
                                                             {"FUP[-2.5]", -2},
                                                             {"LN[EXP[2]]", 2},
                                                             {"[SQRT[ABS[-16]] * TAN[45]]", 4},
                                                             {"EXISTS[#<no>]", 0},
                                                             {"#<_metric>", 1},
                                                             {"#5220", 1}}) {
    EXPECT_THAT(Cnc(std::string("G0 X") + text).end(), IsAt(value)) << text;
  }
}

TEST(Expressions, Faults) {
  for (const char* text : {"G0 X[1/0]", "G0 X[1", "G0 X[1 +]", "G0 X SQRT[-1]", "G0 X[-8**.5]",
                           "G0 X#<no>", "G0 X#1.5", "G0 X#9999", "G0 X ATAN[1]", "G0 X FOO[1]",
                           "#1", "#0=1", "#5420=1", "#<_x>=1"}) {
    EXPECT_EQ(Cnc(text).Errors(), "1 bad-expression") << text;
  }
  EXPECT_EQ(Cnc("G0 X[10**20]").Errors(), "1 bad-number");
  EXPECT_EQ(Cnc("G0 X" + std::string(100000, '[')).Errors(), "1 too-large");
  EXPECT_EQ(Cnc("M66 P0 L0\nG0 X#5399").Errors(), "2 bad-expression");
}

TEST(Parameters, ChangeOnlyOnceTheLineIsRead) {
  EXPECT_EQ(Ends("#1=1 #<a B>=5\n#1=2 #2=#1 G0 X#1\nG0 X##2 Y#<Ab>"), "1,0,0 2,5,0");
}

TEST(Parameters, SeeAndSetTheMachinesState) {
  EXPECT_EQ(Ends("#5241=7\nG55 G0 X1\nY#5420 Z#<_abs_x>"), "8,0,0 8,1,8");
}

TEST(Flow, Branches) {
  const std::string choice =
      "\no1 if [#1 EQ 1]\nG0 X1\no1 elseif [#1 EQ 2]\nG0 X2\no1 else\nG0 X3\no1 endif";
  for (const std::string value : {"1", "2", "3"})
    EXPECT_EQ(Ends(fmt::format("#1={}{}", value, choice)), value + ",0,0");
  EXPECT_EQ(Ends("o1 if [0]\nG33 X#<unset>\no1 endif\nG0 X1"), "1,0,0");
}

TEST(Flow, Loops) {
  const std::string body =
      "#1=[#1+1]\no2 if [#1 EQ 2]\no1 continue\no2 endif\no3 if [#1 EQ 4]\no1 break\no3 endif\nG0 "
      "X#1\n";
  EXPECT_EQ(Ends("o1 while [1]\n" + body + "o1 endwhile\nY1"), "1,0,0 3,0,0 3,1,0");
  EXPECT_EQ(Ends("o1 do\n" + body + "o1 while [#1 LT 2]\nY1"), "1,0,0 1,1,0");
  EXPECT_THAT(Cnc("G91\no1 repeat [3]\no2 repeat [2]\nG0 X1\no2 endrepeat\no3 repeat [0]\nY1\no3 "
                  "endrepeat\no1 endrepeat")
                  .end(),
              IsAt(6));
}

TEST(Flow, SubroutinesHaveTheirOwnLocalsAndMayRecurse) {
  EXPECT_EQ(Ends("o<f> sub\n#<n>=#1\no1 if [#1 LE 1]\no<f> return [1]\no1 endif\no<F> call "
                 "[#1-1]\no<f> endsub [#<n>*#<_value>]\n"
                 "#1=9 #<n>=8\no<f> call [5]\nG0 X#<_value> Y#1 Z#<n>"),
            "120,9,8");
}

TEST(Flow, ASubroutineMayFollowTheEnd) {
  const Planned plan = Plan("G21 G90\no1 call [1]\no1 call [2]\nM2\no1 sub\nG0 X#1\no1 endsub");
  EXPECT_THAT(plan.end(), IsAt(2));
  EXPECT_EQ(plan.Warnings(), "");
  EXPECT_EQ(plan.segments.back().source, 6);
}

TEST(Flow, JumpsAcrossBlocksInEveryFormOfText) {
  const std::string filler =
      Repeated("(" + std::string(97, 'x') + ")\n", TextStream::kBlockBytes / 70);
  const std::string text = "G21 G91\no1 sub\nG0 X1\no1 endsub\n" + filler +
                           "o2 repeat [3]\no1 call\n" + filler + "G0 Y1\no2 endrepeat\nM2\n";
  EXPECT_THAT(Plan(text).end(), IsAt(3, 3));
  EXPECT_EQ(FormsThatPlanDifferently(text, true), "");
}

TEST(Flow, Faults) {
  for (const char* text : {"o1 if [0]", "o1 endif", "o1 call", "o1 while [0]", "o1 return",
                           "o1 break", "o1 if 1", "o1 if [1] G0 X1", "o1 goto", "(ABORT, no)"}) {
    EXPECT_EQ(Cnc(text).Errors(), "1 bad-flow") << text;
  }
  EXPECT_EQ(Cnc("o1 if [1]\no1 endif\no1 if [1]").Errors(), "3 bad-flow");
  EXPECT_EQ(Cnc("o1 sub\no1 call\no1 endsub\no1 call").Errors(), "2 too-large");
}

// Planning each turn of this would take hours.
TEST(Flow, AnEndlessLoopIsRefusedWithoutBeingPlanned) {
  EXPECT_EQ(Cnc("G61 F6000\no1 while [1]\nG2 I10 P100\no1 endwhile").Errors(), "3 too-large");
  EXPECT_EQ(Cnc("G91 F6000\no1 while [1]\nG1 X1\no1 endwhile").Errors(), "4 too-large");
}

}  // namespace
}  // namespace glidepath::testing
