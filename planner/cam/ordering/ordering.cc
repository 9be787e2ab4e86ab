#include "planner/cam/ordering/ordering.h"

#include <map>
#include <numeric>
#include <span>
#include <utility>

namespace glidepath::cam {
namespace {

constexpr int kRounds = 2;
constexpr int kChainsInARow = 4;
// The solver takes this many runs at a time, so that its work grows no faster than they do.
constexpr std::size_t kWindow = 300;
constexpr std::size_t kKicksPerRun = 20;
constexpr std::size_t kKicksPerStep = 100;
constexpr double kWorkPerKick = 500;
constexpr double kCostPerMm = 1000;

Vec2 Enter(Visit& visit, Vec2 near, Budget& budget) {
  budget.Spend(static_cast<double>(2 * visit.loop->path.size()));
  visit.entry = ClosestPoint(visit.loop->path, near);
  return visit.entry.point;
}

// Where the tool is before or after some visits, and whether it gets between them by a rapid.
struct Neighbour {
  Vec2 point;
  bool by_rapid = false;
};

struct TravelLength {
  double all = 0;
  double rapid = 0;
};

TravelLength TravelOf(std::span<const Visit> chain, const Neighbour& before,
                      const std::optional<Neighbour>& after) {
  TravelLength travel;
  const auto add = [&](const Neighbour& from, const Visit& to) {
    travel.all += Distance(from.point, to.entry.point);
    if (from.by_rapid) travel.rapid += Distance(from.point, to.entry.point);
  };
  add(before, chain.front());
  for (std::size_t i = 1; i < chain.size(); ++i) add({chain[i - 1].entry.point}, chain[i]);
  if (after) add(*after, chain.back());
  return travel;
}

// Enters each loop at the point that is nearest to the last.
void EnterFrom(Vec2 point, std::span<Visit> visits, Budget& budget) {
  for (Visit& visit : visits) point = Enter(visit, point, budget);
}

// Moves the entries so that the ways between the loops get shorter, and the rapids no longer.
// Nested loops are best entered in a row, so moving one entry alone seldom helps. Whole rows are
// tried, drawn outwards and inwards from several points.
void ImproveEntries(std::span<Visit> chain, const Neighbour& before,
                    const std::optional<Neighbour>& after, Budget& budget) {
  TravelLength least = TravelOf(chain, before, after);
  std::vector<Visit> trial(chain.begin(), chain.end());
  const auto keep_if_better = [&] {
    const TravelLength travel = TravelOf(trial, before, after);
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

}  // namespace

Ordering::Ordering(std::vector<Run> runs, Vec2 start, Travel travel, Budget& budget)
    : runs_(std::move(runs)),
      start_(start),
      travel_(travel),
      budget_(budget),
      order_(runs_.size()),
      later_(runs_.size()) {
  std::iota(order_.begin(), order_.end(), 0);
  for (std::size_t i = 0; i < runs_.size(); ++i) {
    const Run& run = runs_[i];
    boxes_.push_back(travel == Travel::kRapids ? Box{run.entry(), run.entry()}
                                               : BoxOf(Flattened(run.visits[0].loop->path, 0.1)));
    waits_for_.push_back(run.earlier.size());
    for (const std::size_t earlier : run.earlier) later_[earlier].push_back(i);
    if (run.earlier.empty()) ready_.push_back(i);
  }
}

bool Ordering::Step() {
  if (stage_ == Stage::kNearest) {
    TakeNearest();
  } else if (stage_ == Stage::kEntries) {
    ImproveEntriesOfRun();
  } else if (stage_ == Stage::kSolve) {
    SolveSome();
  }
  return stage_ != Stage::kDone;
}

std::vector<Visit> Ordering::Visits() const {
  std::vector<Visit> visits;
  for (const std::size_t run : order_)
    visits.insert(visits.end(), runs_[run].visits.begin(), runs_[run].visits.end());
  return visits;
}

double Ordering::LengthOf(const std::vector<std::size_t>& order) const {
  double length = 0;
  Vec2 at = start_;
  for (const std::size_t run : order)
    length += Distance(std::exchange(at, runs_[run].exit()), runs_[run].entry());
  return length;
}

Vec2 Ordering::PointBefore(std::size_t position) const {
  return position == 0 ? start_ : runs_[order_[position - 1]].exit();
}

void Ordering::TakeNearest() {
  const Vec2 at = nearest_order_.empty() ? start_ : runs_[nearest_order_.back()].exit();
  budget_.Spend(static_cast<double>(ready_.size()));
  // The newest are tried first: they are likely to be near, and then rule out the others.
  std::size_t best = 0;
  double least = kUnlimited;
  for (std::size_t i = ready_.size(); i-- > 0;) {
    if (boxes_[ready_[i]].DistanceTo(at) >= least) continue;
    Run& run = runs_[ready_[i]];
    if (travel_ == Travel::kLinks) EnterFrom(at, std::span(run.visits).first(1), budget_);
    if (Distance(at, run.entry()) >= least) continue;
    least = Distance(at, run.entry());
    best = i;
  }
  const std::size_t taken = ready_[best];
  ready_.erase(ready_.begin() + static_cast<std::ptrdiff_t>(best));
  if (travel_ == Travel::kLinks) EnterFrom(at, runs_[taken].visits, budget_);
  nearest_order_.push_back(taken);
  for (const std::size_t later : later_[taken]) {
    if (--waits_for_[later] == 0) ready_.push_back(later);
  }
  if (!ready_.empty()) return;
  if (travel_ == Travel::kLinks || LengthOf(nearest_order_) < length()) order_ = nearest_order_;
  stage_ = Stage::kEntries;
}

// Moves the entries of some visits of the run at `next_`.
void Ordering::ImproveEntriesOf(std::size_t first, std::size_t end) {
  const std::span<Visit> visits = runs_[order_[next_]].visits;
  const bool by_rapid = travel_ == Travel::kRapids;
  const Neighbour before = first == 0 ? Neighbour{PointBefore(next_), by_rapid}
                                      : Neighbour{visits[first - 1].entry.point};
  std::optional<Neighbour> after;
  if (end < visits.size()) {
    after = {visits[end].entry.point};
  } else if (next_ + 1 < order_.size()) {
    after = {runs_[order_[next_ + 1]].entry(), by_rapid};
  }
  ImproveEntries(visits.subspan(first, end - first), before, after, budget_);
}

void Ordering::ImproveEntriesOfRun() {
  const std::span<Visit> visits = runs_[order_[next_]].visits;
  // A few chains, such as a pocket and its finishing pass, are best moved together.
  const auto chains = std::ranges::count(visits, false, &Visit::continues);
  if (chains > 1 && chains <= kChainsInARow) ImproveEntriesOf(0, visits.size());
  // Only the first and the last chain have neighbours that may have changed.
  for (std::size_t first = 0, end = 1; first < visits.size(); first = end++) {
    while (end < visits.size() && visits[end].continues) ++end;
    if (first == 0 || end == visits.size()) ImproveEntriesOf(first, end);
  }
  if (++next_ < order_.size()) return;
  next_ = 0;
  stage_ = round_++ == kRounds || order_.size() == 1 ? Stage::kDone : Stage::kSolve;
}

// Node 0 stands for all that is before the window, and for all that is after it.
AtspProblem Ordering::WindowProblem() const {
  const auto cost = [](Vec2 from, Vec2 to) {
    return std::llround(kCostPerMm * Distance(from, to));
  };
  const auto run_of = [&](std::size_t node) -> const Run& {
    return runs_[order_[next_ + node - 1]];
  };
  const bool is_last = next_ + window_ == order_.size();
  AtspProblem problem = {.size = window_ + 1};
  for (std::size_t from = 0; from <= window_; ++from) {
    const Vec2 exit = PointBefore(next_ + from);
    problem.costs.push_back(is_last ? 0 : cost(exit, run_of(window_ + 1).entry()));
    for (std::size_t to = 1; to <= window_; ++to)
      problem.costs.push_back(cost(exit, run_of(to).entry()));
  }
  std::map<std::size_t, std::size_t> node_of_run;
  for (std::size_t node = 1; node <= window_; ++node) {
    for (const std::size_t earlier : run_of(node).earlier) {
      const auto found = node_of_run.find(earlier);
      if (found == node_of_run.end()) continue;
      problem.earlier.resize(problem.size);
      problem.earlier[node].push_back(found->second);
    }
    node_of_run[order_[next_ + node - 1]] = node;
  }
  return problem;
}

void Ordering::SolveSome() {
  if (!solver_) {
    // The first round's windows end halfway through the second's.
    const std::size_t left = order_.size() - next_;
    window_ = std::min(left, next_ == 0 && round_ == 1 && left > kWindow ? kWindow / 2 : kWindow);
    budget_.Spend(static_cast<double>(4 * window_ * window_));
    solver_.emplace(WindowProblem());
    kicks_left_ = kKicksPerRun * window_;
    return;
  }
  const std::size_t kicks = std::min(kicks_left_, kKicksPerStep);
  budget_.Spend(kWorkPerKick * static_cast<double>(kicks));
  solver_->Kick(kicks);
  kicks_left_ -= kicks;
  if (kicks_left_ > 0) return;
  const std::vector<std::size_t> old(order_.data() + next_, order_.data() + next_ + window_);
  for (std::size_t i = 0; i < window_; ++i)
    order_[next_ + i] = old[solver_->best_tour()[i + 1] - 1];
  solver_.reset();
  next_ += window_;
  if (next_ < order_.size()) return;
  next_ = 0;
  stage_ = Stage::kEntries;
}

}  // namespace glidepath::cam
