#include "messages.h"

enum { TYPE_HELLO = 0x81, TYPE_REPORT, TYPE_BENCH_REPORT };

typedef struct {
    const uint8_t *bytes;
    size_t length;
    size_t at;
} Reader;

typedef struct {
    uint8_t bytes[FRAME_MAX_PAYLOAD];
    size_t length;
} Writer;

/* Fields are little-endian, and as wide on the wire as in their struct. */
#define GET(type, field) ((field) = (type)get(reader, sizeof(field)))
#define PUT(field) put(&writer, (field), sizeof(field))

/* Past the end it reads zeros, and `at` shows that the message was too short. */
static uint64_t get(Reader *reader, size_t size) {
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++, reader->at++) {
        if (reader->at < reader->length) {
            value |= (uint64_t)reader->bytes[reader->at] << (8 * i);
        }
    }
    return value;
}

static void put(Writer *writer, uint64_t value, size_t size) {
    for (size_t i = 0; i < size; i++) {
        writer->bytes[writer->length++] = (uint8_t)(value >> (8 * i));
    }
}

static void get_configure(Reader *reader, Configure *configure, bool extended) {
    GET(uint32_t, configure->boot_id);
    GET(uint32_t, configure->session);
    GET(uint8_t, configure->chip);
    GET(uint8_t, configure->probe_count);
    GET(uint8_t, configure->mode);
    GET(uint8_t, configure->detector_active_low);
    GET(int16_t, configure->detector_offset_us);
    GET(uint16_t, configure->gate_pulse_us);
    GET(uint16_t, configure->min_output);
    GET(uint32_t, configure->window_ms);
    GET(uint16_t, configure->min_pulse_ms);
    GET(uint8_t, configure->bench_hz);
    configure->thermocouple = extended ? (uint8_t)get(reader, 1) : TYPE_K;
    configure->mains_filter_hz = extended ? (uint8_t)get(reader, 1) : 50;
    configure->detector_timing = extended ? (uint8_t)get(reader, 1) : TIMING_CHECKED;
}

static void get_drive(Reader *reader, Drive *drive) {
    GET(uint32_t, drive->boot_id);
    GET(uint32_t, drive->session);
    GET(uint32_t, drive->counter);
    GET(uint64_t, drive->sample_us);
    GET(uint16_t, drive->power);
    GET(uint8_t, drive->armed);
    for (int i = 0; i < MAX_PROBES; i++) {
        GET(int16_t, drive->limits[i]);
    }
}

Command message_decode(const uint8_t *payload, size_t length) {
    Reader reader = {.bytes = payload, .length = length};
    if (get(&reader, 1) != LINK_VERSION) {
        return (Command){.kind = COMMAND_OTHER_VERSION};
    }
    uint8_t type = (uint8_t)get(&reader, 1);
    Command command = {.kind = COMMAND_MALFORMED};
    if (type == COMMAND_CONFIGURE || type == COMMAND_CONFIGURE_EXTENDED) {
        get_configure(&reader, &command.configure, type == COMMAND_CONFIGURE_EXTENDED);
    } else if (type == COMMAND_DRIVE) {
        get_drive(&reader, &command.drive);
    }
    if (type >= COMMAND_STOP && type <= COMMAND_CONFIGURE_EXTENDED && reader.at == length) {
        command.kind = (CommandKind)type;
    }
    return command;
}

size_t message_encode_hello(const Hello *hello, uint8_t wire[FRAME_MAX_WIRE]) {
    Writer writer = {{LINK_VERSION, TYPE_HELLO}, 2};
    PUT(hello->boot_id);
    PUT(hello->session);
    PUT(hello->major);
    PUT(hello->minor);
    PUT(hello->patch);
    PUT(hello->target);
    PUT(hello->reset_cause);
    PUT(hello->probe_count);
    PUT(hello->has_bench);
    PUT(hello->has_contactor);
    return frame_encode(writer.bytes, writer.length, wire);
}

size_t message_encode_report(const Report *report, uint8_t wire[FRAME_MAX_WIRE]) {
    Writer writer = {{LINK_VERSION, TYPE_REPORT}, 2};
    PUT(report->boot_id);
    PUT(report->session);
    PUT(report->time_us);
    PUT(report->applied_power);
    PUT(report->flags);
    PUT(report->mains_centihz);
    PUT(report->detector_pulse_us);
    PUT(report->detector_changes);
    PUT(report->stray_edges);
    PUT(report->link_errors);
    for (int i = 0; i < MAX_PROBES; i++) {
        PUT(report->frames[i]);
    }
    return frame_encode(writer.bytes, writer.length, wire);
}

size_t message_encode_bench(const BenchReport *report, uint8_t wire[FRAME_MAX_WIRE]) {
    Writer writer = {{LINK_VERSION, TYPE_BENCH_REPORT}, 2};
    PUT(report->time_us);
    PUT(report->last_end_us);
    PUT(report->half_cycles);
    PUT(report->pulses);
    PUT(report->crossings);
    PUT(report->min_delay_us);
    PUT(report->max_delay_us);
    PUT(report->min_width_us);
    PUT(report->max_width_us);
    PUT(report->gate_high);
    return frame_encode(writer.bytes, writer.length, wire);
}
