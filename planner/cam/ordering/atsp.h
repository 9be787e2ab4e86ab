// A solver for the asymmetric travelling salesman problem, with an order among some nodes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <random>
#include <vector>

namespace glidepath::cam {

struct AtspProblem {
  std::size_t size = 0;
  std::vector<std::int64_t> costs = {};  // From each node to each, row by row.
  // For each node, those that must come earlier; or empty. Node 0 is always first.
  std::vector<std::vector<std::size_t>> earlier = {};
};

// Iterated local search. Its move swaps two neighbouring stretches of the tour and reverses
// neither, and its kick turns three stretches A B C into C B A. The answer depends only on the
// problem and the count of kicks.
class AtspSolver {
 public:
  // The nodes in the order of their numbers must be an allowed tour. No answer is worse than it.
  explicit AtspSolver(AtspProblem problem);

  void Kick(std::size_t times);

  [[nodiscard]] const std::vector<std::size_t>& best_tour() const { return best_.order; }
  // With the way back to node 0.
  [[nodiscard]] std::int64_t best_cost() const { return best_.cost; }

 private:
  struct Tour {
    std::vector<std::size_t> order;
    std::vector<std::size_t> position;
    std::int64_t cost = 0;
  };

  [[nodiscard]] std::int64_t Cost(std::size_t from, std::size_t to) const {
    return problem_.costs[from * problem_.size + to];
  }
  [[nodiscard]] std::size_t After(std::size_t node) const;
  [[nodiscard]] std::size_t Before(std::size_t node) const;
  // The stretches are the positions from `first` up to `middle`, and from there up to `end`.
  [[nodiscard]] bool MaySwap(std::size_t first, std::size_t middle, std::size_t end) const;
  void Swap(std::size_t first, std::size_t middle, std::size_t end);
  void Wake(std::size_t node);
  void ImproveFrom(std::size_t a);
  void Descend();
  bool Disturb();

  AtspProblem problem_;
  std::vector<std::vector<std::size_t>> nearest_;  // The cheapest successors of each node.
  Tour tour_;
  Tour accepted_;
  Tour best_;
  std::deque<std::size_t> awake_;
  std::vector<bool> is_awake_;
  std::size_t failures_ = 0;
  std::mt19937_64 random_;  // The standard fixes its sequence.
};

}  // namespace glidepath::cam
