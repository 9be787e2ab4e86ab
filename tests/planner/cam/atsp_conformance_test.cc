// The solver alone, on the TSPLIB instances in ../shared/corpus/atsp. It prints each gap.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "planner/cam/ordering/atsp.h"

namespace glidepath::testing {
namespace {

constexpr std::size_t kKicks = 60'000;

std::filesystem::path Corpus() {
  std::filesystem::path folder = std::filesystem::canonical("/proc/self/exe");
  while (folder.has_relative_path() && !exists(folder / "shared/corpus/atsp"))
    folder = folder.parent_path();
  return folder / "shared/corpus/atsp";
}

cam::AtspProblem ReadProblem(const std::string& name, std::size_t size) {
  std::ifstream file(Corpus() / (name + ".atsp"));
  for (std::string word; file >> word && word != "EDGE_WEIGHT_SECTION";) {
  }
  cam::AtspProblem problem = {.size = size, .costs = std::vector<std::int64_t>(size * size)};
  for (std::int64_t& cost : problem.costs) file >> cost;
  EXPECT_TRUE(file.good()) << name;
  return problem;
}

TEST(AtspConformance, AveragesWithinHalfAPercentOfTheOptima) {
  std::ifstream optima(Corpus() / "optima.tsv");
  if (!optima && std::getenv("CI") == nullptr) GTEST_SKIP() << "there is no ../shared/corpus";
  std::string name;
  std::getline(optima, name);
  std::size_t size = 0;
  std::int64_t optimum = 0;
  double gaps = 0;
  int count = 0;
  for (; optima >> name >> size >> optimum; ++count) {
    const cam::AtspProblem problem = ReadProblem(name, size);
    cam::AtspSolver solver(problem);
    solver.Kick(kKicks);
    const std::vector<std::size_t>& tour = solver.best_tour();
    std::vector<std::size_t> sorted = tour;
    std::ranges::sort(sorted);
    std::int64_t cost = 0;
    for (std::size_t i = 0; i < size; ++i) {
      ASSERT_EQ(sorted.at(i), i);
      cost += problem.costs[tour[i] * size + tour[(i + 1) % size]];
    }
    EXPECT_GE(cost, optimum);
    const double gap = 100 * static_cast<double>(cost - optimum) / static_cast<double>(optimum);
    fmt::print("{} {:.2f}%\n", name, gap);
    EXPECT_LT(gap, 0.905) << name;  // As docs/figures.md claims, to its last digit.
    gaps += gap;
  }
  ASSERT_GE(count, 12);
  fmt::print("mean {:.3f}%\n", gaps / count);
  EXPECT_LT(gaps / count, 0.095);
}

}  // namespace
}  // namespace glidepath::testing
