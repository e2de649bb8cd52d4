-- `at` is Unix time, and only as good as `clock_trusted` says. `uptime_s` is the monotonic clock,
-- which can be compared within one boot whatever the date was.
CREATE TABLE boots (id INTEGER PRIMARY KEY, kernel_boot_id TEXT NOT NULL UNIQUE);
CREATE TABLE strides (
    id INTEGER PRIMARY KEY,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    at REAL NOT NULL,
    clock_trusted INTEGER NOT NULL,
    boot_id INTEGER NOT NULL REFERENCES boots (id),
    uptime_s REAL NOT NULL,
    simulated INTEGER NOT NULL,
    foot TEXT NOT NULL,
    start_s REAL NOT NULL,
    stride_time_s REAL NOT NULL,
    stance_s REAL NOT NULL,
    swing_s REAL NOT NULL,
    stance_swing_ratio REAL NOT NULL,
    step_time_s REAL,
    double_support_s REAL,
    step_consistency REAL,
    pressure_correlation REAL,
    excluded TEXT,
    toe_first INTEGER,
    stride_length_m REAL,
    speed_m_s REAL,
    step_length_m REAL,
    turn_deg REAL,
    toe_clearance_mm REAL,
    imu_fault TEXT
);
CREATE INDEX strides_by_wearer ON strides (wearer_id);
CREATE TABLE walks (
    id INTEGER PRIMARY KEY,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    at REAL NOT NULL,
    clock_trusted INTEGER NOT NULL,
    boot_id INTEGER NOT NULL REFERENCES boots (id),
    uptime_s REAL NOT NULL,
    simulated INTEGER NOT NULL,
    start_s REAL NOT NULL,
    duration_s REAL NOT NULL,
    stride_count INTEGER NOT NULL,
    cadence_steps_min REAL NOT NULL
);
CREATE INDEX walks_by_wearer ON walks (wearer_id);
CREATE TABLE steps (
    id INTEGER PRIMARY KEY,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    at REAL NOT NULL,
    clock_trusted INTEGER NOT NULL,
    boot_id INTEGER NOT NULL REFERENCES boots (id),
    uptime_s REAL NOT NULL,
    simulated INTEGER NOT NULL,
    walk_start_s REAL NOT NULL,
    time_s REAL NOT NULL,
    duration_s REAL,
    side TEXT,
    leg INTEGER NOT NULL,
    excluded TEXT
);
CREATE INDEX steps_by_wearer ON steps (wearer_id);
CREATE TABLE belt_walks (
    id INTEGER PRIMARY KEY,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    at REAL NOT NULL,
    clock_trusted INTEGER NOT NULL,
    boot_id INTEGER NOT NULL REFERENCES boots (id),
    uptime_s REAL NOT NULL,
    simulated INTEGER NOT NULL,
    start_s REAL NOT NULL,
    duration_s REAL NOT NULL,
    step_count INTEGER NOT NULL,
    cadence_steps_min REAL NOT NULL,
    off_centre INTEGER NOT NULL
);
CREATE INDEX belt_walks_by_wearer ON belt_walks (wearer_id);
CREATE TABLE trials (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    added_on TEXT NOT NULL DEFAULT (date('now', 'localtime')),
    result TEXT NOT NULL
);
CREATE TABLE scores (
    id INTEGER PRIMARY KEY,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    at REAL NOT NULL,
    clock_trusted INTEGER NOT NULL,
    boot_id INTEGER NOT NULL REFERENCES boots (id),
    uptime_s REAL NOT NULL,
    simulated INTEGER NOT NULL,
    score REAL NOT NULL,
    step_count INTEGER NOT NULL,
    spread_method TEXT NOT NULL,
    parts TEXT NOT NULL,
    missing TEXT NOT NULL
);
CREATE INDEX scores_by_wearer ON scores (wearer_id);
CREATE TABLE postures (
    id INTEGER PRIMARY KEY,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    at REAL NOT NULL,
    clock_trusted INTEGER NOT NULL,
    boot_id INTEGER NOT NULL REFERENCES boots (id),
    uptime_s REAL NOT NULL,
    simulated INTEGER NOT NULL,
    model_id INTEGER REFERENCES models (id) ON DELETE SET NULL,
    start_s REAL NOT NULL,
    duration_s REAL NOT NULL,
    slouched INTEGER NOT NULL,
    decision_count INTEGER NOT NULL,
    mean_output REAL NOT NULL
);
CREATE INDEX postures_by_wearer ON postures (wearer_id, at);
CREATE TABLE classes (
    id INTEGER PRIMARY KEY,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    at REAL NOT NULL,
    clock_trusted INTEGER NOT NULL,
    boot_id INTEGER NOT NULL REFERENCES boots (id),
    uptime_s REAL NOT NULL,
    simulated INTEGER NOT NULL,
    model_id INTEGER REFERENCES models (id) ON DELETE SET NULL,
    start_s REAL NOT NULL,
    duration_s REAL NOT NULL,
    gait_class TEXT NOT NULL
);
CREATE INDEX classes_by_wearer ON classes (wearer_id, at);
CREATE TABLE standing (
    id INTEGER PRIMARY KEY,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    at REAL NOT NULL,
    clock_trusted INTEGER NOT NULL,
    boot_id INTEGER NOT NULL REFERENCES boots (id),
    uptime_s REAL NOT NULL,
    simulated INTEGER NOT NULL,
    start_s REAL NOT NULL,
    duration_s REAL NOT NULL,
    heel_share REAL NOT NULL
);
CREATE INDEX standing_by_wearer ON standing (wearer_id, at);
CREATE TABLE cues (
    id INTEGER PRIMARY KEY,
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    at REAL NOT NULL,
    clock_trusted INTEGER NOT NULL,
    boot_id INTEGER NOT NULL REFERENCES boots (id),
    uptime_s REAL NOT NULL,
    simulated INTEGER NOT NULL,
    model_id INTEGER REFERENCES models (id) ON DELETE SET NULL,
    reason TEXT NOT NULL,
    output TEXT NOT NULL,
    outcome TEXT
);
CREATE INDEX cues_by_wearer ON cues (wearer_id);
CREATE TABLE days (
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    day TEXT NOT NULL,
    stride_count INTEGER NOT NULL DEFAULT 0,
    walking_s REAL NOT NULL DEFAULT 0,
    belt_step_count INTEGER NOT NULL DEFAULT 0,
    upright_s REAL NOT NULL DEFAULT 0,
    slouched_s REAL NOT NULL DEFAULT 0,
    cue_count INTEGER NOT NULL DEFAULT 0,
    standing_s REAL NOT NULL DEFAULT 0,
    heel_load_s REAL NOT NULL DEFAULT 0,
    heel_first_count INTEGER NOT NULL DEFAULT 0,
    toe_first_count INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (wearer_id, day)
);
CREATE TABLE day_classes (
    wearer_id INTEGER NOT NULL REFERENCES wearers (id) ON DELETE CASCADE,
    day TEXT NOT NULL,
    gait_class TEXT NOT NULL,
    duration_s REAL NOT NULL,
    PRIMARY KEY (wearer_id, day, gait_class)
);
