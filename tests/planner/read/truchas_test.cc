#include "planner/trajectory.h"
#include "tests/support/expect.h"
#include "tests/support/text_forms.h"
#include "tests/support/verifier.h"

namespace glidepath::testing {
namespace {

using ::testing::HasSubstr;

std::string Deck(const std::string& variables) {
  return "&TOOLPATH name='p' command_string='[[\"moverel\",[4,0,0],2]]'\n" + variables + "\n/\n";
}

TEST(TruchasMoves, AreTimedAsWritten) {
  EXPECT_EQ(Plan(R"([["moverel",[3,4,0],2]])").duration_s(), 2.5);
  EXPECT_EQ(Plan(R"([["moverel",[3,4,0],2,4]])").duration_s(), 3);
  EXPECT_EQ(Plan(R"([["moverel",[3,4,0],2,4,1]])").duration_s(), 3.75);
  EXPECT_EQ(Plan(R"([["moverel",[1.5,0,0],9,4,12]])").duration_s(), 1);
}

TEST(TruchasMoves, StopBetweenCollinearMovesOnlyWithNoMachine) {
  const char* text = R"([["moverel",[50,0,0],50,500],["moverel",[50,0,0],50,500]])";
  EXPECT_EQ(Plan(text).ExitSpeed(1), 0);
  EXPECT_NEAR(Plan(text, {.machine = Mill()}).duration_s(), 2.1, 1e-9);
}

TEST(TruchasMoves, KeepTheLowerOfTheirOwnLimitsAndTheMachines) {
  const Planned plan = Plan(R"([["moverel",[100,0,0],500,250,1e9]])", {.machine = Mill()});
  EXPECT_NEAR(plan.duration_s(), 1 + 0.2 + 0.05, 1e-9);
  EXPECT_EQ(CheckLimits(plan.segments, Mill(), false), "");
}

TEST(TruchasMoves, OfNoLengthAreDroppedAndTinyOnesKept) {
  const Planned plan = Plan(R"([["moverel",[0,0,0],1],["moverel",[1e-12,0,0],1e-12]])");
  EXPECT_EQ(plan.Warnings(), "1 ignored");
  EXPECT_EQ(plan.duration_s(), 1);
}

TEST(TruchasFlags, ChangeExactlyBetweenMovesUnderEveryTiming) {
  const char* text =
      R"([["setflag",31,0],["moverel",[9,0,0],50],["clrflag",0],["moverel",[9,0,0],50]])";
  for (const JobOptions& options :
       {JobOptions{}, JobOptions{.machine = Mill()}, JobOptions{.machine = JerkMill()}}) {
    const Planned plan = Plan(text, options);
    ASSERT_GE(plan.segments.size(), 2);
    for (const Segment& segment : plan.segments) {
      EXPECT_EQ(segment.flags, segment.end_position[kX] < 9.001 ? 0x80000001 : 0x80000000);
    }
  }
}

TEST(TruchasCommands, FaultsNameTheirLineAndNumber) {
  for (const std::string command :
       {R"(["dwell",0])", R"(["dwell",1,2])", R"(["dwell",.5])", R"(["dwell",01])",
        R"(["DWELL",1])", R"(["moverel",[1,0],1])", R"(["moverel",[1,0,0]])",
        R"(["moverel",[1,0,0],1,1,1,1])", R"(["moverel",[2e9,0,0],1e9])", R"(["setflag",32])",
        R"(["setflag",1.0])", R"(["clrflag"])", "[]", "7"}) {
    const Planned plan = Plan("[[\"dwell\",1], // one\n/* two\n*/ " + command + "]");
    ASSERT_FALSE(plan.valid) << command;
    EXPECT_EQ(plan.diagnostics[0].source, 3) << command;
    EXPECT_THAT(plan.diagnostics[0].message, HasSubstr("command 2: ")) << command;
  }
}

TEST(TruchasDecks, ReadFortransForms) {
  for (const char* form :
       {"start_coord = 1, 1, -25", "START_COORD=2*1.0d0 -2.5+1 ! why",
        "start_coord(3)=-25., start_coord(1:2)=+1,1E0", "start_coord=9,9,-25 start_coord=1,1,",
        "start_coord=1,7,-25 start_coord=,1,1*",
        "write_plotfile=.false. start_coord(3:1:-1)=-25 2*1"}) {
    EXPECT_THAT(Plan(Deck(form)).end(), IsAt(5, 1, -25)) << form;
  }
}

TEST(TruchasDecks, AreFoundAmongOtherText) {
  const std::string text =
      "title & more\n&MESH file='a/b' /\n  &toolpath\n name = \"it\"\"s\"\n "
      "command_string='[[\"dw\nell\",2]]'\n&end\n";
  EXPECT_EQ(Plan(text).duration_s(), 2);
  EXPECT_EQ(Plan(text).summary.name, "it\"s");
  EXPECT_EQ(Plan(text + "$TOOLPATH name='b' /").Warnings(), "8 ignored");
}

TEST(TruchasDecks, AFractionEndsTheGroupWithAWarning) {
  const Planned plan =
      Plan("&TOOLPATH name='a' command_string='[[\"dwell\",2]]'\ntime_scale_factor=1/1000\n/");
  EXPECT_EQ(plan.duration_s(), 2);
  EXPECT_EQ(plan.Warnings(), "2 ignored");
}

TEST(TruchasDecks, FaultsNameTheirLine) {
  for (const char* fault : {"speed=1", "start_time=NaN", "start_time=1,5", "start_coord=1,2",
                            "start_coord(4)=1", "name=q", "time_scale_factor=0", "partition_ds=-1",
                            "write_plotfile=T", "write_plotfile=1"}) {
    EXPECT_EQ(Plan(Deck(fault)).Errors(), "2 bad-setting") << fault;
  }
  EXPECT_EQ(Plan(Deck("plotfile_dt=-1")).Errors(), "");
  EXPECT_EQ(Plan(Deck("") + Deck("")).Errors(), "4 bad-setting");
}

TEST(TruchasDecks, NeverOpenAPathThatTheyName) {
  const std::string deck = "&TOOLPATH name='p'\ncommand_file='" __FILE__ "' /";
  EXPECT_EQ(Plan(deck).Errors(), "2 missing-file");
  const MemoryDocument sent(R"([["dwell",3]])");
  EXPECT_EQ(Plan(deck, {.attachments = {{__FILE__, &sent}}}).duration_s(), 3);
}

TEST(TruchasDecks, GiveWayToTheCallersScaling) {
  const std::string deck =
      Deck("time_scale_factor=60 coord_scale_factor=0.5 start_time=2 start_coord=2,0,0");
  EXPECT_EQ(Plan(deck).duration_s(), 120);
  EXPECT_EQ(Plan(deck).summary.start_time_s, 120);
  EXPECT_THAT(Plan(deck).end(), IsAt(3));
  EXPECT_EQ(Plan(deck, {.time_scale = 2}).duration_s(), 4);
}

TEST(TruchasText, PlansAlikeInEveryForm) {
  EXPECT_EQ(FormsThatPlanDifferently("! 90\xC2\xB0\n" + Deck("start_time = 1"), false), "");
  EXPECT_EQ(FormsThatPlanDifferently("// 90\xC2\xB0\n[ [\"moverel\", [1,2,3], 4]\n]\n", false), "");
}

TEST(Trajectory, GivesPositionAndFlagsAtAnyTime) {
  const MemoryDocument document(
      R"([["setflag",1],["moverel",[4,0,0],2],["setflag",2],["dwell",1],["clrflag",1]])");
  const Trajectory path = Trajectory::Plan(document, {.start_time = 10}).value();
  for (const auto& [time_s, x, flags] : std::initializer_list<std::tuple<double, double, int>>{
           {-1e300, 0, 0}, {10, 0, 2}, {11.5, 3, 2}, {12, 4, 6}, {13, 4, 4}, {1e300, 4, 4}}) {
    EXPECT_THAT(path.At(time_s).position, IsAt(x)) << time_s;
    EXPECT_EQ(path.At(time_s).flags, flags) << time_s;
  }
  EXPECT_THAT(Trajectory::Plan(MemoryDocument("[[1]]")).status().ToString(),
              HasSubstr("line 1: command 1"));
}

}  // namespace
}  // namespace glidepath::testing
