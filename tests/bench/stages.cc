// Times each stage of the pipeline by itself: bench_stages [--benchmark_...] FILE...

#include <benchmark/benchmark.h>

#include <deque>
#include <fstream>
#include <iostream>
#include <sstream>

#include "planner/job.h"
#include "planner/output/commands/gcode/gcode_output.h"
#include "planner/output/segments/segment_output.h"
#include "planner/pipeline/pass.h"
#include "planner/read/formats.h"
#include "proto/wire/batch_encoder.h"

namespace glidepath {
namespace {

// A stage's input stays in the processor's cache in a real job, so only this much is kept.
constexpr std::size_t kSampleOperations = 16384;

std::string BytesOf(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

struct Sample {
  explicit Sample(const std::string& path) : document(BytesOf(path)) {
    input = RecogniseInput(document, {}, diagnostics).value_or(Input{});
    if (!input.open) return;
    const std::unique_ptr<Reader> reader = input.open(diagnostics);
    for (bool more = true; more && operations.size() < kSampleOperations;)
      more = reader->Read(operations).value_or(false);
    Validator validator(input.machine, input.start, false, diagnostics);
    for (Operation operation : operations) {
      if (validator.Admit(operation)) admitted.push_back(std::move(operation));
    }
    axes = validator.totals().axes;
  }

  MemoryDocument document;
  Diagnostics diagnostics;
  Input input;
  Operations operations;
  Operations admitted;
  AxisSet axes;
};

// Each of these returns the count of operations or segments that it has handled.
std::size_t Read(Sample& sample) {
  const std::unique_ptr<Reader> reader = sample.input.open(sample.diagnostics);
  std::size_t count = 0;
  Operations batch;
  for (bool more = true; more; batch.clear()) {
    more = reader->Read(batch).value_or(false);
    count += batch.size();
  }
  return count;
}

std::size_t Validate(Sample& sample) {
  Validator validator(sample.input.machine, sample.input.start, false, sample.diagnostics);
  for (Operation& operation : sample.operations) validator.Admit(operation);
  return sample.operations.size();
}

// Keeps the first batch in `timeline`.
std::size_t PlanInto(Sample& sample, Timeline* timeline) {
  const Input& input = sample.input;
  Sequencer sequencer(input.machine, input.start, ChooseTiming(input, {}), {}, timeline);
  const auto work = [&] {
    while (sequencer.Work()) {
      if (timeline != nullptr && timeline->segments.size() > kDefaultBatchSegments)
        timeline->segments.resize(kDefaultBatchSegments);
    }
  };
  for (Operation& operation : sample.admitted) {
    sequencer.Add(operation);
    work();
  }
  sequencer.Stop();
  work();
  return sample.admitted.size();
}

std::size_t Time(Sample& sample) { return PlanInto(sample, nullptr); }

std::size_t Plan(Sample& sample) {
  Timeline timeline;
  return PlanInto(sample, &timeline);
}

std::size_t WriteGcode(Sample& sample) {
  const JobOptions options;
  const Timing timing = ChooseTiming(sample.input, options.path);
  const WriterSetup setup = GcodeSetupFor({sample.document, sample.input, options, timing}).value();
  Translator translator(setup, false, sample.diagnostics);
  translator.Begin(false, false);
  for (const Operation& operation : sample.operations) {
    translator.Write(operation, true);
    translator.writer().text().Clear();
  }
  return sample.operations.size();
}

std::size_t Estimate(Sample& sample) {
  const std::unique_ptr<Job> job = Job::Open(sample.document, {}).value();
  for (bool more = true; more;) more = job->EstimateStep().value();
  return job->summary().path.moves;
}

template <typename Stage>
void Register(const std::string& name, Stage stage) {
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns it.
  benchmark::RegisterBenchmark(name.c_str(), [stage](benchmark::State& state) {
    std::int64_t items = 0;
    while (state.KeepRunning()) items += static_cast<std::int64_t>(stage());
    state.SetItemsProcessed(items);
  })->Unit(benchmark::kMillisecond);
}

void RegisterAll(const std::string& path, Sample& sample) {
  for (const auto& [name, stage] : {std::pair("read", &Read),
                                    {"validate", &Validate},
                                    {"time", &Time},
                                    {"plan_segments", &Plan},
                                    {"write_gcode", &WriteGcode},
                                    {"whole_estimate", &Estimate}}) {
    Register(path + "/" + name, [&sample, stage = stage] { return stage(sample); });
  }
  Timeline batch;
  PlanInto(sample, &batch);
  batch.events.clear();
  Register(path + "/encode_segments", [batch, axes = sample.axes] {
    v1::SegmentBatch message;
    EncodeBatch(batch, axes, message);
    benchmark::DoNotOptimize(message.SerializeAsString());
    return batch.segments.size();
  });
}

}  // namespace
}  // namespace glidepath

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  std::deque<glidepath::Sample> samples;
  for (const std::string path : std::span(argv + 1, argc - 1)) {
    if (samples.emplace_back(path).diagnostics.has_errors()) {
      std::cerr << path << " cannot be read, or is invalid\n";
      return 1;
    }
    glidepath::RegisterAll(path, samples.back());
  }
  benchmark::RunSpecifiedBenchmarks();
}
