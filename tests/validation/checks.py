"""Every accuracy check. Each yields `Figure`s."""

from tests.validation import (
    alerts,
    belt,
    chen,
    convergence,
    foot_imu,
    gait_classes,
    instability,
    live,
    posture,
    sensors,
    strides,
    toe_clearance,
)

ON_REAL_RECORDINGS = (
    live.replay_matches_analyze,
    strides.footswitch,
    instability.parkinson,
    posture.two_ways_of_walking,
    posture.two_ways_by_olmam,
    foot_imu.stride_length,
    foot_imu.corridor_strides,
    foot_imu.moticon_speed,
    toe_clearance.people_left_out,
    toe_clearance.real_imu,
    toe_clearance.other_walkers,
    belt.belt_corridor,
    belt.belt_limp,
    belt.belt_stroke,
    belt.belt_daily,
    belt.belt_without_gravity,
    belt.belt_disturbances,
    sensors.pedar_placement,
)
SIMULATED = (
    instability.simulated_instability,
    posture.simulated_slouching,
    gait_classes.simulated_gait_classes,
    foot_imu.simulated_slow_speed,
    toe_clearance.simulated_low_clearance,
    belt.simulated_belt,
    sensors.simulated_calibration,
    alerts.simulated_alerts,
)
# Left out of `make test`, where other tests cover the same code on less data.
SLOW = (
    instability.parkinson,
    instability.simulated_instability,
    posture.two_ways_of_walking,
    posture.two_ways_by_olmam,
    posture.simulated_slouching,
    gait_classes.simulated_gait_classes,
    toe_clearance.people_left_out,
    toe_clearance.real_imu,
    alerts.simulated_alerts,
)
# Slow, and with no target, so not for pytest. Each takes the real recordings or None, and gives a
# `Comparison`, or None if it cannot do without them.
COMPARISONS = (
    gait_classes.sazonov_table,
    chen.chen_preprocessing_table,
    chen.chen_results_table,
    convergence.convergence_table,
)
