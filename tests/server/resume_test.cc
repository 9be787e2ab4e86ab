#include "server/call/resume.h"

#include <gtest/gtest.h>

#include <set>
#include <vector>

#include "proto/wire/output_wire.h"

namespace glidepath {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// The fields of PlanResponse that carry a batch, so that a new one is tested too.
std::vector<const FieldDescriptor*> BatchFields() {
  const auto& content = *v1::PlanResponse::descriptor()->FindOneofByName("content");
  std::vector<const FieldDescriptor*> fields;
  for (int i = 0; i < content.field_count(); ++i) {
    const FieldDescriptor* field = content.field(i);
    if (field->name() != "summary" && field->name() != "end") fields.push_back(field);
  }
  return fields;
}

void ExpectProtobufsBytes(v1::PlanResponse response, const FieldDescriptor& field,
                          std::uint64_t number) {
  Message& batch = *v1::PlanResponse::GetReflection()->MutableMessage(&response, &field);
  BatchResponse made({field.number(), &batch}, number);

  const FieldDescriptor* number_field = batch.GetDescriptor()->FindFieldByName("number");
  const FieldDescriptor* token_field = batch.GetDescriptor()->FindFieldByName("resume_token");
  ASSERT_TRUE(number_field != nullptr && token_field != nullptr) << field.name();
  batch.GetReflection()->SetUInt64(&batch, number_field, number);
  // Released tokens have a digest of these bytes.
  batch.GetReflection()->SetString(&batch, token_field, std::string(41, '?'));
  EXPECT_EQ(made.bytes(), response.SerializeAsString()) << field.name() << " " << number;

  const ResumeToken token = {number, std::string(Digest::kBytes, 'r'),
                             std::string(Digest::kBytes, 'o')};
  batch.GetReflection()->SetString(&batch, token_field, token.Serialize());
  EXPECT_EQ(std::move(made).WithToken(token), response.SerializeAsString());
}

TEST(BatchResponse, IsWhatProtobufWritesForEveryKindOfBatch) {
  ASSERT_GE(BatchFields().size(), 3);
  for (const FieldDescriptor* field : BatchFields()) {
    for (const std::uint64_t number : {1ULL, 63ULL, 127ULL, 128ULL, ~0ULL})
      ExpectProtobufsBytes({}, *field, number);
  }
}

TEST(BatchResponse, LeavesDataThatLooksLikeThePlaceholderAlone) {
  for (const std::size_t size : {41, 80, 81, 20000}) {
    v1::PlanResponse response;
    response.mutable_chunk()->set_data(std::string(size, '?'));
    ExpectProtobufsBytes(response, *v1::PlanResponse::descriptor()->FindFieldByName("chunk"), 63);
  }
}

TEST(OutputWire, EveryFieldOfOutputIsAKindOfItsOwnThatThePlannerHas) {
  const google::protobuf::Descriptor& outputs = *v1::Output::descriptor();
  std::set<OutputKind> kinds;
  for (int i = 0; i < outputs.field_count(); ++i) {
    const FieldDescriptor* field = outputs.field(i);
    v1::Output message;
    v1::Output::GetReflection()->MutableMessage(&message, field);
    JobOptions options;
    ASSERT_TRUE(ReadOutput(message, options.output).ok()) << field->name();
    EXPECT_TRUE(kinds.insert(options.output.kind).second) << field->name();
    EXPECT_TRUE(CheckOptions(options).ok()) << field->name();
    EXPECT_EQ(OutputName(message), field->name());
    EXPECT_NE(NewBatchEncoder(message, {}), nullptr);
  }
  EXPECT_EQ(OutputName({}), "segments");
}

}  // namespace
}  // namespace glidepath
