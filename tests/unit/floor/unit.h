/* cmocka, with the headers that it needs before it. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <stdlib.h>
#include <string.h>

/* Returns the number of bytes. */
static inline size_t from_hex(uint8_t *bytes, size_t capacity, const char *hex)
{
	size_t length = strlen(hex) / 2;

	assert_true(length <= capacity);
	for (size_t i = 0; i < length; i++)
		bytes[i] = strtoul((char[]){ hex[2 * i], hex[2 * i + 1], '\0' }, NULL, 16);
	return length;
}
