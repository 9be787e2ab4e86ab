#include "planner/motion/path/smooth/relaxation.h"

namespace glidepath {

void Relaxation::Run(std::span<Node> nodes, int rounds) {
  constexpr int kRoundsPerRenewal = 4;
  Prepare(nodes);
  for (int round = 0; round < rounds; ++round) {
    Differentiate(nodes, round % kRoundsPerRenewal == 0);
    Descend(nodes, MomentumAt(round + 1));
  }
}

void Relaxation::Prepare(std::span<const Node> nodes) {
  rows_.assign(nodes.size(), {});
  for (std::size_t i = 1; i < nodes.size(); ++i) rows_[i].per_span = 1 / nodes[i].span;
  for (std::size_t i = 1; i + 1 < nodes.size(); ++i) {
    Row& row = rows_[i];
    const double before = row.per_span;
    const double after = rows_[i + 1].per_span;
    row.turn = nodes[i + 1].direction - nodes[i].direction;
    row.weight = 1 / nodes[i].leg;
    row.ahead = nodes[i].shift;
    // The sizes in a row of the Hessian add up to a bound on it, whose inverse is a safe step.
    const double stiffness = 2 * row.weight * (before + after);
    rows_[i - 1].step += stiffness * before;
    row.step += stiffness * (before + after);
    rows_[i + 1].step += stiffness * after;
  }
  for (Row& row : rows_) row.step = 1 / row.step;
}

void Relaxation::Differentiate(std::span<const Node> nodes, bool renews_allowed) {
  for (std::size_t i = 1; i + 1 < nodes.size(); ++i) {
    Row& row = rows_[i];
    const Xyz turn = row.turn + (rows_[i + 1].ahead - row.ahead) * rows_[i + 1].per_span -
                     (row.ahead - rows_[i - 1].ahead) * row.per_span;
    row.moment = turn * row.weight;
    if (renews_allowed) row.allowed = nodes[i].AllowedShifts(turn);
  }
}

void Relaxation::Descend(std::span<Node> nodes, double momentum) {
  for (std::size_t i = 1; i + 1 < nodes.size(); ++i) {
    Row& row = rows_[i];
    const Xyz slope = (rows_[i + 1].moment - row.moment) * rows_[i + 1].per_span -
                      (row.moment - rows_[i - 1].moment) * row.per_span;
    const Xyz shift = row.allowed.Nearest(row.ahead - slope * row.step);
    row.ahead = shift + (shift - nodes[i].shift) * momentum;
    nodes[i].shift = shift;
  }
}

}  // namespace glidepath
