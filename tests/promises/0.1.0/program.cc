// A program written against release 0.1.0. It includes each header that the release installs, and
// uses their types and functions. Designated fields must keep their order to compile.
//
// Usage: program HOST:PORT FOLDER, where the folder is the one that holds this file.

#include <grpcpp/channel.h>

#include <cmath>
#include <cstdlib>
#include <iostream>
#include <sstream>

#include "client/batch_decoder.h"
#include "client/client.h"
#include "client/connection.h"
#include "client/machine_file.h"
#include "glidepath/v1/commands.pb.h"
#include "glidepath/v1/diagnostic.pb.h"
#include "glidepath/v1/geometry.pb.h"
#include "glidepath/v1/job.pb.h"
#include "glidepath/v1/machine.pb.h"
#include "glidepath/v1/planner_service.grpc.pb.h"
#include "glidepath/v1/planner_service.pb.h"
#include "glidepath/v1/pocket.pb.h"
#include "glidepath/v1/segments.pb.h"
#include "glidepath/v1/summary.pb.h"
#include "planner/job.h"
#include "planner/model/axes.h"
#include "planner/model/builtin_machines.h"
#include "planner/model/characters.h"
#include "planner/model/command_options.h"
#include "planner/model/decimal.h"
#include "planner/model/diagnostics.h"
#include "planner/model/dialect.h"
#include "planner/model/document.h"
#include "planner/model/file_document.h"
#include "planner/model/fixed_math.h"
#include "planner/model/json_text.h"
#include "planner/model/machine.h"
#include "planner/model/machine_state.h"
#include "planner/model/move.h"
#include "planner/model/name_tally.h"
#include "planner/model/operation.h"
#include "planner/model/operation_sink.h"
#include "planner/model/options.h"
#include "planner/model/pocket.h"
#include "planner/model/scale.h"
#include "planner/model/segment.h"
#include "planner/model/setup.h"
#include "planner/model/summary.h"
#include "planner/model/temporary_file.h"
#include "planner/model/text.h"
#include "planner/model/written_move.h"
#include "planner/trajectory.h"

