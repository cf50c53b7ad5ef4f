cmake_minimum_required(VERSION 3.16)
project(invert C)
find_package(invcomp 0.1 REQUIRED)

add_executable(invert invert.c)
target_link_libraries(invert PRIVATE invcomp::invcomp)

add_executable(invert_static invert.c)
target_link_libraries(invert_static PRIVATE invcomp::static)
