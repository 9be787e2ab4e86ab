#include "planner/motion/path/piece_runner.h"

#include "planner/motion/path/level_polygon.h"

namespace glidepath {
namespace {

// One even change of speed replaces up to three phases where they would gain less than this share
// of the level, on a curve or on a line that lasts less than kBriefS.
constexpr double kNegligibleGain = 0.004;
constexpr double kBriefS = 1e-3;
// A ramp that gains less is left out anywhere: it would be so brief that rounding its two ends
// would swamp its acceleration.
constexpr double kVanishingGain = 1e-5;

double Share(double part, double whole) { return whole > part ? part / whole : 1; }

}  // namespace

void PieceRunner::Run(const Vec& start, const BrakedPiece& braked) {
  const Piece& piece = braked.piece;
  piece_ = &piece;
  start_ = &start;
  const double length = piece.length;
  const double entry = level_;
  const Station first = {.to_end = length, .speed = speed_};

  if (piece.swings() && std::max(entry, braked.exit_level) > piece.top_level) {
    level_ = std::min(braked.exit_level, LevelPolygon(piece).HighestExit(entry));
    speed_ = std::sqrt(level_);
    RunPhase(first, {.from_start = length, .speed = speed_}, length);
    return;
  }

  const double rising = entry >= piece.top_level ? entry : LevelAfterSpeedingUp(piece, entry);
  const double exit = std::min(rising, braked.exit_level);
  level_ = exit;
  if (exit != entry) speed_ = std::sqrt(exit);
  const Station last = {.from_start = length, .speed = speed_};
  if (line_runner_ != nullptr && piece.straight() &&
      line_runner_->TryRun(start, piece, first.speed, speed_)) {
    velocity_ = piece.end_direction * speed_;
    return;
  }

  // The two ramps are lines in (s, level), and the peak is where they cross.
  const double rise = rising - entry;
  const double braking =
      piece.swings() ? LevelBeforeBraking(piece, braked.exit_level) : braked.braking_level;
  const double fall = braking - exit;
  const double crossing = fall > 0 ? entry + rise * (braking - entry) / (rise + fall) : exit;
  const double reach = std::min(crossing, piece.top_level);
  const double higher = std::max(entry, exit);
  const double peak = reach > (1 + kVanishingGain) * higher ? reach : higher;
  const bool brief = !piece.straight() || length < kBriefS * speed_;
  const double least_gain = brief ? kNegligibleGain : kVanishingGain;
  if (exit == rising || peak <= (1 + least_gain) * (entry + exit) / 2) {
    RunPhase(first, last, length);
    return;
  }

  double rise_length = peak > entry ? length * Share(peak - entry, rise) : 0;
  double fall_length = peak > exit ? length * Share(peak - exit, fall) : 0;
  double cruise_length = length - rise_length - fall_length;
  if (cruise_length <= 1e-14 * length) {
    // The gentler ramp takes up the rounding, which is large where it barely changes the level.
    cruise_length = 0;
    if (rise < fall) {
      rise_length = length - fall_length;
    } else {
      fall_length = length - rise_length;
    }
  }
  const double speed = std::sqrt(peak);
  const Station risen = {rise_length, cruise_length + fall_length, speed};
  const Station falling = {rise_length + cruise_length, fall_length, speed};
  if (rise_length > 0) RunPhase(first, risen, rise_length);
  if (cruise_length > 0) RunPhase(risen, falling, cruise_length);
  if (fall_length > 0) RunPhase(falling, last, fall_length);
}

void PieceRunner::RunPhase(const Station& from, const Station& to, double length) {
  const double duration_s = 2 * length / (from.speed + to.speed);
  const double feed = kAtFeedShare * piece_->label.feed;
  const double end_time_s =
      sink_.Advance(piece_->label, duration_s, std::min(from.speed, to.speed) >= feed);
  if (sink_.wants_segments()) DrawPhase(from, to, duration_s, end_time_s);
}

void PieceRunner::DrawPhase(const Station& from, const Station& to, double duration_s,
                            double end_time_s) {
  const int count = CubicsNeeded(from.speed, to.speed, duration_s);
  for (int done = 1; done < count; ++done) {
    const double share = static_cast<double>(done) / count;
    const double speed = from.speed + (to.speed - from.speed) * share;
    const double left_s = duration_s * (1 - share);
    DrawTo({.from_start = from.from_start + duration_s * share * (from.speed + speed) / 2,
            .to_end = to.to_end + left_s * (speed + to.speed) / 2,
            .speed = speed},
           end_time_s - left_s);
  }
  DrawTo(to, end_time_s);
}

// A change of speed dv on a parabola is a quartic in time. The cubic with the same ends is off by
// |q''| dv^2 / 4 in acceleration, and by that times T^2 / 32 in position.
int PieceRunner::CubicsNeeded(double from_speed, double to_speed, double duration_s) const {
  if (piece_->straight() || from_speed == to_speed) return 1;
  const double quarter_step = Square(to_speed - from_speed) / 4;
  const double for_acceleration =
      quarter_step / (piece_->bend_level * (1 - kCurveAccelerationShare));
  // From rest the error points out of the curve, where the end of travel could be.
  constexpr double kFromRestMm = 1e-7;
  const bool from_rest = 2 * std::min(from_speed, to_speed) < std::abs(to_speed - from_speed);
  const double bend = Norm(piece_->end_direction - piece_->start_direction) / piece_->length;
  const double for_position = bend * quarter_step * Square(duration_s) / 32 /
                              (from_rest ? kFromRestMm : piece_->rules->cubic_mm);
  constexpr double kMostCubics = 1e4;
  const double count = std::sqrt(std::max(for_acceleration, std::sqrt(for_position)));
  return static_cast<int>(std::ceil(std::min(count, kMostCubics)));
}

void PieceRunner::DrawTo(const Station& to, double time_s) {
  const Piece& piece = *piece_;
  const Vec turn = piece.end_direction - piece.start_direction;
  Vec direction;
  Vec position;
  if (to.from_start < to.to_end) {
    direction = piece.start_direction + turn * (to.from_start / piece.length);
    position = *start_ + (piece.start_direction + direction) * (to.from_start / 2);
  } else {
    direction = piece.end_direction - turn * (to.to_end / piece.length);
    position = piece.end - (piece.end_direction + direction) * (to.to_end / 2);
  }
  const Vec velocity = direction * to.speed;
  sink_.Draw(piece.label, time_s, position, velocity_, velocity);
  velocity_ = velocity;
}

}  // namespace glidepath
