/* Values that a peer cannot guess. Any thread may call these. */
#pragma once

#include <stddef.h>
#include <stdint.h>

uint32_t random_u32(void);
/* Fills `size` bytes with lower-case letters and digits (5 random bits each) and a final NUL. */
void random_token(char *token, size_t size);
/* SipHash under a key drawn once in each process, so that a peer cannot aim at one bucket. */
unsigned random_keyed_hash(const void *bytes, size_t length);
