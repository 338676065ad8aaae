// The baselines for the generated Go: locks in C11, and a robust, process-shared pthread mutex.
// Usage: locks NAME THREADS MILLISECONDS. It prints the nanoseconds from one passage to the next.
//
// Each lock runs with sequentially consistent stores or, as "fenced NAME", with the fewest fences that x86-64 needs.
// Its waiters only spin, so there must be a core for each thread.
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

// An assignment to an atomic is fenced. A store that needs no fence is made with the order that the lock is given.
#define STORE(cell, value) atomic_store_explicit(&(cell), value, order)
#define INLINE static inline __attribute__((always_inline))
// The fenced locks pause in their spins. That is faster for two threads, as are the lines chosen below.
#if defined(__x86_64__) || defined(__i386__)
#define SPIN (order == memory_order_seq_cst ? (void)0 : __builtin_ia32_pause())
#else
#define SPIN (void)0
#endif

// What a thread keeps from lock to unlock.
typedef struct { int i; int64_t mine, ahead; } self;

static struct { alignas(128) _Atomic int64_t number; atomic_bool choosing; } customers[max_threads];

INLINE void bakery_lock(self *me, memory_order order) {
    int i = me->i;
    customers[i].choosing = true;
    int64_t mine = 0;
    for (int j = 0; j < n; j++) {
        int64_t theirs = customers[j].number;
        mine = theirs > mine ? theirs : mine;
    }
    STORE(customers[i].number, ++mine);
    customers[i].choosing = false;
    for (int j = 0; j < n; j++) {
        if (j == i) continue;
        while (customers[j].choosing) SPIN;
        for (;;) {
            int64_t theirs = customers[j].number;
            if (theirs == 0 || mine < theirs || (mine == theirs && i < j)) break;
            SPIN;
        }
    }
}

INLINE void bakery_unlock(self *me, memory_order order) { STORE(customers[me->i].number, 0); }

static struct { alignas(128) atomic_int victim; atomic_bool wants[2]; } pair;

INLINE void peterson_lock(self *me, memory_order order) {
    STORE(pair.wants[me->i], true);
    pair.victim = me->i;
    while (pair.wants[1 - me->i] && pair.victim == me->i) SPIN;
}

INLINE void peterson_unlock(self *me, memory_order order) { STORE(pair.wants[me->i], false); }

static struct { alignas(128) _Atomic int64_t next; alignas(128) _Atomic int64_t serving; } counter;

INLINE void ticket_lock(self *me, memory_order order) {
    me->mine = counter.next++;
    while (counter.serving != me->mine) SPIN;
}

INLINE void ticket_unlock(self *me, memory_order order) { STORE(counter.serving, me->mine + 1); }

// Each node has a line to itself, as a crowd needs. Two threads do better if the nodes are packed on the line of the tail.
static struct { alignas(128) _Atomic int64_t tail; atomic_bool busy[(max_threads + 2) * 128]; } chain;
#define BUSY(node) chain.busy[((node) + 1) * apart]

INLINE void clh_lock(self *me, memory_order order, int apart) {
    STORE(BUSY(me->mine), true);
    me->ahead = atomic_exchange(&chain.tail, me->mine);
    while (BUSY(me->ahead)) SPIN;
}

INLINE void clh_unlock(self *me, memory_order order, int apart) {
    STORE(BUSY(me->mine), false);
    me->mine = me->ahead;
}

static struct { alignas(128) atomic_int tail; } queue = {none};
static struct { alignas(128) atomic_int next; atomic_bool blocked; } nodes[max_threads];

INLINE void mcs_lock(self *me) {
    int i = me->i, ahead = atomic_exchange(&queue.tail, i);
    if (ahead == none) return;
    nodes[i].blocked = true;
    nodes[ahead].next = i;
    while (nodes[i].blocked) {}
}

