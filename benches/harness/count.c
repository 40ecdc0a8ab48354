/* A qemu plugin that counts a guest's instructions, and prints the count on standard error.
 *
 * Debian has no header for plugins, so the few declarations that this needs are here. The guest
 * must have one thread. */

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

typedef uint64_t plugin_id;
struct block;

size_t qemu_plugin_tb_n_insns(const struct block *);
void qemu_plugin_register_vcpu_tb_trans_cb(plugin_id, void (*)(plugin_id, struct block *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct block *, void (*)(unsigned, void *), int, void *);
void qemu_plugin_register_atexit_cb(plugin_id, void (*)(plugin_id, void *), void *);

enum { READS_NO_REGISTERS = 0 };

/* Each qemu accepts a range of versions. These four functions are the same in 1 and 2. */
int qemu_plugin_version = QEMU_MAJOR < 9 ? 1 : 2;

static unsigned long long instructions;

static void executed(unsigned cpu, void *len) { instructions += (uintptr_t)len; }

static void translated(plugin_id id, struct block *block) {
    void *len = (void *)(uintptr_t)qemu_plugin_tb_n_insns(block);
    qemu_plugin_register_vcpu_tb_exec_cb(block, executed, READS_NO_REGISTERS, len);
}

static void ended(plugin_id id, void *unused) { fprintf(stderr, "%llu\n", instructions); }

int qemu_plugin_install(plugin_id id, const void *info, int argc, char **argv) {
    qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
    qemu_plugin_register_atexit_cb(id, ended, NULL);
    return 0;
}
