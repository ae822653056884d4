#include "helper.h"

#include "board.h"
#include "phase.h"

#define FIRMWARE_MAJOR 1
#define FIRMWARE_MINOR 2
#define FIRMWARE_PATCH 0

#define SAMPLE_PERIOD_US 250000
/* Selecting a MAX6675 aborts its conversion, which takes up to 220 ms. */
#define SHORTEST_REST_US 240000
#define LEASE_US 1000000
#define OLDEST_ANSWER_US 500000

static void read_clock(Helper *helper) {
    uint32_t now_us = board_now_us();
    helper->uptime_us += now_us - helper->now_us;
    helper->now_us = now_us;
}

static void send_hello(Helper *helper) {
    uint8_t wire[FRAME_MAX_WIRE];
    board_send(wire, message_encode_hello(&helper->hello, wire));
    helper->next_hello_us = helper->uptime_us + SAMPLE_PERIOD_US;
}

/* Hand the interrupts what the daemon and the probes allow. `lease_us` may be 0, to add none. */
static void apply(Helper *helper, uint32_t lease_us) {
    Realtime *realtime = &helper->realtime;
    bool fires =
        probes_allow_heat(&helper->probes) && helper->power >= realtime->settings.min_output;
    uint16_t power = fires ? helper->power : 0;
    Demand demand = {power, phase_delay_q16(power)};
    board_lock();
    realtime->demand = demand;
    realtime->cut_off = probes_cut_off(&helper->probes);
    if (lease_us > 0) {
        realtime->leased = true;
        realtime->lease_ends_us = helper->now_us + lease_us;
    }
    realtime_on_alarm(realtime);
    board_unlock();
}

/* Session 0 is none: no samples, and no heat. */
static void begin_session(Helper *helper, const Configure *settings) {
    board_lock();
    realtime_configure(&helper->realtime, settings);
    board_unlock();
    probes_start(&helper->probes, settings);
    helper->hello.session = settings->session;
    helper->warmed_up = false;
    helper->counter = 0;
    helper->answered_us = helper->uptime_us + 1;
    send_hello(helper);
}

static bool between(int64_t value, int64_t least, int64_t most) {
    return value >= least && value <= most;
}

static bool acceptable(const Hello *board, const Configure *settings) {
    return settings->boot_id == board->boot_id && settings->session != 0 &&
           settings->chip <= CHIP_MAX31856 && settings->mode <= MODE_WINDOW &&
           (settings->chip == CHIP_MAX31856 ? between(settings->thermocouple, TYPE_E, TYPE_T)
                                            : settings->thermocouple == TYPE_K) &&
           (settings->mains_filter_hz == 50 || settings->mains_filter_hz == 60) &&
           settings->detector_active_low <= 1 && settings->detector_timing <= TIMING_FIXED &&
           between(settings->probe_count, 1, board->probe_count) &&
           between(settings->detector_offset_us, -2000, 2000) &&
           between(settings->gate_pulse_us, 20, 1000) && settings->min_output <= FULL_POWER &&
           between(settings->window_ms, 1000, 120000) &&
           (settings->mode != MODE_WINDOW ||
            between(settings->min_pulse_ms, 1, settings->window_ms / 2)) &&
           (settings->bench_hz == 0 || (board->has_bench && between(settings->bench_hz, 45, 65)));
}

static void configure(Helper *helper, const Configure *settings) {
    if (!acceptable(&helper->hello, settings)) {
        helper->refused++;
    } else if (settings->session == helper->hello.session) {
        send_hello(helper); /* a repeat must not wind the counter back */
    } else {
        begin_session(helper, settings);
    }
}

static void drive(Helper *helper, const Drive *command) {
    bool in_order = command->boot_id == helper->hello.boot_id && command->session != 0 &&
                    command->session == helper->hello.session && command->counter > helper->counter;
    bool fresh = command->sample_us >= helper->answered_us &&
                 command->sample_us <= helper->reported_us &&
                 helper->uptime_us - command->sample_us <= OLDEST_ANSWER_US;
    bool valid = in_order && fresh && command->power <= FULL_POWER && command->armed <= 1;
    if (in_order) {
        helper->counter = command->counter;
    }
    if (valid) {
        helper->answered_us = command->sample_us;
        for (int i = 0; i < MAX_PROBES; i++) {
            helper->probes.limits[i] = command->limits[i];
        }
    }
    if (!command->armed) { /* obeyed however old, and whoever sent it */
        helper->probes.over_limit = helper->probes.over_limit && !valid;
        board_lock();
        helper->realtime.leased = false;
        realtime_on_alarm(&helper->realtime);
        board_unlock();
    } else if (valid) {
        helper->power = command->power;
        /* Counted from the sample, so a command that was held up on its way gains nothing. */
        apply(helper, LEASE_US - (uint32_t)(helper->uptime_us - command->sample_us));
    } else {
        helper->refused++;
    }
}

