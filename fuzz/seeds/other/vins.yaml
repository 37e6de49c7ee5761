gyr_n: 0.01
acc_w: 0.001
Gyr:
  avg-axis:
    gyr_w: 1e-4
