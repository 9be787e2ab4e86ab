#include "planner/cam/ordering/ordering.h"

#include <gtest/gtest.h>

#include <numeric>

#include "planner/cam/contours/walls.h"
#include "planner/cam/offsets/offset_tree.h"
#include "tests/support/pocketing.h"

namespace glidepath::testing {
namespace {

using cam::AtspProblem;
using cam::AtspSolver;

AtspProblem RandomProblem(Random& random, std::size_t size, bool with_order) {
  AtspProblem problem = {.size = size};
  for (std::size_t i = 0; i < size * size; ++i) problem.costs.push_back(100 + random.Below(100));
  if (with_order) problem.earlier.resize(size);
  for (std::size_t node = 2; with_order && node < size; ++node) {
    if (random.Chance(0.4))
      problem.earlier[node].push_back(1 + random.Below(static_cast<int>(node - 1)));
  }
  return problem;
}

// Nothing if the tour is not allowed.
std::optional<std::int64_t> CostOf(const AtspProblem& problem,
                                   const std::vector<std::size_t>& tour) {
  std::vector<bool> seen(problem.size);
  std::int64_t cost = 0;
  for (std::size_t i = 0; i < tour.size(); ++i) {
    if (seen[tour[i]]) return std::nullopt;
    for (std::size_t j = 0; !problem.earlier.empty() && j < problem.earlier[tour[i]].size(); ++j) {
      if (!seen[problem.earlier[tour[i]][j]]) return std::nullopt;
    }
    seen[tour[i]] = true;
    cost += problem.costs[tour[i] * problem.size + tour[(i + 1) % tour.size()]];
  }
  return cost;
}

TEST(Atsp, FindsTheOptimumOfSmallProblems) {
  for (int seed = 0; seed < 60; ++seed) {
    Random random(seed);
    const AtspProblem problem = RandomProblem(random, 2 + seed % 7, seed % 2 == 1);
    std::vector<std::size_t> tour(problem.size);
    std::iota(tour.begin(), tour.end(), 0);
    std::int64_t least = *CostOf(problem, tour);
    while (std::next_permutation(tour.begin() + 1, tour.end()))
      least = std::min(least, CostOf(problem, tour).value_or(least));
    AtspSolver solver(problem);
    solver.Kick(500);
    EXPECT_EQ(solver.best_cost(), least) << seed;
  }
}

TEST(Atsp, KeepsTheOrderAndGivesTheSameTourInAnyBatches) {
  Random random(1);
  const AtspProblem problem = RandomProblem(random, 120, true);
  AtspSolver at_once(problem);
  const std::int64_t unkicked = at_once.best_cost();
  at_once.Kick(3000);
  AtspSolver in_batches(problem);
  for (int batch = 0; batch < 30; ++batch) in_batches.Kick(100);
  EXPECT_EQ(at_once.best_tour(), in_batches.best_tour());
  EXPECT_EQ(CostOf(problem, at_once.best_tour()), at_once.best_cost());
  EXPECT_LT(at_once.best_cost(), unkicked);
}

TEST(Ordering, ChildrenComeBeforeTheirParents) {
  std::size_t forks = 0;
  for (int seed = 0; seed < 20; ++seed) {
    Random random(seed);
    cam::Polygon piece = {{{0, 0}, {90, 0}, {90, 60}, {0, 60}}};
    for (int island = 0; island < 6; ++island) {
      const double x = 5 + 14 * island;
      const double y = random.Between(5, 50);
      piece.push_back({{x, y}, {x + 2, y + 4}, {x + 4, y}});
    }
    cam::Budget budget;
    cam::WallBuilder wall_builder(piece, 1, budget);
    while (wall_builder.Step()) {
    }
    const cam::Loops wall = wall_builder.Take().regions.at(0);
    cam::OffsetTreeBuilder builder(wall, std::vector<Source>(wall.size()), {1, 0.8, 0, -1}, budget);
    while (builder.Step()) {
    }
    const cam::OffsetTree tree = builder.Take();
    cam::Ordering ordering(RunsOf(tree, 0, false), {}, cam::Ordering::Travel::kLinks, budget);
    while (ordering.Step()) {
    }
    std::vector<bool> is_cut(tree.loops.size());
    for (const cam::Visit& visit : ordering.Visits()) {
      for (const std::size_t child : visit.loop->children) ASSERT_TRUE(is_cut[child]) << seed;
      if (visit.loop->level == 0) {
        EXPECT_FALSE(visit.loop->children.empty());
      }
      forks += visit.loop->children.size() > 1 ? 1 : 0;
      is_cut[visit.loop - tree.loops.data()] = true;
    }
    EXPECT_EQ(std::ranges::count(is_cut, false), 0);
  }
  EXPECT_GT(forks, 100);
}

// There are more of them than the solver takes at a time.
TEST(Ordering, ShuffledPocketsOnAGridAreVisitedNeighbourByNeighbour) {
  constexpr int kSide = 20;
  constexpr int kCount = kSide * kSide;
  std::vector<Polygon> polygons;
  for (int i = 0; i < kCount; ++i) {
    const int row = i * 173 % kCount / kSide;
    const int column = i * 173 % kSide;
    polygons.push_back(Rectangle(10 * column, 10 * row, 10 * column + 3, 10 * row + 3));
  }
  const PocketTotals totals = PocketPolygons(polygons, {.tool_diameter_mm = 2}).totals;
  EXPECT_EQ(totals.entries, kCount);
  EXPECT_GT(totals.rapid_before_ordering_mm, 50 * kCount);
  EXPECT_LT(totals.rapid_after_ordering_mm, 10.5 * kCount);
}

TEST(Ordering, ALoopIsEnteredWhereTheRapidIsShortest) {
  const Pocketed result =
      PocketPolygons({Rectangle(-50, 10, 50, 60)}, {.tool_diameter_mm = 4, .offsets = 1});
  EXPECT_NEAR(result.totals.rapid_after_ordering_mm, 12, 1e-6);
}

}  // namespace
}  // namespace glidepath::testing
