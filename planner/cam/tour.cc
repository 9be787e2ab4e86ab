#include "planner/cam/tour.h"

namespace glidepath::pocket {
namespace {

Vec2 Enter(Visit& visit, Vec2 near, Budget& budget) {
  budget.Spend(static_cast<double>(2 * visit.loop->path.size()));
  visit.entry = ClosestPlace(visit.loop->path, near);
  return visit.entry.point;
}

struct Travel {
  double all = 0;
  double rapid = 0;
};

Travel TravelOf(std::span<const Visit> chain, const Neighbour& before,
                const std::optional<Neighbour>& after) {
  Travel travel;
  const auto add = [&](const Neighbour& from, const Visit& to) {
    travel.all += Distance(from.point, to.entry.point);
    if (from.by_rapid) travel.rapid += Distance(from.point, to.entry.point);
  };
  add(before, chain.front());
  for (std::size_t i = 1; i < chain.size(); ++i) add({chain[i - 1].entry.point}, chain[i]);
  if (after) add(*after, chain.back());
  return travel;
}

}  // namespace

std::vector<Run> RunsOf(const Nest& nest, std::size_t region, bool finishing) {
  const std::vector<Loop>& loops = nest.loops;
  std::vector<std::size_t> parents(loops.size());
  for (const Loop& loop : loops) {
    for (const std::size_t child : loop.children) ++parents[child];
  }
  std::vector<Run> runs;
  std::vector<std::size_t> run_of(loops.size());
  for (std::size_t i = loops.size(); i-- > 0;) {
    const Loop& loop = loops[i];
    if (loop.finishes != finishing) continue;
    const bool continues =
        !finishing && loop.children.size() == 1 && parents[loop.children[0]] == 1;
    run_of[i] = continues ? run_of[loop.children[0]] : runs.size();
    if (!continues) runs.emplace_back();
    Run& run = runs[run_of[i]];
    run.visits.push_back({&loop, {0, loop.path[0].from}, region, continues});
    if (continues || finishing) continue;
    for (const std::size_t child : loop.children) run.earlier.push_back(run_of[child]);
  }
  return runs;
}

void EnterFrom(Vec2 point, std::span<Visit> visits, Budget& budget) {
  for (Visit& visit : visits) point = Enter(visit, point, budget);
}

// Nested loops are best entered in a row, so moving one entry alone seldom helps. Whole rows are
// tried, drawn outwards and inwards from several points.
void ImproveEntries(std::span<Visit> chain, const Neighbour& before,
                    const std::optional<Neighbour>& after, Budget& budget) {
  Travel least = TravelOf(chain, before, after);
  std::vector<Visit> trial(chain.begin(), chain.end());
  const auto keep_if_better = [&] {
    const Travel travel = TravelOf(trial, before, after);
    if (travel.all + travel.rapid >= least.all + least.rapid || travel.rapid > least.rapid) return;
    least = travel;
    std::ranges::copy(trial, chain.begin());
  };
  for (const double fraction : {0.0, 0.5, 1.0}) {
    if (!after && fraction > 0) break;
    const Vec2 aim = after ? Between(before.point, after->point, fraction) : before.point;
    EnterFrom(aim, trial, budget);
    keep_if_better();
    if (chain.size() == 1) continue;
    if (after) {
      Enter(trial.back(), after->point, budget);
      keep_if_better();
    }
    Vec2 point = aim;
    for (std::size_t i = trial.size(); i-- > 0;) point = Enter(trial[i], point, budget);
    keep_if_better();
    Enter(trial.front(), before.point, budget);
    keep_if_better();
  }
}

}  // namespace glidepath::pocket
