/* Key folders that last for one test, and octets in hexadecimal. */
#pragma once

#include <errno.h>
#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "mcptt/keys/kms.h"
#include "mcptt/keys/pck.h"

#define LAB_TEST(test) cmocka_unit_test_setup_teardown(test, lab_open, lab_close)
#define ALICE "sip:alice@mcptt.example"
#define BOB "sip:bob@mcptt.example"

/* 2026-12-21 00:00 UTC, when the keys of the folder "version-1" are valid. */
#define NOW ((time_t)1797811200)

/* A test runs in an empty folder of its own, so the paths below are relative. */
int lab_open(void **state);
int lab_close(void **state);
/* Copies a folder of tests/data/keys, and gives its files the modes that git does not keep. */
void lab_copy(const char *name);
/* These and all that they return last until the end of the test. */
char *lab_read(const char *path);
struct keyring *lab_load(const char *folder, const char *user, time_t now);
void lab_write(const char *path, const char *text);
/* Replaces the first `old` in a file. */
void lab_edit(const char *path, const char *old, const char *replacement);
/* A KMS for one domain, and a day's keys for one user. */
void lab_create(const char *folder, const char *uri, const char *domain, const char *user);
time_t lab_issue(const char *folder, const char *user, time_t now, unsigned days);

/* Spaces are ignored. Returns the length. */
size_t from_hex(uint8_t *out, size_t size, const char *hex);
void assert_starts_with_hex(const uint8_t *bytes, const char *hex);
void assert_contains(const char *text, const char *part);
