# Read by the build of HiGHS, through .cargo/config.toml. Most of its compile time goes to the same headers in every
# file, so the files are compiled in batches.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 24 CACHE STRING "")
set(BUILD_TESTING OFF CACHE BOOL "")
