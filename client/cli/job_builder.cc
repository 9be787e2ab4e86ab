#include "client/cli/job_builder.h"

#include <fmt/core.h>

#include <array>
#include <filesystem>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "client/machine_file.h"
#include "planner/base/text.h"

namespace glidepath::cli {
namespace {

// The value of an enum whose name is `prefix` and the option's word; unspecified if none is given.
template <typename Enum>
Enum EnumNamed(const std::string& prefix, const std::string& word) {
  const std::string name = prefix + absl::AsciiStrToUpper(absl::StrReplaceAll(word, {{"-", "_"}}));
  const auto* value = google::protobuf::GetEnumDescriptor<Enum>()->FindValueByName(name);
  return static_cast<Enum>(value == nullptr ? 0 : value->number());
}

absl::Status SetMachine(const std::string& choice, v1::Job& job) {
  std::error_code ignored;
  if (choice.find_first_of("./") == std::string::npos &&
      !std::filesystem::is_regular_file(choice, ignored)) {
    job.set_machine_name(PrintableText(choice));
    return absl::OkStatus();
  }
  std::vector<std::string> warnings;
  absl::StatusOr<v1::Machine> machine = ReadMachineFile(choice, &warnings);
  for (const std::string& warning : warnings)
    fmt::print(stderr, "glidepath: warning: {}\n", warning);
  if (machine.ok()) *job.mutable_machine() = *machine;
  return machine.status();
}

void SetScaling(const Arguments& arguments, v1::Scaling& scaling) {
  if (!arguments.start_coord.empty()) {
    v1::Position& start = *scaling.mutable_start_coord();
    start.set_x(arguments.start_coord[0]);
    start.set_y(arguments.start_coord[1]);
    start.set_z(arguments.start_coord[2]);
  }
  if (arguments.start_time) scaling.set_start_time(*arguments.start_time);
  if (arguments.time_scale) scaling.set_time_scale(*arguments.time_scale);
  if (arguments.coord_scale) scaling.set_coord_scale(*arguments.coord_scale);
}

std::string OutputEnding(const Arguments& arguments) {
  return absl::AsciiStrToLower(std::filesystem::path(arguments.output_path).extension().string());
}

std::string OutputFormat(const Arguments& arguments) {
  if (!arguments.output_format.empty()) return arguments.output_format;
  static const std::map<std::string, std::string> kByExtension = {
      {".gcode", "gcode"},       {".gco", "gcode"},
      {".g", "gcode"},           {".ngc", "gcode"},
      {".nc", "gcode"},          {".tap", "gcode"},
      {".cnc", "gcode"},         {".jsontoolpath", "jsontoolpath"},
      {".makerbot", "makerbot"}, {".html", "report"},
      {".htm", "report"},        {".csv", "segments"},
      {".tsv", "partition"}};
  const auto found = kByExtension.find(OutputEnding(arguments));
  if (found != kByExtension.end()) return found->second;
  return arguments.target.empty() ? "segments" : "gcode";
}

// A machine or a program that goes by a file's ending would misread what we write under these.
absl::Status CheckOutputEnding(const Arguments& arguments) {
  struct ForeignEndings {
    std::string_view endings;  // With a space after each.
    std::string_view meaning;
    std::string_view fitting_format;  // The output that such a file may hold, if any.
    std::string_view mend;
  };
  constexpr std::string_view kWriteGcode = "end the name in .gcode for plain G-code";
  constexpr std::string_view kPackLater = "drop that ending, and pack the file afterwards";
  static constexpr auto kForeign = std::to_array<ForeignEndings>({
      {".bgcode .bgc .3mf .ufp .x3g .s3g .gx .g3drem .zcode .zcodex .zcodex2 .cubepro .cube .cube3 "
       ".cubex .3w .bfb .sl1 .sl1s .ctb .cbddlp .photon .goo .sbp .rml .rd ",
       "a machine's own format", "", kWriteGcode},
      {".gz .tgz .xz .zst .zstd .bz2 .lz4 .lzma .br .7z .rar .tar ", "a packed file", "",
       kPackLater},
      {".zip ", "a packed file", "makerbot", kPackLater},
      {".stl .obj .amf .ply .step .stp .iges .igs .dxf .dwg .svg .hpgl .png .jpg .jpeg .gif .pdf ",
       "a model, a drawing or a picture", "", "end the name in .html for a report with pictures"},
      {".xls .xlsx .ods .parquet .h5 .hdf5 .npy .npz .mat .xml .yaml .yml .jsonl .ndjson .pb ",
       "another format of data", "", "end the name in .csv for segments"},
      {".json ", "JSON", "jsontoolpath", "add --to jsontoolpath, or end the name in .csv"},
      {".gc .gcd .mpf .eia .iso .ncc ", "G-code", "gcode", "add --to gcode"},
  });
  const std::string ending = OutputEnding(arguments);
  for (const ForeignEndings& foreign : kForeign) {
    if (ending.empty() || foreign.endings.find(ending + ' ') == std::string_view::npos ||
        OutputFormat(arguments) == foreign.fitting_format)
      continue;
    return absl::InvalidArgumentError(
        fmt::format("-o ends in {}, which means {}, and this output is not that; {}", ending,
                    foreign.meaning, foreign.mend));
  }
  return absl::OkStatus();
}

void SetToolpath(const Arguments& arguments, v1::JsonToolpathOutput& toolpath) {
  toolpath.set_version(arguments.jsontoolpath_version);
  if (arguments.arc_tolerance) toolpath.set_arc_tolerance_mm(*arguments.arc_tolerance);
}

std::string TitleOf(const Arguments& arguments) {
  if (arguments.files.empty() || arguments.files.front() == "-") return "";
  const std::filesystem::path file = arguments.ShownName(arguments.files.front());
  const std::string title = PrintableText(file.filename().string());
  constexpr std::size_t kMostBytes = 256;
  // Shortened() may add the rest of a character, and three dots.
  return title.size() <= kMostBytes ? title : Shortened(title, kMostBytes - 6);
}

// A script may give the options of several formats, and change only --to.
void SetOutput(const Arguments& arguments, v1::Output& output) {
  const std::string format = OutputFormat(arguments);
  if (format == "plotfile") {
    v1::PlotFileOutput& plot = *output.mutable_plotfile();
    if (arguments.dt) plot.set_dt(*arguments.dt);
  } else if (format == "partition") {
    v1::PartitionOutput& partition = *output.mutable_partition();
    if (arguments.ds) partition.set_ds(*arguments.ds);
  } else if (format == "gcode") {
    v1::GcodeOutput& gcode = *output.mutable_gcode();
    gcode.set_target(arguments.target);
    gcode.set_progress(arguments.progress);
    gcode.set_cut_arcs(arguments.no_arcs);
    if (arguments.arc_tolerance) gcode.set_arc_tolerance_mm(*arguments.arc_tolerance);
  } else if (format == "jsontoolpath") {
    SetToolpath(arguments, *output.mutable_jsontoolpath());
  } else if (format == "makerbot") {
    v1::MakerbotOutput& archive = *output.mutable_makerbot();
    SetToolpath(arguments, *archive.mutable_toolpath());
    archive.set_bot_type(PrintableText(arguments.bot_type));
    for (const std::string& name : arguments.tool_types)
      archive.add_tool_types(PrintableText(name));
    for (const std::string& name : arguments.materials) archive.add_materials(PrintableText(name));
  } else if (format == "report") {
    output.mutable_report()->set_title(TitleOf(arguments));
  }
}

void SetPath(const Arguments& arguments, v1::PathOptions& path) {
  path.set_mode(EnumNamed<v1::PathMode>("PATH_MODE_", arguments.path_mode));
  if (arguments.tolerance) path.set_tolerance_mm(*arguments.tolerance);
  if (arguments.merge_tolerance) path.set_merge_tolerance_mm(*arguments.merge_tolerance);
  path.set_lookahead_moves(arguments.lookahead);
  path.set_effort(EnumNamed<v1::Effort>("EFFORT_", arguments.effort));
}

}  // namespace

absl::StatusOr<v1::Job> BuildJob(const Arguments& arguments) {
  if (absl::Status status = CheckOutputEnding(arguments); !status.ok()) return status;
  v1::Job job;
  job.mutable_input()->set_format(EnumNamed<v1::Format>("FORMAT_", arguments.format));
  job.mutable_input()->set_dialect(arguments.dialect);
  job.mutable_input()->set_name(PrintableText(arguments.name));
  job.mutable_input()->set_block_delete(arguments.block_delete);
  job.mutable_input()->set_trust_program_limits(arguments.trust_program_limits);
  job.mutable_input()->set_quote_lines(true);
  if (!arguments.machine.empty()) {
    if (absl::Status status = SetMachine(arguments.machine, job); !status.ok()) return status;
  }
  if (!arguments.setup.empty()) {
    const absl::StatusOr<v1::Setup> setup = ReadSetupFile(arguments.setup);
    if (!setup.ok()) return setup.status();
    *job.mutable_setup() = *setup;
  }
  *job.mutable_pocket() = arguments.pocket;
  SetScaling(arguments, *job.mutable_scaling());
  SetOutput(arguments, *job.mutable_output());
  SetPath(arguments, *job.mutable_path());
  if (arguments.restart_line) job.mutable_restart()->set_source(*arguments.restart_line);
  if (arguments.restart_layer) job.mutable_restart()->set_layer(*arguments.restart_layer);
  if (arguments.restart_time) job.mutable_restart()->set_time_s(*arguments.restart_time);
  return job;
}

}  // namespace glidepath::cli
