uint32 MESSAGE_VERSION=1
bool connected
float32 voltage_v
float32 remaining
