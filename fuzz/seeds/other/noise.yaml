%YAML:1.0
imu0: &a
  gyroscope_noise_density: 1.0e-4
  acc_w: 0,003
imu1: *a
