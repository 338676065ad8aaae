// The baselines for the generated Go: the bakery and MCS in C11 with sequentially consistent atomics, and a robust,
// process-shared pthread mutex.
// Usage: locks bakery|mcs|robust THREADS MILLISECONDS. It prints the nanoseconds from one passage to the next.
// Waiters of the first two only spin, so there must be a core for each thread.
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { max_threads = 64, none = -1 };

static int n;
static struct { alignas(128) atomic_bool over; } race;
static struct { alignas(128) int64_t passages; } guarded;

static struct { alignas(128) _Atomic int64_t number; atomic_bool choosing; } customers[max_threads];

static void bakery_lock(int i) {
    customers[i].choosing = true;
    int64_t mine = 0;
    for (int j = 0; j < n; j++) {
        int64_t theirs = customers[j].number;
        mine = theirs > mine ? theirs : mine;
    }
    customers[i].number = ++mine;
    customers[i].choosing = false;
    for (int j = 0; j < n; j++) {
        if (j == i) continue;
        while (customers[j].choosing) {}
        int64_t theirs;
        do theirs = customers[j].number;
        while (theirs != 0 && (theirs < mine || (theirs == mine && j < i)));
    }
}

static void bakery_unlock(int i) { customers[i].number = 0; }

static struct { alignas(128) atomic_int tail; } queue = {none};
static struct { alignas(128) atomic_int next; atomic_bool blocked; } nodes[max_threads];

static void mcs_lock(int i) {
    int ahead = atomic_exchange(&queue.tail, i);
    if (ahead == none) return;
    nodes[i].blocked = true;
    nodes[ahead].next = i;
    while (nodes[i].blocked) {}
}

static void mcs_unlock(int i) {
    int behind = nodes[i].next, expected = i;
    if (behind == none) {
        if (atomic_compare_exchange_strong(&queue.tail, &expected, none)) return;
        do behind = nodes[i].next;
        while (behind == none);
    }
    nodes[behind].blocked = false;
    nodes[i].next = none;
}

static void *run_bakery(void *slot) {
    for (int i = (int)(intptr_t)slot; !race.over;) {
        bakery_lock(i);
        guarded.passages++;
        bakery_unlock(i);
    }
    return NULL;
}

static void *run_mcs(void *slot) {
    for (int i = (int)(intptr_t)slot; !race.over;) {
        mcs_lock(i);
        guarded.passages++;
        mcs_unlock(i);
    }
    return NULL;
}

static struct { alignas(128) pthread_mutex_t mutex; } robust;

static void *run_robust(void *slot) {
    while (!race.over) {
        if (pthread_mutex_lock(&robust.mutex) != 0) abort();
        guarded.passages++;
        pthread_mutex_unlock(&robust.mutex);
    }
    return slot;
}

static double nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1e9 + now.tv_nsec;
}

int main(int argc, char **argv) {
    int threads = argc == 4 ? atoi(argv[2]) : 0;
    if (threads < 1 || threads > max_threads) {
        fputs("usage: locks bakery|mcs|robust THREADS MILLISECONDS\n", stderr);
        return 2;
    }
    long milliseconds = atol(argv[3]);
    n = threads < 2 ? 2 : threads;
    for (int i = 0; i < n; i++) nodes[i].next = none;
#ifdef __linux__
    pthread_mutexattr_t kind;
    if (pthread_mutexattr_init(&kind) || pthread_mutexattr_setpshared(&kind, PTHREAD_PROCESS_SHARED) ||
        pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST) || pthread_mutex_init(&robust.mutex, &kind)) return 1;
#endif
    void *(*run)(void *) = strcmp(argv[1], "mcs") == 0 ? run_mcs : strcmp(argv[1], "robust") == 0 ? run_robust : run_bakery;

    pthread_t ids[max_threads];
    double began = nanoseconds();
    for (intptr_t i = 0; i < threads; i++) {
        if (pthread_create(&ids[i], NULL, run, (void *)i) != 0) return 1;
    }
    nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000}, NULL);
    race.over = true;
    for (int i = 0; i < threads; i++) pthread_join(ids[i], NULL);
    printf("%f\n", (nanoseconds() - began) / guarded.passages);
    return 0;
}