namespace glidepath {
namespace {

void Expect(bool holds, int line = __builtin_LINE()) {
  if (holds) return;
  std::cerr << "line " << line << " no longer holds\n";
  std::abort();
}

bool Near(double a, double b) { return std::abs(a - b) < 1e-9; }

// Shows only that these exist.
template <typename... Values>
void Use(const Values&... /*values*/) {}

void UseVectors() {
  const Vec a = {{3, 4}};
  const Vec one = Vec::Filled(1);
  Expect(Norm(a) == 5 && LinearNorm(a) == 5 && Dot(a, one) == 7 && LinearDot(a, a) == 25);
  Expect(Sum(a + one) == 15 && Largest(Abs(one - a)) == 3 && a * one / one == a * 1.0);
  Expect(Min(a, one)[kX] == 1 && Max(a, one).values[kY] == 4 && Square(3) == 9);
  Expect(EachAxis(a, one, std::plus()) == EachPair(a, one, std::plus()));
  const AxisPair pair = Larger(PairAt(a, kX), PairAt(a, kZ));
  Expect(pair[1] == 4 && kAxisNames[kE2] == "e2" && kAxisLetters[kC] == 'C');
  Bounds bounds = {.min = {}, .max = {}};
  bounds.Include(a);
  Expect(bounds.max == a && AxisSet(kLinearAxes).count() == kLinearAxisCount);
  Use(kA, kB, kE, kAxisCount, kUnlimited, kMmPerInch, kSecondsPerMinute);
  const Scale scale = {.time = 2, .coord = 4};
  Expect(scale.speed() == 2 && scale.acceleration() == 1 && scale.Position(a)[kX] == 12);
  Use(scale.Lengths({}), scale.inverse() == scale);
}

void UseNumbersAndText() {
  const SineCosine turned = FixedSinCos(0);
  Expect(turned.sine == 0 && turned.cosine == 1 && Near(FixedPower(2, 3), 8));
  Use(FixedAtan2(1, 1), FixedTan(1), FixedAsin(1), FixedAcos(1), FixedExp(1), FixedLog(1),
      FixedCbrt(1), kPowersOfTen);
  std::array<char, kMaxDecimalBytes> digits{};
  Expect(std::string(digits.data(), PrintUnits(ToUnits(1.25, 2), 2, digits.data())) == "1.25");
  Expect(FromUnits(15, 1) == 1.5 && DecimalText(0.5) == "0.5" && DecimalText(0.26, 1) == "0.3");
  std::string_view lines = " g1 \nrest";
  SkipBlanks(lines);
  Expect(UpperCased(Trimmed(TakeLine(lines))) == "G1" && StartsInAnyCase(lines, "RE"));
  Expect(IsDigit('1') && IsBlank(' ') && IsLetter(Upper('a')) && IsNameCharacter('_'));
  std::string text;
  AppendUtf8(U'a', text);
  Expect(StartsNumber('-') && PrintableText(text) == "a" && JsonString("\"") == R"("\"")");
  Expect(MessageOf(absl::UnknownError("a")) == Shortened("a", 9) && !Quoted("a").empty());
  NameTally tally;
  tally.Add("M1", 7);
  Expect(tally.total() == 1 && tally.first_line() == 7 && !tally.List("command").empty());
  Expect(DialectNamed(NameOf(Dialect::kGrbl)) == Dialect::kGrbl && kDialectNames[0] == "linuxcnc");
  Use(IsPrinterDialect(Dialect::kMarlin), Dialect::kLinuxCnc, Dialect::kKlipper, Dialect::kRepRap);
}

void UseDiagnostics() {
  Diagnostics list;
  list.set_file("a.json");
  list.Warn(code::kIgnored, 2, "later");
  list.Error(code::kSyntax, 1, InCommand(1, "first"));
  Expect(list.has_errors() && !list.full() && list.InSourceOrder()[0].code == "syntax");
  Use(Diagnostic{.severity = Severity::kWarning,
                 .code = code::kBadArc,
                 .source = 1,
                 .message = "",
                 .repeats = 0,
                 .file = "",
                 .line_text = ""});
  Use(Severity::kError, Diagnostics::kMaxErrors, Diagnostics::kMaxWarningsPerCode,
      code::kAssumedDefault, code::kBadChecksum, code::kBadContainer, code::kBadContour,
      code::kBadEncoding, code::kBadExpression, code::kBadFeed, code::kBadFlow, code::kBadNumber,
      code::kBadSetting, code::kBadWord, code::kDialectMismatch, code::kEmptyDocument, code::kGouge,
      code::kLeftOut, code::kLimitHeld, code::kMissingAxis, code::kMissingEnd, code::kMissingFile,
      code::kNoMotion, code::kNotHomed, code::kNotWritable, code::kOutOfTravel, code::kRewritten,
      code::kSuspicious, code::kTightFit, code::kTooLarge, code::kToolTooWide,
      code::kUnknownCommand, code::kUnsupported);
}

void UseMoves() {
  const Vec end = {{2}};
  Move move = {.start = {},
               .end = end,
               .feed = 1,
               .kind = MotionKind::kFeed,
               .addressing = Addressing::kAbsolute,
               .named_axes = 0,
               .arc = ArcAround({}, end, Plane::kXY, {.first = 1, .second = 0}, true, 1),
               .written_length = 0};
  move.Name(kX);
  Expect(ArcLength(move) == LinearLength(move) && FeedLength(move) > FeedLength(end));
  Expect(Near(PointAt(move, 1)[kX], 2) && Near(BoundsOf(move).max[kY], 1));
  const PlaneAxes axes = AxesOf(Plane::kZX);
  Expect(axes.first == kZ && axes.second == kX && axes.normal == kY);
  Use(DirectionAt(move, 0), PeakDirection(move), kMinMoveLength, MotionKind::kRapid,
      MotionKind::kDwell, Addressing::kRelative, Addressing::kMachine, Addressing::kImplied,
      Arc{.plane = Plane::kYZ,
          .center = PlanePoint{},
          .start_radius = 1,
          .end_radius = 1,
          .start_angle = 0,
          .sweep = 1});
  const WrittenMove written = WrittenMove::Timed({}, end, 2, 1, 1, 1);
  Expect(Near(written.duration_s, 3) && Near(written.TimeAt(written.DistanceAt(1)), 1));
  Use(WrittenMove{.start = {},
                  .end = {},
                  .length = 0,
                  .duration_s = 0,
                  .peak_speed = 0,
                  .rise_s = 0,
                  .fall_s = 0,
                  .flags = 0});
}

class StateSink : public OperationSink {
 public:
  void Skip(const Operation& /*operation*/) override {}
  void EndSkipping() override {}
  void Add(const Operation& operation, bool /*is_planned*/) override { state.Apply(operation); }
  std::vector<MoveEnd>* move_ends() override { return nullptr; }

