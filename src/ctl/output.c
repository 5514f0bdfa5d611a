#include "output.h"

#include <string.h>
#include <wchar.h>

enum {
	MAX_COLUMNS = 12,
	GAP = 2,
};

size_t print_safely(FILE *file, const char *text)
{
	size_t total = 0;

	while (*text) {
		wchar_t character;
		size_t length = mbrtowc(&character, text, strnlen(text, 8), &(mbstate_t){ 0 });
		/* Controls have no width, and nor have the marks that turn the direction of text.
		 */
		int width = length <= 8 ? wcwidth(character) : 0;

		if (file && width > 0)
			fwrite(text, 1, length, file);
		else if (file)
			fprintf(file, "\\x%02x", (unsigned char)*text);
		total += width > 0 ? (size_t)width : strlen("\\x00");
		text += width > 0 ? length : 1;
	}
	return total;
}

void print_lines(FILE *file, const char *indent, const char *text)
{
	while (text && *text) {
		size_t length = strcspn(text, "\n");
		struct text line = { 0 };

		text_printf(&line, "%s%.*s", indent, (int)length, text);
		print_safely(file, text_string(&line));
		fputc('\n', file);
		text_free(&line);
		text += length + (text[length] == '\n');
	}
}

void complain(const char *format, ...)
{
	char text[1024];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	fputs("mcpttctl: ", stderr);
	print_safely(stderr, text);
	fputc('\n', stderr);
}

static void write_scalar(struct text *out, const json_t *value)
{
	if (json_is_string(value))
		text_add(out, json_string_value(value));
	else if (json_is_boolean(value))
		text_add(out, json_is_true(value) ? "yes" : "no");
	else if (json_is_number(value))
		text_printf(out, "%.15g", json_number_value(value));
}

void write_value(struct text *out, const json_t *value)
{
	write_scalar(out, value);
	for (size_t i = 0; i < json_array_size(value); i++) {
		text_add(out, i ? ", " : "");
		write_scalar(out, json_array_get(value, i));
	}
}

static struct text cell(const struct column *column, const json_t *row)
{
	const json_t *value = column->key ? json_object_get(row, column->key) : row;
	struct text text = { 0 };

	if (value && !json_is_null(value))
		(column->write ? column->write : write_value)(&text, value);
	return text;
}

/* A NULL row is the headings. With `measuring`, it only widens the columns. */
static void print_row(const struct column *columns, const json_t *row, size_t *widths,
                      bool measuring)
{
	for (size_t i = 0; columns[i].heading; i++) {
		struct text text = row ? cell(&columns[i], row) : (struct text){ 0 };
		const char *shown = !row ? columns[i].heading : text.length ? text.data : "-";
		size_t width = print_safely(measuring ? NULL : stdout, shown);

		if (measuring && width > widths[i])
			widths[i] = width;
		if (!measuring && columns[i + 1].heading)
			printf("%*s", (int)(widths[i] - width + GAP), "");
		text_free(&text);
	}
	if (!measuring)
		putchar('\n');
}

void print_table(const struct column *columns, const json_t *rows)
{
	size_t widths[MAX_COLUMNS] = { 0 };

	for (int measuring = 1; measuring >= 0; measuring--) {
		print_row(columns, NULL, widths, measuring);
		for (size_t i = 0; i < json_array_size(rows); i++)
			print_row(columns, json_array_get(rows, i), widths, measuring);
	}
}

void print_fields(const struct column *columns, const json_t *object)
{
	size_t width = 0;

	for (const struct column *column = columns; column->heading; column++) {
		if (strlen(column->heading) > width)
			width = strlen(column->heading);
	}
	for (const struct column *column = columns; column->heading; column++) {
		struct text text = cell(column, object);

		if (text.length) {
			printf("%-*s", (int)(width + GAP), column->heading);
			print_safely(stdout, text.data);
			putchar('\n');
		}
		text_free(&text);
	}
}
