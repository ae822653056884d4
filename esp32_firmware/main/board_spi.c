#include <string.h>

#include "driver/gpio.h"
#include "driver/spi_master.h"
#include "esp_board.h"
#include "esp_rom_sys.h"
#include "pins.h"

/* Moved by software: the classic ESP32 has only three in hardware. */
static const int SELECT_PINS[MAX_PROBES] = {CS0_PIN, CS1_PIN, CS2_PIN, CS3_PIN};

static spi_device_handle_t converters;

static void open_selects(void) {
    for (int i = 0; i < PROBE_COUNT; i++) {
        gpio_config_t select = {.pin_bit_mask = PIN_BIT(SELECT_PINS[i]), .mode = GPIO_MODE_OUTPUT};
        ESP_ERROR_CHECK(gpio_set_level(SELECT_PINS[i], 1));
        ESP_ERROR_CHECK(gpio_config(&select));
    }
}

void board_open_probes(uint8_t spi_mode, uint32_t spi_hz, bool drives_sdi) {
    static spi_bus_config_t bus = {
        .sclk_io_num = SCK_PIN,
        .miso_io_num = MISO_PIN,
        .quadwp_io_num = -1,
        .quadhd_io_num = -1,
        .data4_io_num = -1, /* not 0, which is a pin that freeing the bus could reset */
        .data5_io_num = -1,
        .data6_io_num = -1,
        .data7_io_num = -1,
    };
    static spi_device_interface_config_t device = {.spics_io_num = -1, .queue_size = 1};
    int mosi_pin = drives_sdi ? MOSI_PIN : -1;
    if (converters == NULL) {
        open_selects();
    } else if (bus.mosi_io_num == mosi_pin && device.mode == spi_mode &&
               device.clock_speed_hz == (int)spi_hz) {
        return;
    } else {
        ESP_ERROR_CHECK(spi_bus_remove_device(converters));
        ESP_ERROR_CHECK(spi_bus_free(SPI2_HOST));
    }
    bus.mosi_io_num = mosi_pin;
    device.mode = spi_mode;
    device.clock_speed_hz = (int)spi_hz;
    ESP_ERROR_CHECK(spi_bus_initialize(SPI2_HOST, &bus, SPI_DMA_DISABLED));
    ESP_ERROR_CHECK(spi_bus_add_device(SPI2_HOST, &device, &converters));
    /* A missing chip then reads as all ones, and not as noise. */
    ESP_ERROR_CHECK(gpio_pullup_en(MISO_PIN));
}

bool board_exchange(uint8_t index, uint8_t *bytes, size_t length) {
    /* The driver moves whole words. */
    uint32_t sent[LONGEST_EXCHANGE / 4] = {0}, received[LONGEST_EXCHANGE / 4];
    if (length > sizeof sent) {
        return false;
    }
    memcpy(sent, bytes, length);
    spi_transaction_t transfer = {.length = 8 * length, .tx_buffer = sent, .rx_buffer = received};
    gpio_set_level(SELECT_PINS[index], 0);
    esp_rom_delay_us(1);
    esp_err_t result = spi_device_polling_transmit(converters, &transfer);
    gpio_set_level(SELECT_PINS[index], 1);
    esp_rom_delay_us(1); /* a MAX31856 needs a rest between two selections */
    if (result == ESP_OK) {
        memcpy(bytes, received, length);
    }
    return result == ESP_OK;
}
