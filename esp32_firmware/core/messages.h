/* The messages of the link. docs/link-protocol.md gives their layout and meaning. */
#pragma once

#include "frame.h"

#define LINK_VERSION 1
#define MAX_PROBES 4
#define FULL_POWER 10000
#define NO_LIMIT INT16_MAX

typedef enum { CHIP_MAX6675, CHIP_MAX31855, CHIP_MAX31856 } Chip;
/* By the MAX31856's own codes. */
typedef enum { TYPE_E = 1, TYPE_J, TYPE_K, TYPE_N, TYPE_R, TYPE_S, TYPE_T } Thermocouple;
typedef enum { TIMING_CHECKED, TIMING_MEASURED, TIMING_FIXED } DetectorTiming;
typedef enum { MODE_PHASE, MODE_BURST, MODE_WINDOW } Mode;
typedef enum { TARGET_HOST, TARGET_ESP32, TARGET_ESP32C3 } Target;
typedef enum {
    CAUSE_OTHER,
    CAUSE_POWER_ON,
    CAUSE_BROWNOUT,
    CAUSE_WATCHDOG,
    CAUSE_PANIC,
} ResetCause;

enum {
    FLAG_LEASED = 1,
    FLAG_MAINS_LOCKED = 2,
    FLAG_ONCE_PER_CYCLE = 4,
    FLAG_CONTACTOR = 8,
    FLAG_OVER_LIMIT = 16,
    FLAG_DETECTOR_MISMATCH = 32,
};

typedef struct {
    uint32_t boot_id;
    uint32_t session;
    uint8_t chip;
    uint8_t probe_count;
    uint8_t mode;
    uint8_t detector_active_low;
    int16_t detector_offset_us;
    uint16_t gate_pulse_us;
    uint16_t min_output;
    uint32_t window_ms;
    uint16_t min_pulse_ms;
    uint8_t bench_hz;
    /* Only ConfigureExtended carries these. Configure stands for type K, 50 Hz and checked. */
    uint8_t thermocouple;
    uint8_t mains_filter_hz;
    uint8_t detector_timing;
} Configure;

typedef struct {
    uint32_t boot_id;
    uint32_t session;
    uint32_t counter;
    uint64_t sample_us;
    uint16_t power;
    uint8_t armed;
    int16_t limits[MAX_PROBES]; /* in quarters of a degree */
} Drive;

typedef enum {
    COMMAND_STOP = 1,
    COMMAND_CONFIGURE,
    COMMAND_DRIVE,
    COMMAND_STALL,
    COMMAND_CONFIGURE_EXTENDED,
    COMMAND_OTHER_VERSION,
    COMMAND_MALFORMED,
} CommandKind;

typedef struct {
    CommandKind kind;
    union {
        Configure configure;
        Drive drive;
    };
} Command;

typedef struct {
    uint32_t boot_id;
    uint32_t session;
    uint8_t major, minor, patch;
    uint8_t target;
    uint8_t reset_cause;
    uint8_t probe_count;
    uint8_t has_bench;
    uint8_t has_contactor;
} Hello;

typedef struct {
    uint32_t boot_id;
    uint32_t session;
    uint64_t time_us;
    uint16_t applied_power;
    uint8_t flags;
    uint16_t mains_centihz;
    uint16_t detector_pulse_us;
    uint16_t detector_changes;
    uint16_t stray_edges;
    uint16_t link_errors;
    uint32_t frames[MAX_PROBES];
} Report;

typedef struct {
    uint64_t time_us;
    uint64_t last_end_us;
    uint16_t half_cycles;
    uint16_t pulses;
    uint16_t crossings;
    uint32_t min_delay_us, max_delay_us;
    uint32_t min_width_us, max_width_us;
    uint8_t gate_high;
} BenchReport;

Command message_decode(const uint8_t *payload, size_t length);
size_t message_encode_hello(const Hello *hello, uint8_t wire[FRAME_MAX_WIRE]);
size_t message_encode_report(const Report *report, uint8_t wire[FRAME_MAX_WIRE]);
size_t message_encode_bench(const BenchReport *report, uint8_t wire[FRAME_MAX_WIRE]);
