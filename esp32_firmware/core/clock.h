/* Arithmetic on a microsecond clock that wraps every 71.6 minutes. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

static inline int32_t clock_since(uint32_t now_us, uint32_t then_us) {
    return (int32_t)(now_us - then_us);
}

static inline bool clock_reached(uint32_t now_us, uint32_t when_us) {
    return clock_since(now_us, when_us) >= 0;
}

static inline uint32_t clock_earlier(uint32_t a_us, uint32_t b_us) {
    return clock_reached(a_us, b_us) ? b_us : a_us;
}

static inline uint32_t clock_later(uint32_t a_us, uint32_t b_us) {
    return clock_reached(a_us, b_us) ? a_us : b_us;
}