INLINE void mcs_unlock(self *me) {
    int i = me->i, behind = nodes[i].next, expected = i;
    if (behind == none) {
        if (atomic_compare_exchange_strong(&queue.tail, &expected, none)) return;
        do behind = nodes[i].next;
        while (behind == none);
    }
    nodes[behind].blocked = false;
    nodes[i].next = none;
}

static struct { alignas(128) pthread_mutex_t mutex; } robust;

static struct { alignas(128) atomic_bool over; volatile int64_t outside; alignas(128) int64_t passages; volatile int64_t next_event; } race;

// The loop is that of race.go, with its two tests for extra work, which never comes here.
#define RUN(name, lock, unlock)                                    \
    static void *name(void *slot) {                                \
        self me = {.i = (intptr_t)slot, .mine = (intptr_t)slot};   \
        for (;;) {                                                 \
            if (race.outside > 0) abort();                         \
            if (race.over) return NULL;                            \
            lock;                                                  \
            if (++race.passages == race.next_event) abort();       \
            unlock;                                                \
        }                                                          \
    }
#define BOTH_WAYS(name)                                                                              \
    RUN(run_##name, name##_lock(&me, memory_order_seq_cst), name##_unlock(&me, memory_order_seq_cst)) \
    RUN(run_fenced_##name, name##_lock(&me, memory_order_release), name##_unlock(&me, memory_order_release))

BOTH_WAYS(bakery)
BOTH_WAYS(peterson)
BOTH_WAYS(ticket)
RUN(run_clh, clh_lock(&me, memory_order_seq_cst, 128), clh_unlock(&me, memory_order_seq_cst, 128))
RUN(run_fenced_clh, clh_lock(&me, memory_order_release, 128), clh_unlock(&me, memory_order_release, 128))
RUN(run_packed_clh, clh_lock(&me, memory_order_release, 1), clh_unlock(&me, memory_order_release, 1))
RUN(run_mcs, mcs_lock(&me), mcs_unlock(&me))
RUN(run_robust, if (pthread_mutex_lock(&robust.mutex) != 0) abort(), pthread_mutex_unlock(&robust.mutex))

static const struct { const char *name; void *(*run)(void *); } locks[] = {
    {"bakery", run_bakery},     {"fenced bakery", run_fenced_bakery},
    {"peterson", run_peterson}, {"fenced peterson", run_fenced_peterson},
    {"ticket", run_ticket},     {"fenced ticket", run_fenced_ticket},
    {"clh", run_clh},           {"fenced clh", run_fenced_clh},
    {"mcs", run_mcs},           {"packed clh", run_packed_clh},
    {"robust", run_robust},
};

static double nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1e9 + now.tv_nsec;
}

int main(int argc, char **argv) {
    int threads = argc == 4 ? atoi(argv[2]) : 0;
    void *(*run)(void *) = NULL;
    for (size_t k = 0; threads > 0 && k < sizeof locks / sizeof *locks; k++) {
        if (strcmp(argv[1], locks[k].name) == 0) run = locks[k].run;
    }
    if (run == NULL || threads > max_threads) {
        fputs("usage: locks NAME THREADS MILLISECONDS\n", stderr);
        return 2;
    }
    long milliseconds = atol(argv[3]);
    n = threads < 2 ? 2 : threads;
    chain.tail = n;
    for (int i = 0; i < n; i++) nodes[i].next = none;
#ifdef __linux__
    pthread_mutexattr_t kind;
    if (pthread_mutexattr_init(&kind) || pthread_mutexattr_setpshared(&kind, PTHREAD_PROCESS_SHARED) ||
        pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST) || pthread_mutex_init(&robust.mutex, &kind)) return 1;
#endif

    pthread_t ids[max_threads];
    double began = nanoseconds();
    for (intptr_t i = 0; i < threads; i++) {
        if (pthread_create(&ids[i], NULL, run, (void *)i) != 0) return 1;
    }
    nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000}, NULL);
    race.over = true;
    for (int i = 0; i < threads; i++) pthread_join(ids[i], NULL);
    printf("%f\n", (nanoseconds() - began) / race.passages);
    return 0;
}
