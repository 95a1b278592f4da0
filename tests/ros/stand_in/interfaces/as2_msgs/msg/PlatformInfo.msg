bool armed
bool offboard
PlatformStatus status
