#include "converters.h"

#include <string.h>

#include "board.h"

#define SPI_HZ 1000000
#define MAX6675_FULL_SCALE 4095

/* The MAX31856's registers. */
#define WRITE 0x80
#define CONVERT_CONTINUOUSLY 0x80
#define DETECT_OPEN 0x10
#define REJECT_50_HZ 0x01
#define THRESHOLDS_AT 0x03
#define FRAME_AT 0x0C
#define REGISTERS 16
#define FAULT_OPEN 0x01u
#define FAULT_HIGH 0x08u
#define FAULT_RANGE 0x40u

/* Four alarm thresholds, all wide open, and no offset for the cold junction: as at power-on.
 * A stray write to these would shift every reading, or raise a fault, until a power cut. */
static const uint8_t THRESHOLDS[] = {0x7F, 0xC0, 0x7F, 0xFF, 0x80, 0x00, 0x00};

static const int16_t TOP_CELSIUS[] = {
    [TYPE_E] = 1000, [TYPE_J] = 1200, [TYPE_K] = 1372, [TYPE_N] = 1300,
    [TYPE_R] = 1768, [TYPE_S] = 1768, [TYPE_T] = 400,
};

void converters_open(ConverterSetup setup) {
    bool has_registers = setup.chip == CHIP_MAX31856;
    board_open_probes(has_registers ? 1 : 0, SPI_HZ, has_registers);
}

static uint32_t big_endian(const uint8_t *bytes, size_t length) {
    uint32_t value = 0;
    for (size_t i = 0; i < length; i++) {
        value = value << 8 | bytes[i];
    }
    return value;
}

static void write_settings(uint8_t index, uint8_t control, uint8_t type) {
    uint8_t bytes[] = {WRITE, control, type};
    board_exchange(index, bytes, sizeof bytes);
}

static void write_thresholds(uint8_t index) {
    uint8_t bytes[1 + sizeof THRESHOLDS] = {WRITE | THRESHOLDS_AT};
    memcpy(bytes + 1, THRESHOLDS, sizeof THRESHOLDS);
    board_exchange(index, bytes, sizeof bytes);
}

/* After a brown-out the chip stops converting, and its last result would stand for ever. */
static uint32_t read_registers(ConverterSetup setup, uint8_t index) {
    uint8_t filter = setup.rejects_50_hz ? REJECT_50_HZ : 0, type = (uint8_t)setup.thermocouple;
    uint8_t control = CONVERT_CONTINUOUSLY | DETECT_OPEN | filter;
    uint8_t bytes[1 + REGISTERS] = {0};
    const uint8_t *registers = bytes + 1;
    if (!board_exchange(index, bytes, sizeof bytes)) {
        return 0;
    }
    if (registers[0] == control && registers[1] == type &&
        memcmp(registers + THRESHOLDS_AT, THRESHOLDS, sizeof THRESHOLDS) == 0) {
        return big_endian(registers + FRAME_AT, 4);
    }
    /* The filter may only change while the chip is not converting. */
    write_settings(index, registers[0] & REJECT_50_HZ, type);
    write_settings(index, filter, type);
    write_thresholds(index);
    write_settings(index, control, type);
    return 0;
}

uint32_t converters_read(ConverterSetup setup, uint8_t index) {
    if (setup.chip == CHIP_MAX31856) {
        return read_registers(setup, index);
    }
    uint8_t bytes[4] = {0};
    size_t length = setup.chip == CHIP_MAX6675 ? 2 : 4;
    return board_exchange(index, bytes, length) ? big_endian(bytes, length) : 0;
}

static Verdict decode_max6675(uint32_t frame, int32_t *quarters) {
    *quarters = (int32_t)(frame >> 3);
    if ((frame & 0x8006u) != 0 || *quarters == 0) {
        return FRAME_FAILED;
    }
    return *quarters < MAX6675_FULL_SCALE ? FRAME_GOOD : FRAME_OFF_SCALE;
}

static Verdict decode_max31855(uint32_t frame, int32_t *quarters) {
    *quarters = (int32_t)(frame >> 18) - (frame >> 31 ? 0x4000 : 0);
    if ((frame & 0x0003000Fu) != 0) {
        return FRAME_FAILED;
    }
    return *quarters < 4 * TOP_CELSIUS[TYPE_K] ? FRAME_GOOD : FRAME_OFF_SCALE;
}

static Verdict decode_max31856(Thermocouple type, uint32_t frame, int32_t *quarters) {
    int32_t counts = (int32_t)(frame >> 13) - (frame >> 31 ? 0x80000 : 0); /* of 1/128 °C */
    *quarters = (counts > 0 ? counts + 31 : counts) / 32; /* rounded up, so no limit trips late */
    if (frame & FAULT_OPEN) {
        return FRAME_FAILED;
    }
    /* One flag serves both ends of the range. No lesser fault may hide the top one. */
    if (frame & FAULT_HIGH || (frame & FAULT_RANGE && counts >= 0) ||
        counts >= 128 * TOP_CELSIUS[type]) {
        return FRAME_OFF_SCALE;
    }
    return frame & 0xFFu ? FRAME_FAILED : FRAME_GOOD;
}

Verdict converters_decode(ConverterSetup setup, uint32_t frame, int32_t *quarters) {
    if (frame == 0) { /* it has no fault bit, but it is what a missing chip gives */
        return FRAME_FAILED;
    }
    return setup.chip == CHIP_MAX6675    ? decode_max6675(frame, quarters)
           : setup.chip == CHIP_MAX31855 ? decode_max31855(frame, quarters)
                                         : decode_max31856(setup.thermocouple, frame, quarters);
}
