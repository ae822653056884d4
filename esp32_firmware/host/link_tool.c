/* Runs the firmware's side of the link for the shared test vectors and the fuzzer.
 *
 *   parse HEX                   prints each command in these bytes, then `errors N`
 *   Hello|Report|BenchReport N...   prints the frame that has these fields
 */
#include <inttypes.h>
#include <stdbool.h>
#include <string.h>

#include "hex.h"
#include "messages.h"

static uint64_t next(void) {
    const char *word = strtok(NULL, " \n");
    return word ? strtoull(word, NULL, 10) : 0;
}

#define NEXT(field) ((field) = (__typeof__(field))next())

static void print_command(const Command *command) {
    const Configure *c = &command->configure;
    const Drive *d = &command->drive;
    bool extended = command->kind == COMMAND_CONFIGURE_EXTENDED;
    if (command->kind == COMMAND_CONFIGURE || extended) {
        printf("Configure%s %u %u %u %u %u %u %d %u %u %u %u %u", extended ? "Extended" : "",
               c->boot_id, c->session, c->chip, c->probe_count, c->mode, c->detector_active_low,
               c->detector_offset_us, c->gate_pulse_us, c->min_output, c->window_ms,
               c->min_pulse_ms, c->bench_hz);
        if (extended) {
            printf(" %u %u %u", c->thermocouple, c->mains_filter_hz, c->detector_timing);
        }
        putchar('\n');
    } else if (command->kind == COMMAND_DRIVE) {
        printf("Drive %u %u %u %" PRIu64 " %u %u %d %d %d %d\n", d->boot_id, d->session, d->counter,
               d->sample_us, d->power, d->armed, d->limits[0], d->limits[1], d->limits[2],
               d->limits[3]);
    } else {
        puts(command->kind == COMMAND_STOP            ? "Stop"
             : command->kind == COMMAND_STALL         ? "Stall"
             : command->kind == COMMAND_OTHER_VERSION ? "OtherVersion"
                                                      : "Malformed");
    }
}

static void parse(const char *hex) {
    uint8_t bytes[4096];
    size_t count = hex ? hex_parse(hex, bytes, sizeof bytes) : 0;
    FrameParser parser = {0};
    for (size_t i = 0; i < count; i++) {
        size_t length = frame_parse(&parser, bytes[i]);
        if (length > 0) {
            Command command = message_decode(parser.bytes, length);
            print_command(&command);
        }
    }
    printf("errors %u\n", parser.errors);
}

static size_t encode(const char *name, uint8_t wire[FRAME_MAX_WIRE]) {
    if (strcmp(name, "Hello") == 0) {
        Hello h;
        NEXT(h.boot_id), NEXT(h.session), NEXT(h.major), NEXT(h.minor), NEXT(h.patch);
        NEXT(h.target), NEXT(h.reset_cause), NEXT(h.probe_count), NEXT(h.has_bench);
        NEXT(h.has_contactor);
        return message_encode_hello(&h, wire);
    }
    if (strcmp(name, "Report") == 0) {
        Report r;
        NEXT(r.boot_id), NEXT(r.session), NEXT(r.time_us), NEXT(r.applied_power), NEXT(r.flags);
        NEXT(r.mains_centihz), NEXT(r.detector_pulse_us), NEXT(r.detector_changes);
        NEXT(r.stray_edges), NEXT(r.link_errors);
        NEXT(r.frames[0]), NEXT(r.frames[1]), NEXT(r.frames[2]), NEXT(r.frames[3]);
        return message_encode_report(&r, wire);
    }
    BenchReport b;
    NEXT(b.time_us), NEXT(b.last_end_us), NEXT(b.half_cycles), NEXT(b.pulses), NEXT(b.crossings);
    NEXT(b.min_delay_us), NEXT(b.max_delay_us), NEXT(b.min_width_us), NEXT(b.max_width_us);
    NEXT(b.gate_high);
    return message_encode_bench(&b, wire);
}

int main(void) {
    static char line[16384];
    while (fgets(line, sizeof line, stdin)) {
        const char *verb = strtok(line, " \n");
        uint8_t wire[FRAME_MAX_WIRE];
        if (verb && strcmp(verb, "parse") == 0) {
            parse(strtok(NULL, " \n"));
        } else if (verb) {
            hex_print("", wire, encode(verb, wire));
        }
        fflush(stdout);
    }
    return 0;
}
