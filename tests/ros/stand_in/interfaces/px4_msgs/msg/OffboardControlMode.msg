uint64 timestamp
bool position
