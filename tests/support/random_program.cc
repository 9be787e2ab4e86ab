#include "tests/support/random_program.h"

#include <fmt/core.h>

#include <array>
#include <numbers>

namespace glidepath::testing {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

// To nine decimals, so that the text holds exactly the same number.
double Rounded(double value) { return std::round(value * 1e9) / 1e9; }

class Writer {
 public:
  Writer(Random& random, const ProgramStyle& style) : random_(random), style_(style) {}

  RandomProgram Write() {
    Line("G21 G90 G94");
    SetControl(style_.controls.front());
    SetFeed();
    for (int features = 1 + random_.Below(10); features > 0; --features) {
      WriteFeature();
      WriteAside();
    }
    Line("M2");
    return std::move(program_);
  }

 private:
  void Line(const std::string& text) {
    program_.text += text + "\n";
    ++line_;
  }

  void SetControl(const PathControl& control) {
    control_ = control;
    if (control.mode == PathMode::kBlend) {
      Line(fmt::format("G64 P{:.12f} Q{:.12f}", control.tolerance_mm, control.merge_tolerance_mm));
    } else {
      Line(control.mode == PathMode::kExactStop ? "G61.1" : "G61");
    }
  }

  void SetFeed() {
    feed_ = std::round(random_.Scale(60, 30000)) / 60;
    Line(fmt::format("F{:.0f}", feed_ * 60));
  }

  [[nodiscard]] double Tolerance() const {
    if (control_.mode != PathMode::kBlend) return 0.001;
    if (control_.tolerance_mm == 0) return kUnlimited;
    return std::max(control_.tolerance_mm, control_.merge_tolerance_mm);
  }

  Vec Direction() {
    Vec direction;
    while (Norm(direction) == 0) {
      for (const Axis axis : {kX, kY, kZ}) {
        direction[axis] = random_.Chance(axis == kZ ? 0.4 : 0.75) ? random_.Between(-1, 1) : 0;
      }
    }
    return direction * (1 / Norm(direction));
  }

  void Record(const std::string& code, std::vector<Vec> points, double feed) {
    const Vec end = points.back();
    Line(fmt::format("{} X{:.9f} Y{:.9f} Z{:.9f}{}", code, end[kX], end[kY], end[kZ],
                     style_.rotary ? fmt::format(" A{:.9f}", end[kA]) : ""));
    if (points.size() == 2 && end == at_) return;
    heading_ = end - points[points.size() - 2];
    at_ = end;
    program_.moves.push_back({.source = line_,
                              .points = std::move(points),
                              .feed = feed,
                              .tolerance_mm = Tolerance(),
                              .stops = control_.mode == PathMode::kExactStop});
  }

  void LineBy(const Vec& step, bool rapid = false) {
    Vec end = at_ + step;
    for (double& value : end.values) value = Rounded(value);
    if (Norm(end - at_) < 1e-7) end = at_;
    const bool measures_xyz = LinearNorm(end - at_) > 0;
    Record(rapid ? "G0" : "G1", {at_, end}, rapid || !measures_xyz ? kUnlimited : feed_);
  }

