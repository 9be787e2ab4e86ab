#include "client/gateway/link.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "client/gateway/serial_port.h"

namespace glidepath::gateway {
namespace {

constexpr int kPatienceMs = 10000;

absl::Status Failure(std::string_view what) {
  return absl::UnavailableError(
      fmt::format("{}: {}", what, std::generic_category().message(errno)));
}

bool ConnectInTime(int socket, const addrinfo& address) {
  if (connect(socket, address.ai_addr, address.ai_addrlen) == 0) return true;
  if (errno != EINPROGRESS) return false;
  int error = ETIMEDOUT;
  socklen_t size = sizeof error;
  if (pollfd waiting = {socket, POLLOUT, 0}; poll(&waiting, 1, kPatienceMs) > 0)
    getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &size);
  errno = error;
  return error == 0;
}

absl::StatusOr<int> Connect(const std::string& address) {
  const std::size_t colon = address.rfind(':');
  if (colon == std::string::npos || colon == 0)
    return absl::InvalidArgumentError("a device on TCP is HOST:PORT");
  std::string host = address.substr(0, colon);
  if (host.starts_with('[')) host = host.substr(1, host.size() - 2);
  addrinfo wanted = {};
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* first = nullptr;
  if (const int error =
          getaddrinfo(host.c_str(), address.substr(colon + 1).c_str(), &wanted, &first);
      error != 0) {
    return absl::UnavailableError(fmt::format("cannot find {}: {}", address, gai_strerror(error)));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> found(first, freeaddrinfo);
  absl::Status status;
  for (const addrinfo* entry = first; entry != nullptr; entry = entry->ai_next) {
    const int file = socket(entry->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (file >= 0 && ConnectInTime(file, *entry)) {
      // Each line waits for its answer, so none may be held back to fill a packet.
      const int on = 1;
      setsockopt(file, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
      return file;
    }
    status = Failure("cannot connect to " + address);
    if (file >= 0) close(file);
  }
  return status;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Link>> Link::Open(const std::string& device, int baud) {
  constexpr std::string_view kScheme = "tcp://";
  const bool has_scheme = device.starts_with(kScheme);
  if (has_scheme ||
      (device.find(':') != std::string::npos && device.find('/') == std::string::npos)) {
    const absl::StatusOr<int> socket = Connect(device.substr(has_scheme ? kScheme.size() : 0));
    if (!socket.ok()) return socket.status();
    return std::unique_ptr<Link>(new Link(*socket));
  }
  std::unique_ptr<Link> link(
      new Link(open(device.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)));
  if (link->file_ < 0) return Failure("cannot open " + device);
  if (flock(link->file_, LOCK_EX | LOCK_NB) != 0)
    return absl::UnavailableError(device + " is in use by another program");
  if (!ConfigureSerialPort(link->file_, baud))
    return Failure("cannot use " + device + " as a serial port");
  // A byte that reaches an ATmega2560's bootloader keeps it from starting the firmware.
  constexpr int kBootMs = 2500;
  if (pollfd waiting = {link->file_, POLLIN, 0}; HasModemLines(link->file_))
    poll(&waiting, 1, kBootMs);
  return link;
}

Link::~Link() {
  if (file_ >= 0) close(file_);
}

absl::Status Link::Write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(file_, bytes.data(), bytes.size());
    if (written > 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno != EAGAIN && errno != EINTR) {
      return Failure("the link to the machine is lost");
    } else if (pollfd waiting = {file_, POLLOUT, 0}; poll(&waiting, 1, kPatienceMs) == 0) {
      return absl::UnavailableError("the machine takes no more bytes");
    }
  }
  return absl::OkStatus();
}

std::optional<std::string> Link::TakeLine() {
  // Noise at a wrong baud rate may have no line ends.
  constexpr std::size_t kLongestLine = 4096;
  received_.erase(0, received_.find_first_not_of(std::string_view{"\r\n \0", 4}));
  const std::size_t end = received_.find_first_of("\r\n");
  if (end == std::string::npos && received_.size() < kLongestLine) return std::nullopt;
  std::string line = received_.substr(0, end);
  received_.erase(0, end);
  return line;
}

absl::StatusOr<std::optional<std::string>> Link::ReadLine(std::chrono::milliseconds wait) {
  const Clock::time_point until = Clock::now() + wait;
  while (true) {
    if (std::optional<std::string> line = TakeLine()) return line;
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(until - Clock::now()).count();
    pollfd waiting = {file_, POLLIN, 0};
    if (left < 0 || poll(&waiting, 1, static_cast<int>(left)) <= 0)
      return std::optional<std::string>();
    std::array<char, 1024> block = {};
    const ssize_t count = read(file_, block.data(), block.size());
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) continue;
    if (count <= 0) return absl::UnavailableError("the link to the machine is lost");
    received_.append(block.data(), static_cast<std::size_t>(count));
    heard_at_ = Clock::now();
  }
}

}  // namespace glidepath::gateway
