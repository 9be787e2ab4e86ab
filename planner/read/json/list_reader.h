// The part that every format shares which is one JSON list of commands.
#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "planner/read/json/json_reader.h"
#include "planner/read/reader.h"

namespace glidepath {

struct ListOptions {
  bool allows_comments = false;
  Source first_line = 1;  // Of the JSON text, if it is part of a larger one.
};

// An operation's source is its command's number. The document and the diagnostics must outlive it.
class ListReader : public Reader {
 public:
  absl::StatusOr<bool> Read(Operations& operations) final;

 protected:
  ListReader(const Document& document, const ListOptions& options, Diagnostics& diagnostics)
      : json_(document, options.allows_comments),
        lines_before_(options.first_line - 1),
        diagnostics_(diagnostics) {}

  // Reads one element of the list.
  virtual void ReadCommand() = 0;
  // Called after the last one.
  virtual void Finish() {}

  template <typename Action>
  void Emit(Action&& action) {
    operations_->emplace_back(command_, std::forward<Action>(action)).line = command_line_;
  }
  // Reports an error in this command, after which reading goes on. Returns false.
  bool Reject(std::string_view code, const std::string& message);
  void Warn(std::string_view code, const std::string& message);

  JsonReader& json() { return json_; }
  Diagnostics& diagnostics() { return diagnostics_; }
  [[nodiscard]] Source command_line() const { return command_line_; }

 private:
  absl::StatusOr<bool> End(bool in_command);

  JsonReader json_;
  Source lines_before_;
  Diagnostics& diagnostics_;
  Operations* operations_ = nullptr;
  bool begun_ = false;
  Source command_ = 0;
  Source command_line_ = 0;
};

// Whether a text starts a JSON list, and if so with which character its first element starts.
std::optional<char> FirstInJsonList(std::string_view head);

}  // namespace glidepath
