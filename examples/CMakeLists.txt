add_executable(second_antenna second_antenna.cpp)
target_link_libraries(second_antenna PRIVATE certinav::certinav)
add_test(NAME example_second_antenna COMMAND second_antenna)
