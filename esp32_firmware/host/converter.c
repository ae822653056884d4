#include "converter.h"

#include <string.h>

#define MAX6675_CONVERSION_US 220000
#define MAX31855_CONVERSION_US 100000
#define MAX31856_CONVERSION_US 185000
#define MAX_SPI_HZ 4300000

void converter_power_on(Converter *chip) {
    static const uint8_t at_first[] = {0x00, 0x03, 0xFF, 0x7F, 0xC0, 0x7F, 0xFF, 0x80, 0x00, 0x00};
    memcpy(chip->settings, at_first, sizeof chip->settings);
}

static void put_frame(uint32_t frame, uint8_t *bytes, size_t length) {
    for (size_t i = 0; i < length; i++) {
        bytes[i] = i < 4 ? (uint8_t)(frame >> (24 - 8 * i)) : 0;
    }
}

/* Selecting the chip aborts a conversion, and letting go of it starts the next. */
static void answer_plainly(Converter *chip, uint64_t now_us, uint8_t *bytes, size_t length) {
    uint64_t conversion_us = chip->bits == 16 ? MAX6675_CONVERSION_US : MAX31855_CONVERSION_US;
    if (now_us - chip->started_us >= conversion_us) {
        chip->output = chip->input;
    } else {
        chip->aborted_conversions++;
    }
    chip->started_us = now_us;
    put_frame(chip->output << (32 - chip->bits), bytes, length);
}

/* It converts, and notices an open thermocouple, only once its first register tells it to. */
static void answer_by_register(Converter *chip, uint64_t now_us, uint8_t *bytes, size_t length) {
    uint8_t address = bytes[0];
    uint8_t control = chip->settings[0];
    bool converting = control & 0x80;
    if (address & 0x80 && (address & 0x7Fu) + length - 1 <= sizeof chip->settings) {
        memcpy(chip->settings + (address & 0x7F), bytes + 1, length - 1);
        bool filter_changed = (control ^ chip->settings[0]) & 0x01;
        chip->aborted_conversions += converting && filter_changed;
        chip->started_us = now_us;
    }
    if (converting && now_us - chip->started_us >= MAX31856_CONVERSION_US &&
        (control & 0x30 || !(chip->input & 0x01))) {
        /* Set for another type, it gives a wrong temperature and no fault. */
        bool right_type = (chip->settings[1] & 0x0F) == chip->type;
        chip->output = right_type ? chip->input : chip->input >> 2 & ~0x1FFFu;
    }
    uint8_t registers[16] = {0};
    memcpy(registers, chip->settings, sizeof chip->settings);
    put_frame(chip->output, registers + 0x0C, 4);
    for (size_t i = 1; i < length; i++) {
        bytes[i] = address & 0x80 ? 0 : registers[(address + i - 1) % sizeof registers];
    }
}

void converter_exchange(Converter *chip, uint64_t now_us, Bus bus, uint8_t *bytes, size_t length) {
    if (chip->bits == 0 || bus.hz > MAX_SPI_HZ) {
        memset(bytes, 0xFF, length); /* MISO is pulled up */
        return;
    }
    if (!bus.drives_sdi) {
        memset(bytes, 0, length);
    }
    (chip->has_registers ? answer_by_register : answer_plainly)(chip, now_us, bytes, length);
    /* Sampled on the wrong edge, each bit is already the next. */
    for (size_t i = 0; i < length && bus.mode != (chip->has_registers ? 1 : 0); i++) {
        bytes[i] = (uint8_t)(bytes[i] << 1 | (i + 1 < length ? bytes[i + 1] >> 7 : 0));
    }
}
