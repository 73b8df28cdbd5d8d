/* Prints the best time of a parser on a file, in seconds, and how many events it gives. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "c.h"
#include "json.h"
#include "udon.h"

void re2c_tokens(const unsigned char *input, size_t length, c_callback callback, void *user);

#define COUNTER(name) static int count_##name(void *count, const name##_event *event) { (void)event; ++*(size_t *)count; return 0; }
COUNTER(c)
COUNTER(json)
COUNTER(udon)

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
    /* The zeros after the input are the sentinel that re2c needs. */
    static unsigned char input[1 << 26];
    FILE *file = argc == 3 ? fopen(argv[2], "rb") : NULL;
    size_t length = file ? fread(input, 1, sizeof input - 1, file) : 0, count = 0;
    double best = 1e9, first = now(), start;
    while (file && (start = now()) < first + 0.5) {
        count = 0;
        if (strcmp(argv[1], "udon") == 0) udon_parse(input, length, count_udon, &count);
        else if (strcmp(argv[1], "json") == 0) json_parse(input, length, count_json, &count);
        else if (strcmp(argv[1], "c") == 0) c_parse(input, length, count_c, &count);
        else re2c_tokens(input, length, count_c, &count);
        if ((start = now() - start) < best) best = start;
    }
    printf("%.9f %zu\n", best, count);
    return !file;
}
