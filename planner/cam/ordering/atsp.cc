#include "planner/cam/ordering/atsp.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace glidepath::cam {
namespace {

constexpr std::size_t kNeighbours = 10;
constexpr std::size_t kKickReach = 50;
// When stuck, the search moves on to a tour that is up to a 33rd longer than the best.
constexpr std::int64_t kSlackDivisor = 33;

}  // namespace

AtspSolver::AtspSolver(AtspProblem problem)
    : problem_(std::move(problem)), is_awake_(problem_.size) {
  const std::size_t size = problem_.size;
  tour_.order.resize(size);
  std::iota(tour_.order.begin(), tour_.order.end(), 0);
  tour_.position = tour_.order;
  for (std::size_t from = 0; from < size; ++from) {
    // Ties go to the next in turn, so that equal nodes do not all look at the same few.
    std::vector<std::size_t> others;
    for (std::size_t i = 1; i < size; ++i) others.push_back((from + i) % size);
    const auto kept = others.begin() + static_cast<std::ptrdiff_t>(std::min(kNeighbours, size - 1));
    std::ranges::partial_sort(others, kept, {}, [&](std::size_t to) {
      return std::pair(Cost(from, to), to > from ? to : to + size);
    });
    nearest_.emplace_back(others.begin(), kept);
    if (size > 1) tour_.cost += Cost(from, After(from));
    Wake(from);
  }
  Descend();
  best_ = accepted_ = tour_;
}

std::size_t AtspSolver::After(std::size_t node) const {
  const std::size_t next = tour_.position[node] + 1;
  return tour_.order[next == problem_.size ? 0 : next];
}

std::size_t AtspSolver::Before(std::size_t node) const {
  return tour_.order[(node == 0 ? problem_.size : tour_.position[node]) - 1];
}

bool AtspSolver::MaySwap(std::size_t first, std::size_t middle, std::size_t end) const {
  if (problem_.earlier.empty()) return true;
  for (std::size_t i = middle; i < end; ++i) {
    for (const std::size_t node : problem_.earlier[tour_.order[i]]) {
      if (tour_.position[node] >= first && tour_.position[node] < middle) return false;
    }
  }
  return true;
}

void AtspSolver::Swap(std::size_t first, std::size_t middle, std::size_t end) {
  std::vector<std::size_t>& order = tour_.order;
  const std::array tails = {order[first - 1], order[middle - 1], order[end - 1]};
  for (const std::size_t tail : tails) tour_.cost -= Cost(tail, After(tail));
  std::rotate(order.data() + first, order.data() + middle, order.data() + end);
  for (std::size_t i = first; i < end; ++i) tour_.position[order[i]] = i;
  for (const std::size_t tail : tails) {
    tour_.cost += Cost(tail, After(tail));
    Wake(tail);
    Wake(After(tail));
  }
}

void AtspSolver::Wake(std::size_t node) {
  if (is_awake_[node]) return;
  is_awake_[node] = true;
  awake_.push_back(node);
}

// Looks for a swap that turns a a' ... b b' ... c c' into a b' ... c a' ... b c'.
void AtspSolver::ImproveFrom(std::size_t a) {
  const std::size_t a_next = After(a);
  const std::size_t origin = tour_.position[a];
  const auto steps_to = [&](std::size_t node) {
    const std::size_t position = tour_.position[node];
    return position > origin ? position - origin : position + problem_.size - origin;
  };
  for (const std::size_t b_next : nearest_[a]) {
    const std::int64_t first_gain = Cost(a, a_next) - Cost(a, b_next);
    if (first_gain <= 0) return;
    const std::size_t b = Before(b_next);
    for (const std::size_t c_next : nearest_[b]) {
      const std::int64_t second_gain = first_gain + Cost(b, b_next) - Cost(b, c_next);
      if (second_gain <= 0) break;
      if (steps_to(c_next) <= steps_to(b_next)) continue;
      const std::size_t c = Before(c_next);
      if (second_gain + Cost(c, c_next) - Cost(c, a_next) <= 0) continue;
      std::array cuts = {origin + 1, tour_.position[b] + 1, tour_.position[c] + 1};
      std::ranges::sort(cuts);
      if (!MaySwap(cuts[0], cuts[1], cuts[2])) continue;
      return Swap(cuts[0], cuts[1], cuts[2]);
    }
  }
}

void AtspSolver::Descend() {
  while (!awake_.empty()) {
    const std::size_t node = awake_.front();
    awake_.pop_front();
    is_awake_[node] = false;
    ImproveFrom(node);
  }
}

bool AtspSolver::Disturb() {
  // An order among the nodes forbids most long kicks, so then shorter ones are tried too.
  std::size_t reach = std::min(kKickReach, problem_.size - 1);
  if (!problem_.earlier.empty()) reach = 3 + random_() % (reach - 2);
  const std::size_t base = 1 + random_() % (problem_.size - reach);
  std::array<std::size_t, 4> cuts{};
  for (std::size_t& cut : cuts) cut = base + random_() % (reach - 2);
  std::ranges::sort(cuts);
  const auto [a, b, c, end] = std::array{cuts[0], cuts[1] + 1, cuts[2] + 2, cuts[3] + 3};
  if (!MaySwap(a, b, end)) return false;
  const bool may_swap_rest = MaySwap(b, c, end);
  if (may_swap_rest) Swap(b, c, end);
  Swap(a, b, end);
  return true;
}

void AtspSolver::Kick(std::size_t times) {
  for (; times > 0 && problem_.size > 3; --times) {
    if (!Disturb()) continue;
    Descend();
    if (tour_.cost < best_.cost) best_ = tour_;
    failures_ = tour_.cost < accepted_.cost ? 0 : failures_ + 1;
    const bool moves_on = failures_ > problem_.size && tour_.cost > accepted_.cost &&
                          tour_.cost <= best_.cost + best_.cost / kSlackDivisor;
    if (moves_on) failures_ = 0;
    if (moves_on || tour_.cost <= accepted_.cost) {
      accepted_ = tour_;
    } else {
      tour_ = accepted_;
    }
  }
}

}  // namespace glidepath::cam
