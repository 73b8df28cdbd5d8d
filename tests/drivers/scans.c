/* Runs the cases of `tests/suite/scans.rs` in every place, and prints the number of the first that differs. */
#define _DEFAULT_SOURCE
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#include "parser.h"

/* A multiple of any system's pages, with room for any case. */
enum { PAGE = 1 << 16 };

static int note(void *digest, const scans_event *event) {
    *(uint32_t *)digest = *(uint32_t *)digest * 31 + (uint32_t)event->end + 1;
    return 0;
}

static uint32_t streamed(
    unsigned char *memory, const scans_options *options, const unsigned char *input, size_t length, size_t chunk_size) {
    scans_stream *stream = scans_stream_new(options);
    uint32_t digest = 0;
    for (size_t fed = 0; fed < length; fed += chunk_size) {
        const size_t size = length - fed < chunk_size ? length - fed : chunk_size;
        scans_feed(stream, memcpy(memory + PAGE - size, input + fed, size), size, note, &digest);
    }
    scans_finish(stream, note, &digest);
    scans_stream_free(stream);
    return digest;
}

int main(void) {
    /* The page on each side of `memory` cannot be read. */
    unsigned char *memory = (unsigned char *)mmap(NULL, 3 * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) + PAGE;
    unsigned char head[6], input[256];
    size_t number = 0;
    if (mprotect(memory, PAGE, PROT_READ | PROT_WRITE) != 0) return 1;
    for (; fread(head, 1, 6, stdin) == 6 && fread(input, 1, head[1], stdin) == head[1]; number++) {
        const scans_options options = {(scans_entry)head[0], 0, 0};
        const size_t length = head[1];
        const uint32_t expected = head[2] | head[3] << 8 | head[4] << 16 | (uint32_t)head[5] << 24;
        int agrees = streamed(memory, &options, input, length, 1 + number % 71) == expected;
        for (size_t place = 0; place <= 32; place++) {
            unsigned char *copy = memcpy(memory + (place < 32 ? place : PAGE - length), input, length);
            uint32_t digest = 0;
            scans_parse_with(copy, length, &options, note, &digest);
            agrees &= digest == expected;
        }
        if (!agrees) break;
    }
    printf("%zu\n", number);
    return 0;
}