  MachineState state = {.position = {},
                        .origin = {},
                        .shift = {},
                        .feed = 0,
                        .tool = 0,
                        .layer = 0,
                        .flags = 0,
                        .tool_heaters = {},
                        .bed_heater = 0,
                        .chamber_heater = 0,
                        .fans = {},
                        .spindle_rpm = 0,
                        .spindle_direction = 0,
                        .mist = false,
                        .flood = false,
                        .acceleration = 1,
                        .modes = ""};
};

void UseOperations() {
  const Operations operations = {
      {Source{1}, Move{}},
      {2, Dwell{.duration_s = 1}},
      {3, PathControl{.mode = PathMode::kBlend, .tolerance_mm = 0, .merge_tolerance_mm = 0}},
      {4,
       LimitChange{
           .limit = Limit::kVelocity, .axis = kX, .value = 1, .restated = false, .altered = false}},
      {5, FlagChange{.flags = 2}},
      {6, Layer{}},
      {7, Feature{.name = "wall"}},
      {8, Event{.kind = EventKind::kBedHeater,
                .halt = Halt::kNone,
                .goes_with_move = false,
                .index = 0,
                .value = 60,
                .text = "",
                .position_after = {}}},
      {9, FrameChange{.kind = FrameKind::kWorkSystem,
                      .size_is_given = true,
                      .plane = Plane::kXY,
                      .code = "G54",
                      .axes = {},
                      .words = {},
                      .tool_radius = {},
                      .origin = {}}},
      {10, Setting{.topic = Setting::Topic::kLimits, .text = ""}}};
  StateSink sink;
  for (const Operation& operation : operations) sink.Add(operation, true);
  Expect(sink.state.flags == 2 && sink.state.bed_heater == 60);
  Use(operations[0].source, operations[0].line, std::get<Move>(operations[0].action));
  Use(PathMode::kExactStop, PathMode::kExactPath, Halt::kStop, Halt::kWait,
      MachineState::kMaxDevices, Setting::Topic::kRetraction, Setting::Topic::kRetract,
      Setting::Topic::kFactor);
  Use(Limit::kAcceleration, Limit::kAxisVelocity, Limit::kAxisAcceleration,
      Limit::kSquareCornerVelocity, Limit::kMinimumCruiseRatio, Limit::kAxisVelocityStep,
      Limit::kRetractionAcceleration, Limit::kSpeedUp, Limit::kBraking);
  Use(EventKind::kCommand, EventKind::kComment, EventKind::kToolHeater, EventKind::kChamberHeater,
      EventKind::kFan, EventKind::kSpindle, EventKind::kCoolant, EventKind::kToolChange,
      EventKind::kHome, EventKind::kPause, EventKind::kProgramEnd);
  Use(FrameKind::kStoreOffset, FrameKind::kStoreHere, FrameKind::kStoreTool,
      FrameKind::kStoreByNumber, FrameKind::kStorePlace, FrameKind::kSetPosition, FrameKind::kShift,
      FrameKind::kClearShift, FrameKind::kToolLength, FrameKind::kCompensation,
      FrameKind::kGoToStored, FrameKind::kHomed, FrameKind::kPrinterMacro);
}

Machine OwnMachine() {
  const Vec none = Vec::Filled(kUnlimited);
  const Setup setup = {.work_offsets = {},
                       .g92_offset = {},
                       .g28_position = {},
                       .g30_position = {},
                       .tools = {{1, Tool{.diameter = 6, .offset = {}}}}};
  Machine machine = {.name = "own",
                     .dialect = Dialect::kLinuxCnc,
                     .axes = kLinearAxes,
                     .max_velocity = 100,
                     .max_acceleration = 1000,
                     .axis_velocity = none,
                     .axis_acceleration = none,
                     .axis_jerk = none,
                     .axis_velocity_step = none,
                     .travel = {none * -1.0, none},
                     .default_tolerance_mm = 0.01,
                     .junction_deviation = {},
                     .firmware_retraction = FirmwareRetraction{.length = 1, .velocity = 20},
                     .requires_homing = false,
                     .setup = setup,
                     .flag_commands = {{0, FlagCommands{.set = "M8", .clear = "M9"}}},
                     .programmed = ProgrammedLimits{.speed_up = kUnlimited,
                                                    .braking = kUnlimited,
                                                    .retraction_acceleration = kUnlimited},
                     .home = {},
                     .max_spindle_rpm = 9000,
                     .starts_in_inches = false,
                     .has_filament_changer = false};
  Expect(CheckMachine(machine).ok() && CheckSetup(setup).ok() && !machine.CornerAcceleration());
  Expect(!machine.HasJerkLimit() && !machine.HasVelocitySteps());
  Expect(LimitField(machine, {.limit = Limit::kVelocity}) == &machine.max_velocity);
  Expect(FindBuiltinMachine("corexy-350").ok() && BuiltinMachines().size() >= 7);
  Use(GenericMill(), GenericPrinter(), kMaxMagnitude, kMinLimit, kMaxTools, kWorkSystemNames,
      JunctionDeviation{.square_corner_velocity = 5,
                        .extruder_corner_velocity = 1,
                        .minimum_cruise_ratio = 0,
                        .corner_acceleration = {}});
  return machine;
}

PocketOptions OwnPocket() {
  Use(CutDirection::kConventional, PocketEntry::kRamp, PocketEntry::kPlunge, Coolant::kMist,
      Coolant::kFlood, DrawingUnits::kInch);
  return {.tool_diameter_mm = 4,
          .step_over_mm = 2,
          .offsets = PocketOptions::kAllOffsets,
          .stock_to_leave_mm = 0,
          .depth_mm = 1,
          .step_down_mm = 1,
          .direction = CutDirection::kClimb,
          .entry = PocketEntry::kHelix,
          .entry_angle_deg = 5,
          .finish_mm = 0,
          .feed_mm_per_min = 600,
          .plunge_feed_mm_per_min = {},
          .finish_feed_mm_per_min = {},
          .spindle_rpm = 9000,
          .safe_height_mm = 5,
          .units = DrawingUnits::kMm,
          .layers = {},
          .gap_mm = 0.01,
          .skips_open = false,
          .skips_outline = false,
          .polygons = {},
          .tool_number = 0,
          .coolant = Coolant::kOff,
          .spin_up_s = 0};
}

JobOptions OwnOptions(OutputKind kind, std::optional<double> spacing = {}) {
  const CommandOptions commands = {
      .target = {},
      .progress = false,
      .cut_arcs = false,
      .arc_tolerance_mm = 0.002,
      .jsontoolpath_version = 3,
      .archive = ArchiveFacts{.bot_type = "",
                              .tool_types = {},
                              .materials = {},
                              .extruder_temperatures = {},
                              .platform_temperature = 0,
                              .chamber_temperature = 0},
      .chunks = ChunkLimits{.bytes = ChunkLimits::kLeastBytes, .seconds = 9, .with_lines = true}};
  JobOptions options = {
      .format = Format::kGcode,
      .dialect = {},
      .name = "",
      .attachments = {},
      .block_delete = false,
      .trusts_program_limits = false,
      .quotes_lines = true,
      .machine = OwnMachine(),
      .setup = {},
      .start_position = {},
      .start_time = {},
      .time_scale = {},
      .coord_scale = {},
      .pocket = {},
      .path = PathOptions{.mode = {},
                          .tolerance_mm = {},
                          .merge_tolerance_mm = {},
                          .lookahead_moves = 0,
                          .effort = Effort::kNormal},
      .output = OutputOptions{.kind = kind, .spacing = spacing, .commands = commands, .title = ""},
      .restart = {}};
  Expect(CheckOptions(options).ok() && CheckCommandOptions(commands).ok());
  Expect(CheckPocketOptions(OwnPocket()).ok() && !OwnPocket().has_polygons());
  Use(options.scale(), options.path.overrides_mode(), options.path.FirstControl(*options.machine),
      options.path.Resolve({}), options.output.is_points(), options.output.is_commands());
  Use(Restart{.by = Restart::By::kSource, .at = 1}, Restart::By::kLayer, Restart::By::kTime,
      Format::kJsonToolpath, Format::kTruchas, Format::kDxf, Effort::kBest, ChunkLimits::kMostBytes,
      OutputKind::kPlotFile, OutputKind::kJsonToolpath, OutputKind::kMakerbot, OutputKind::kReport);
  return options;
}

void UseResults() {
  Use(Summary{.format = Format::kGcode,
              .dialect = {},
              .name = "",
              .machine_name = "",
              .timing = Timing::kPathControl,
              .start_time_s = 0,
              .target = {},
              .restart = RestartPoint{.source = 1, .state = {}, .placed_axes = {}},
              .path = PathTotals{.moves = 0,
                                 .length_mm = 0,
                                 .extrusion_mm = 0,
                                 .waits = 0,
                                 .axes = {},
                                 .start = {},
                                 .end = {},
                                 .bounds = {},
                                 .flags_used = 0,
                                 .end_flags = 0},
              .time = TimeTotals{.duration_s = 0,
                                 .dwell_s = 0,
                                 .at_feed_s = 0,
                                 .lost_to_acceleration_s = 0,
                                 .moves_below_feed = 0,
                                 .moves_below_critical_length = 0,
                                 .largest_losses = {SourceLoss{.source = 1, .lost_s = 0}},
                                 .layers = {LayerTime{.source = 1, .duration_s = 0}},
                                 .features = {FeatureTime{.name = "", .duration_s = 0}}},
              .end_state = EndState{.setup = {}, .modes = "", .tool = 0},
              .pocket = PocketTotals{.pockets = 0,
                                     .islands = 0,
                                     .area_mm2 = 0,
                                     .unreachable_area_mm2 = 0,
                                     .loops = 0,
                                     .depth_layers = 0,
                                     .entries = 0,
                                     .rapid_before_ordering_mm = 0,
                                     .rapid_after_ordering_mm = 0}});
  Use(Timing::kJunctionDeviation, Timing::kVelocityStep, Timing::kAsWritten,
      MoveEnd{.move = 0, .time_s = 0});
  Use(Timeline{.segments = {Segment{.source = 1,
                                    .kind = MotionKind::kFeed,
                                    .flags = 0,
                                    .move = 0,
                                    .start_time_s = 0,
                                    .end_time_s = 1,
                                    .start_position = {},
                                    .end_position = {},
                                    .start_velocity = {},
                                    .end_velocity = {}}},
               .events = {TimedEvent{.source = 1, .time_s = 0, .event = {}}},
               .takes_written = false,
               .written = {},
               .points = {Point{.stretch = 0, .time_s = 0, .x = 0, .y = 0, .z = 0, .flags = 0}},
               .chunks = {Chunk{.bytes = "",
                                .start_time_s = 0,
                                .end_time_s = 0,
                                .lowest_source = 0,
                                .highest_source = 0,
                                .state = {},
                                .line_sources = {},
                                .line_times_s = {},
                                .line_heights_mm = {}}}});
}

// 100 mm at 50 mm/s, and 0.05 s more for the ramps at 1000 mm/s^2.
constexpr const char* kProgram = "G21 G90\nG1 X100 F3000\nM2\n";
constexpr double kSeconds = 2.05;

class OwnDocument : public Document {
 public:
  [[nodiscard]] std::optional<std::uint64_t> size() const override { return text_.size(); }
  [[nodiscard]] absl::StatusOr<std::size_t> ReadAt(std::uint64_t offset,
                                                   std::span<char> buffer) const override {
    return text_.ReadAt(offset, buffer);
  }

