#include "client/gateway/serial_port.h"

#include <asm/termbits.h>
#include <sys/ioctl.h>

namespace glidepath::gateway {

// These are the kernel's own definitions, which cannot share a file with the C library's.
bool ConfigureSerialPort(int file, int baud) {
  termios2 settings = {};
  if (ioctl(file, TCGETS2, &settings) != 0) return false;
  settings.c_iflag = settings.c_oflag = settings.c_lflag = 0;
  // Without HUPCL, closing the port does not reset the board, and lose its homing.
  settings.c_cflag = CS8 | CREAD | CLOCAL | BOTHER;
  settings.c_ispeed = settings.c_ospeed = static_cast<speed_t>(baud);
  settings.c_cc[VMIN] = 1;
  settings.c_cc[VTIME] = 0;
  return ioctl(file, TCSETS2, &settings) == 0 && ioctl(file, TCFLSH, TCIFLUSH) == 0;
}

bool HasModemLines(int file) {
  int lines = 0;
  return ioctl(file, TIOCMGET, &lines) == 0;
}

}  // namespace glidepath::gateway
