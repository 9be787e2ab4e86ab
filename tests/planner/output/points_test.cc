#include <numbers>

#include "tests/support/expect.h"

namespace glidepath::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::Pointwise;

template <typename T>
std::vector<T> Column(const std::vector<Point>& points, T Point::*field) {
  std::vector<T> column(points.size());
  std::ranges::transform(points, column.begin(), field);
  return column;
}

std::vector<Point> Partition(const std::string& text, double ds, JobOptions options = {}) {
  options.output = {OutputKind::kPartition, ds};
  return Plan(text, options).points;
}

std::vector<Point> Plot(const std::string& text, double dt) {
  return Plan(text, {.output = {OutputKind::kPlotFile, dt}}).points;
}

TEST(Partition, CutsEachMoveIntoEqualLengths) {
  const auto points =
      Partition(R"([["moverel",[4,0,0],9,4],["dwell",5],["moverel",[-1.5,0,0],1]])", 1);
  EXPECT_THAT(Column(points, &Point::x), ElementsAre(0, 1, 2, 3, 4, 4, 3.25, 2.5));
  const double first_s = std::sqrt(0.5);
  EXPECT_THAT(Column(points, &Point::time_s),
              Pointwise(DoubleNear(1e-15),
                        std::vector<double>{0, first_s, 1, 2 - first_s, 2, 7, 7.75, 8.5}));
}

TEST(Partition, LosesNoAccuracyToALateStart) {
  const auto points = Partition(R"([["moverel",[1,0,0],1,1]])", 0.25, {.start_time = 1.7e9});
  EXPECT_THAT(Column(points, &Point::x), ElementsAre(0, 0.25, 0.5, 0.75, 1));
  EXPECT_EQ(points.back().time_s, 1.7e9 + 2);
}

TEST(Partition, FollowsPlannedMotion) {
  const auto points = Partition("G61.1 G1 X10 F6000\nG2 I5\nM2", 2.5, {.machine = Mill()});
  ASSERT_EQ(points.size(), 1 + 4 + 13);
  EXPECT_NEAR(points[1].x, 2.5, 1e-12);
  EXPECT_NEAR(points[1].time_s, std::sqrt(2 * 2.5 / 1000), 1e-12);
  for (std::size_t i = 5; i < points.size(); ++i) {
    EXPECT_NEAR(std::hypot(points[i].x - points[i - 1].x, points[i].y - points[i - 1].y),
                10 * std::sin(std::numbers::pi / 13), 1e-3);
  }
}

TEST(Partition, ShowsWhereHomingPutsTheTool) {
  EXPECT_THAT(Column(Partition("G1 X5 F600\nG28\nG1 X2", 9, {.machine = Printer()}), &Point::x),
              ElementsAre(0, 5, 0, 2));
}

TEST(PlotFile, HasBothRestsAndEveryJoinTwice) {
  const auto points = Plot(R"([["setflag",0],["moverel",[2,0,0],1],["setflag",1]])", 1.5);
  EXPECT_THAT(Column(points, &Point::stretch), ElementsAre(0, 0, 0, 1, 1, 1, 2, 2, 2));
  EXPECT_THAT(Column(points, &Point::time_s), ElementsAre(-3, -1.5, 0, 0, 1, 2, 2, 3.5, 5));
  EXPECT_THAT(Column(points, &Point::flags), ElementsAre(0, 0, 0, 1, 1, 1, 3, 3, 3));
  EXPECT_EQ(Plot("[]", 1).size(), 6);
}

TEST(PlotFile, CountsRowsAsTruchasRoundsThem) {
  EXPECT_EQ(Plot(R"([["dwell",0.1],["dwell",0.2]])", 0.1).size(), 6 + 2 + 4);
}

TEST(PlotFile, FollowsPlannedMotion) {
  const auto points = Plot("G1 X100 F6000\nG4 P0.05\nG4 P0.05\nM2", 0.1);
  ASSERT_EQ(points.size(), 6 + 12 + 2 + 2);
  EXPECT_NEAR(points[4].x, 5, 1e-12);
  EXPECT_EQ(points.back().stretch, 4);
}

TEST(Points, TooManyOrNoSpacingAreRefused) {
  EXPECT_ANY_THROW(Plot(R"([["dwell",1]])", 1e-12));
  EXPECT_ANY_THROW(Partition("G0 X1", 1e-12));
  EXPECT_ANY_THROW(Plan("G0 X1", {.output = {.kind = OutputKind::kPartition}}));
  EXPECT_EQ(Plan("&TOOLPATH name='p' command_string='[[\"dwell\",1]]'\nplotfile_dt=1e-12 /",
                 {.output = {.kind = OutputKind::kPlotFile}})
                .Errors(),
            "2 too-large");
}

}  // namespace
}  // namespace glidepath::testing