static void obey(Helper *helper, const Command *command) {
    if (command->kind == COMMAND_DRIVE) {
        drive(helper, &command->drive);
    } else if (command->kind == COMMAND_CONFIGURE || command->kind == COMMAND_CONFIGURE_EXTENDED) {
        configure(helper, &command->configure);
    } else if (command->kind == COMMAND_STOP || command->kind == COMMAND_OTHER_VERSION) {
        begin_session(helper, &(Configure){0});
    } else if (command->kind == COMMAND_STALL && helper->realtime.settings.bench_hz > 0) {
        board_stall();
    } else {
        helper->refused++;
    }
}

static void send_reports(Helper *helper) {
    board_lock();
    Realtime seen = helper->realtime;
    BenchReport bench = bench_take(&helper->realtime.bench, helper->now_us, helper->uptime_us);
    board_unlock();
    bool locked = mains_locked(&seen.mains);
    bool mismatch = locked && seen.settings.mode != MODE_WINDOW && !seen.detector.fits;
    Report report = {
        .boot_id = helper->hello.boot_id,
        .session = helper->hello.session,
        .time_us = helper->uptime_us,
        .applied_power = seen.applied_power,
        .flags = (uint8_t)(seen.leased * FLAG_LEASED | locked * FLAG_MAINS_LOCKED |
                           (locked && seen.mains.once_per_cycle) * FLAG_ONCE_PER_CYCLE |
                           seen.contactor * FLAG_CONTACTOR |
                           helper->probes.over_limit * FLAG_OVER_LIMIT |
                           mismatch * FLAG_DETECTOR_MISMATCH),
        .mains_centihz = mains_centihz(&seen.mains),
        .detector_pulse_us = locked ? seen.mains.pulse_us : 0,
        .detector_changes = seen.mains.changes,
        .stray_edges = seen.mains.strays,
        .link_errors = (uint16_t)(helper->parser.errors + helper->refused),
    };
    for (int i = 0; i < MAX_PROBES; i++) {
        report.frames[i] = helper->probes.frames[i];
    }
    uint8_t wire[FRAME_MAX_WIRE];
    if (seen.settings.bench_hz > 0) {
        board_send(wire, message_encode_bench(&bench, wire));
    }
    board_send(wire, message_encode_report(&report, wire));
    helper->reported_us = report.time_us;
}

static void sample(Helper *helper) {
    probes_read(&helper->probes);
    read_clock(helper);
    helper->next_read_us += SAMPLE_PERIOD_US;
    if (helper->next_read_us < helper->uptime_us + SHORTEST_REST_US) {
        helper->next_read_us = helper->uptime_us + SAMPLE_PERIOD_US;
    }
    /* The first frame may be from long ago, or from a chip that has only just got power. */
    if (helper->warmed_up) {
        probes_judge(&helper->probes);
        apply(helper, 0);
        send_reports(helper);
    }
    helper->warmed_up = true;
}

void helper_start(Helper *helper, BoardFacts facts) {
    *helper = (Helper){.now_us = board_now_us()};
    helper->hello = (Hello){
        .boot_id = facts.boot_id,
        .major = FIRMWARE_MAJOR,
        .minor = FIRMWARE_MINOR,
        .patch = FIRMWARE_PATCH,
        .target = (uint8_t)facts.target,
        .reset_cause = (uint8_t)facts.reset_cause,
        .probe_count = facts.probe_count,
        .has_bench = facts.has_bench,
        .has_contactor = facts.has_contactor,
    };
    begin_session(helper, &(Configure){0});
}

void helper_poll(Helper *helper, const uint8_t *received, size_t length) {
    read_clock(helper);
    for (size_t i = 0; i < length; i++) {
        size_t payload_length = frame_parse(&helper->parser, received[i]);
        if (payload_length > 0) {
            Command command = message_decode(helper->parser.bytes, payload_length);
            obey(helper, &command);
        }
    }
    if (helper->hello.session == 0) {
        if (helper->uptime_us >= helper->next_hello_us) {
            send_hello(helper);
        }
    } else if (helper->uptime_us >= helper->next_read_us) {
        sample(helper);
    }
}
