# Options of `certinav simulate`: three minutes in town, with a tunnel, multipath and late fixes.
format_version: 1
scenario: drive
duration: 180
origin: [47.37, 8.54, 450]
mounting: frd
bias: [0.01, -0.02, 0.015, 0.1, -0.05, 0.08]
time-offset: 0.2
outage: [100, 115]
outliers: 4