 private:
  MemoryDocument text_{kProgram};
};

Timeline Planned(const JobOptions& options) {
  const OwnDocument document;
  const std::unique_ptr<Job> job = Job::Open(document, options).value();
  while (job->EstimateStep().value()) {
  }
  Expect(job->valid() && job->FirstError().ok());
  Use(job->diagnostics());
  Expect(Near(job->summary().time.duration_s, kSeconds));
  while (job->PlanStep().value()) {
  }
  return job->timeline();
}

void UsePlanner(const std::string& folder) {
  const Segment last = Planned(OwnOptions(OutputKind::kSegments)).segments.back();
  Expect(Near(last.PositionAfter(last.duration_s())[kX], 100) &&
         Near(last.VelocityAfter(0)[kX], 50));
  Expect(Planned(OwnOptions(OutputKind::kPartition, 10)).points.size() == 11);
  Expect(Planned(OwnOptions(OutputKind::kGcode)).chunks.at(0).bytes.find("X100") !=
         std::string::npos);

  const Trajectory trajectory = Trajectory::Plan(MemoryDocument(kProgram)).value();
  const Trajectory::State state = trajectory.At(trajectory.summary().time.duration_s / 2);
  Expect(Near(state.position[kX], 50) && Near(state.velocity[kX], 50) && state.flags == 0);
  Expect(trajectory.segments().back() == last);

  const std::unique_ptr<FileDocument> file = FileDocument::Open(folder + "/mill.ngc").value();
  const std::unique_ptr<Job> job = Job::Open(*file, {}).value();
  while (job->ValidateStep().value()) {
  }
  std::array<char, 1> byte{};
  Expect(job->valid() && ReadFileAt(OpenTemporaryFile(), 0, byte) == 0);
}

void UseClient(const std::string& address, const std::string& folder) {
  const ConnectOptions connection = {.addresses = {address},
                                     .tls = false,
                                     .ca_file = {},
                                     .certificate_file = {},
                                     .key_file = {},
                                     .token_file = {}};
  const CallOptions call = {.timeout = std::chrono::minutes(1),
                            .document_directory = {},
                            .retry_for = std::chrono::seconds(1),
                            .request_id = "one",
                            .on_retry = [](const absl::Status&) {},
                            .on_upload = [](std::uint64_t) {}};
  std::vector<std::string> warnings;
  v1::Job job;
  *job.mutable_machine() =
      ReadMachineFile(folder + "/machines/generic-mill.json", &warnings).value();
  Expect(!ReadSetupFile(folder + "/none").ok() && !ReadToken(folder + "/none").ok());

  std::array documents = {std::istringstream(kProgram), std::istringstream(kProgram),
                          std::istringstream(kProgram)};
  const Client client = Client::Open(connection).value();
  Expect(Near(client.Estimate(job, documents[0], call).value().summary().duration_s(), kSeconds));
  Expect(Client::Connect(address).Validate(job, documents[1]).value().diagnostics().empty());
  std::vector<Segment> segments;
  const Client::PlanHandler keep = [&](const v1::PlanResponse& response) {
    return response.has_batch() ? DecodeSegments(response.batch(), segments) : absl::OkStatus();
  };
  Expect(client.Plan(job, documents[2], keep).ok() && Near(segments.back().end_time_s, kSeconds));
  const std::shared_ptr<grpc::Channel> channel = OpenChannels(connection).value().at(0);
  Expect(Client(channel).GetCapabilities().ok() && v1::PlannerService::NewStub(channel) != nullptr);
}

}  // namespace

void UseEverything(const std::string& address, const std::string& folder) {
  UseVectors();
  UseNumbersAndText();
  UseDiagnostics();
  UseMoves();
  UseOperations();
  UseResults();
  UsePlanner(folder);
  UseClient(address, folder);
}

}  // namespace glidepath

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): that fails the test too.
  if (argc != 3) return 2;
  glidepath::UseEverything(argv[1], argv[2]);
  std::cout << "It all holds.\n";
}
