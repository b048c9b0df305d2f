"""Checking an Imu's orientation against its own gyro and accelerometer."""
