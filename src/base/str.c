#include "mcptt/base/str.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char white_space[] = " \t\r\n";

bool str_to_u32(const char *digits, size_t length, uint32_t max, uint32_t *out)
{
	uint64_t value = 0;

	if (length == 0)
		return false;
	for (size_t i = 0; i < length; i++) {
		if (digits[i] < '0' || digits[i] > '9')
			return false;
		value = value * 10 + (uint64_t)(digits[i] - '0');
		if (value > max)
			return false;
	}
	*out = (uint32_t)value;
	return true;
}

char *str_put_u32(char *out, uint32_t number)
{
	if (number >= 10)
		out = str_put_u32(out, number / 10);
	*out = (char)('0' + number % 10);
	return out + 1;
}

bool str_equal(const char *a, const char *b)
{
	return a && b ? strcmp(a, b) == 0 : a == b;
}

bool str_equal_nocase(const char *a, const char *b)
{
	return a && b ? strcasecmp(a, b) == 0 : a == b;
}

void str_copy_lower(char *out, size_t size, const char *text, size_t length)
{
	if (length >= size)
		length = size - 1;
	for (size_t i = 0; i < length; i++)
		out[i] = (char)(text[i] >= 'A' && text[i] <= 'Z' ? text[i] - 'A' + 'a' : text[i]);
	out[length] = '\0';
}

void str_blank_controls(char *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++)
		bytes[i] =
			(char)((unsigned char)bytes[i] < ' ' || bytes[i] == 0x7f ? ' ' : bytes[i]);
}

bool str_replace(char **slot, const char *string)
{
	char *copy = string ? strdup(string) : NULL;

	if (string && !copy)
		return false;
	free(*slot);
	*slot = copy;
	return true;
}

char *str_trim(char *string)
{
	string += strspn(string, white_space);
	size_t length = strlen(string);
	while (length > 0 && strchr(white_space, string[length - 1]))
		string[--length] = '\0';
	return string;
}
