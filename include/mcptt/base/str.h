/* Small jobs on strings that libc leaves to its callers. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Decimal digits only, at least one, and at most `max` in value. */
bool str_to_u32(const char *digits, size_t length, uint32_t max, uint32_t *out);
/* NULL equals only NULL. */
bool str_equal(const char *a, const char *b);
bool str_equal_nocase(const char *a, const char *b);
/* Makes `*slot` a copy of `string`, which may be NULL. False, and no change, without memory. */
bool str_replace(char **slot, const char *string);
/* Cuts white space from both ends, in place. Returns the first character that is left. */
char *str_trim(char *string);
/* Copies `length` bytes in lower case, and a NUL. Cuts what does not fit. */
void str_copy_lower(char *out, size_t size, const char *text, size_t length);
/* Turns control characters into spaces. */
void str_blank_controls(char *bytes, size_t length);

enum {
	STR_U32_MAX = 10
};

/* Writes its digits, at most that many and no NUL, and returns their end. */
char *str_put_u32(char *out, uint32_t number);
