cmake_minimum_required(VERSION 3.20)
project(hello LANGUAGES C)

find_package(quartet REQUIRED)
quartet_add_executable(hello hello.noug)
install(TARGETS hello)
