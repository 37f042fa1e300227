cmake_minimum_required(VERSION 3.0.2)
project(namo_launch)

find_package(catkin REQUIRED)
catkin_package()
