M190 S{bed_temperature}
M109 S{tool_temperature}
G28
G0 Z{z}
G0 X{x} Y{y}
