// One line of JSON for each call that ends. Give the log to the server as an observer. It does not
// own or close its file.
#pragma once

#include <cstdint>
#include <memory>

#include "server/call/call_record.h"

namespace glidepath {

// Writes on a thread of its own. If the file's reader falls far behind, lines are dropped, so that
// a stuck log collector stops no machine. Thread-safe.
class JobLog final : public CallObserver {
 public:
  explicit JobLog(int file);
  // Waits a moment for the lines that remain.
  ~JobLog() override;

  void Ended(const CallRecord& record) override;
  [[nodiscard]] std::uint64_t dropped() const;

 private:
  // Shared with the thread, which may be stuck in a write when the log goes.
  struct Queue;
  std::shared_ptr<Queue> queue_;
};

}  // namespace glidepath
