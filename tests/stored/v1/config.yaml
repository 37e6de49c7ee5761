format_version: 1
imu: imu.csv
gnss: gnss.csv
plain: true
gravity: 9.81
gyro-noise: 1e-3
accel-noise: 1e-2
gyro-walk: 1e-4
accel-walk: 1e-3
bias-mean: [0, 0, 0, 0, 0, 0]
gyro-bias-sigma: 0.01
accel-bias-sigma: 0.1
bias-blocks: 1
mounting: flu
