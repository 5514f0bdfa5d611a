#include "mcptt/base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/str.h"

enum {
	FIRST_CAPACITY = 1000
};

static bool grow(struct text *text, size_t more)
{
	size_t capacity = text->capacity ? text->capacity * 2 : FIRST_CAPACITY;

	if (capacity <= text->length + more)
		capacity = text->length + more + 1;
	char *data = realloc(text->data, capacity);
	if (!data) {
		text->failed = true;
		return false;
	}
	data[text->length] = '\0';
	text->data = data;
	text->capacity = capacity;
	return true;
}

/* Makes room for `more` bytes and the NUL. */
static inline bool reserve(struct text *text, size_t more)
{
	if (text->failed)
		return false;
	return (text->data && more < text->capacity - text->length) || grow(text, more);
}

void text_append(struct text *text, const void *bytes, size_t length)
{
	if (length == 0 || !reserve(text, length))
		return;

	char *end = text->data + text->length;
	text->length += length;
	end[length] = '\0';
	memcpy(end, bytes, length);
}

void text_add(struct text *text, const char *string)
{
	text_append(text, string, strlen(string));
}

static void add_unsigned(struct text *text, unsigned number)
{
	char digits[STR_U32_MAX];

	text_append(text, digits, (size_t)(str_put_u32(digits, number) - digits));
}

/* Whether it converts nothing but %s, %u and %c. */
static bool is_plain(const char *format)
{
	for (const char *c = strchr(format, '%'); c; c = strchr(c + 2, '%')) {
		if (c[1] != 's' && c[1] != 'u' && c[1] != 'c')
			return false;
	}
	return true;
}

/* Nearly all of SIP, SDP and XML is printed so, in a fraction of the time that stdio takes. */
static void print_plain(struct text *text, const char *format, va_list arguments)
{
	for (const char *c; (c = strchr(format, '%')); format = c + 2) {
		text_append(text, format, (size_t)(c - format));
		if (c[1] == 's') {
			const char *string = va_arg(arguments, const char *);

			text_add(text, string ? string : "(null)");
		} else if (c[1] == 'u') {
			add_unsigned(text, va_arg(arguments, unsigned));
		} else {
			text_append(text, &(char){ (char)va_arg(arguments, int) }, 1);
		}
	}
	text_add(text, format);
}

PRINTF_LIKE(2, 0) static void print_any(struct text *text, const char *format, va_list arguments)
{
	va_list first_try;
	size_t room = text->capacity - text->length;
	va_copy(first_try, arguments);
	size_t length = (size_t)vsnprintf(text->data + text->length, room, format, first_try);
	va_end(first_try);

	if (length >= room) {
		text->data[text->length] = '\0';
		if (!reserve(text, length))
			return;
		vsnprintf(text->data + text->length, length + 1, format, arguments);
	}
	text->length += length;
}

void text_vprintf(struct text *text, const char *format, va_list arguments)
{
	if (!reserve(text, 0))
		return;
	if (is_plain(format))
		print_plain(text, format, arguments);
	else
		print_any(text, format, arguments);
}

void text_printf(struct text *text, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	text_vprintf(text, format, arguments);
	va_end(arguments);
}

const char *text_string(const struct text *text)
{
	return text->data ? text->data : "";
}

void text_shrink(struct text *text)
{
	char *data = text->data ? malloc(text->length + 1) : NULL;

	if (!data)
		return;
	memcpy(data, text->data, text->length + 1);
	free(text->data);
	text->data = data;
	text->capacity = text->length + 1;
}

void text_free(struct text *text)
{
	free(text->data);
	*text = (struct text){ 0 };
}
