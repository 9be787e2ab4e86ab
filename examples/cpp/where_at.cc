// Plans a program in this process, and prints where the tool is halfway through it.

#include <iostream>

#include "planner/trajectory.h"

int main() {
  const glidepath::MemoryDocument program("G21 G1 X100 F3000\nM2\n");
  const absl::StatusOr<glidepath::Trajectory> plan = glidepath::Trajectory::Plan(program);
  if (!plan.ok()) {
    std::cerr << plan.status() << '\n';
    return 1;
  }
  const double halfway_s = plan->summary().time.duration_s / 2;
  std::cout << 'X' << plan->At(halfway_s).position[glidepath::kX] << " at " << halfway_s << " s\n";
}