  void WriteArc() {
    const int plane = random_.Below(3);
    const auto [u, v, w] =
        std::array<std::array<Axis, 3>, 3>{{{kX, kY, kZ}, {kZ, kX, kY}, {kY, kZ, kX}}}[plane];
    const double sense = random_.Chance(0.5) ? 1 : -1;
    const double radius = random_.Scale(0.002, 30);
    const double angle = random_.Chance(0.5)
                             ? std::atan2(heading_[v], heading_[u]) - sense * kTurn / 4
                             : random_.Between(0, kTurn);
    const double sweep = sense * random_.Scale(0.01, radius < 1 ? 1.9 * kTurn : 0.99 * kTurn);
    const double growth = random_.Chance(0.2) ? std::min(0.02, radius * std::abs(sweep) / 10) : 0;
    if (std::abs(std::abs(sweep) - kTurn) < 0.01) return;
    Vec rise;
    rise[w] = random_.Chance(0.3) ? random_.Between(-2, 2) * radius : 0;
    rise[kA] = style_.rotary && random_.Chance(0.3) ? random_.Between(-20, 20) : 0;

    const double i = Rounded(-radius * std::cos(angle));
    const double j = Rounded(-radius * std::sin(angle));
    const double flat = 0.009 * (Tolerance() == kUnlimited ? 0.001 : Tolerance());
    const int steps =
        2 + static_cast<int>(std::abs(sweep) * std::sqrt((radius + growth) / (8 * flat)));
    std::vector<Vec> points = {at_};
    for (int step = 1; step <= steps; ++step) {
      const double share = static_cast<double>(step) / steps;
      Vec& point = points.emplace_back(at_ + rise * share);
      point[u] += i + (radius + growth * share) * std::cos(angle + sweep * share);
      point[v] += j + (radius + growth * share) * std::sin(angle + sweep * share);
    }
    for (double& value : points.back().values) value = Rounded(value);
    Record(fmt::format("G{} G{} {}{:.9f} {}{:.9f} P{}", 17 + plane, sense > 0 ? 3 : 2, "IJK"[u], i,
                       "IJK"[v], j, std::abs(sweep) > kTurn ? 2 : 1),
           std::move(points), feed_);
  }

  // Short moves that bend, waver, or both.
  void WriteChain() {
    Vec step = Direction() * random_.Scale(1e-3, 2);
    const double bend = random_.Chance(0.6) ? random_.Between(-0.4, 0.4) : 0;
    const double noise = random_.Chance(0.5) ? random_.Scale(1e-5, 0.1) : 0;
    const bool uneven = random_.Chance(0.3);
    for (int count = 2 + random_.Below(25); count > 0; --count) {
      const Vec was = step;
      step[kX] = was[kX] * std::cos(bend) - was[kY] * std::sin(bend);
      step[kY] = was[kX] * std::sin(bend) + was[kY] * std::cos(bend);
      LineBy(step * (uneven ? random_.Scale(0.05, 2) : 1) + Direction() * noise);
    }
  }

  void WriteFeature() {
    const int choice = random_.Below(12);
    if (choice < 3 && style_.arcs) {
      WriteArc();
    } else if (choice < 5) {
      WriteChain();
    } else if (choice == 5) {
      LineBy(heading_ * (random_.Chance(0.5) ? -1 : random_.Between(-2, 2)));
    } else if (choice == 6) {
      LineBy(Direction() * (random_.Chance(0.3) ? 0 : random_.Scale(1e-6, 1e-4)));
    } else {
      Vec step = Direction() * random_.Scale(0.01, 100);
      if (style_.rotary && random_.Chance(0.2)) step = {};
      if (style_.rotary && random_.Chance(0.5)) step[kA] = random_.Between(-90, 90);
      LineBy(step, random_.Chance(0.2));
    }
  }

  void WriteAside() {
    if (random_.Chance(0.2)) SetFeed();
    if (random_.Chance(0.05)) Line("M48");
    if (style_.controls.size() > 1 && random_.Chance(0.3)) {
      SetControl(style_.controls[random_.Below(static_cast<int>(style_.controls.size()))]);
    }
    if (random_.Chance(0.05)) {
      const double dwell_s = 0.25 * random_.Below(3);
      Line(fmt::format("G4 P{}", dwell_s));
      program_.dwell_s += dwell_s;
      if (!program_.moves.empty()) program_.moves.back().stops = true;
    }
  }

  Random& random_;
  const ProgramStyle& style_;
  RandomProgram program_;
  Source line_ = 0;
  PathControl control_;
  double feed_ = 0;
  Vec at_;
  Vec heading_ = {{1}};
};

}  // namespace

RandomProgram WriteRandomProgram(Random& random, const ProgramStyle& style) {
  return Writer(random, style).Write();
}

}  // namespace glidepath::testing
