#include "problems.h"

#include <string.h>
#include <utlist.h>

#include "mcptt/base/text.h"

struct problem {
	struct problem *prev, *next;
	const char *file;
	unsigned line;
	const char *message;
};

PRINTF_LIKE(4, 0)
static void add(struct problems *problems, unsigned line, const char *prefix, const char *format,
                va_list arguments)
{
	struct text text = { 0 };

	text_add(&text, prefix);
	text_vprintf(&text, format, arguments);

	struct problem *entry = arena_alloc(&problems->arena, sizeof(*entry));
	const char *message = arena_strdup(&problems->arena, text_string(&text));
	if (entry && message && !text.failed) {
		*entry = (struct problem){ .file = problems->file,
			                   .line = line,
			                   .message = message };
		DL_APPEND(problems->list, entry);
	} else {
		problems->out_of_memory = true;
	}
	text_free(&text);
}

void problem(struct problems *problems, unsigned line, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add(problems, line, "", format, arguments);
	va_end(arguments);
	problems->failed = true;
}

void warning(struct problems *problems, unsigned line, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add(problems, line, "warning: ", format, arguments);
	va_end(arguments);
}

bool problems_found(const struct problems *problems)
{
	return problems->failed || problems->out_of_memory;
}

static int by_place(const struct problem *a, const struct problem *b)
{
	int by_file = strcmp(a->file, b->file);

	return by_file ? by_file : (a->line > b->line) - (a->line < b->line);
}

static void add_escaped(struct text *text, const char *string, bool ascii_only)
{
	for (const unsigned char *c = (const unsigned char *)string; *c; c++) {
		if (*c < ' ' || *c == 0x7f || (*c > 0x7f && ascii_only))
			text_printf(text, "\\x%02x", *c);
		else
			text_append(text, c, 1);
	}
}

/* Escaping all but ASCII shows up the invisible character that makes a good-looking value bad. */
static void write_line(FILE *stream, const char *path, unsigned line, const char *message)
{
	struct text text = { 0 };

	add_escaped(&text, path, false);
	text_printf(&text, ":%u: ", line);
	add_escaped(&text, message, true);
	fprintf(stream, "%s\n", text.failed ? "out of memory" : text.data);
	text_free(&text);
}

void problems_write(struct problems *problems, const char *path, FILE *stream)
{
	if (problems->out_of_memory) {
		write_line(stream, path, 0, "out of memory");
		return;
	}
	DL_SORT(problems->list, by_place);
	for (const struct problem *entry = problems->list; entry; entry = entry->next)
		write_line(stream, entry->file, entry->line, entry->message);
}

void problems_free(struct problems *problems)
{
	arena_free(&problems->arena);
	*problems = (struct problems){ 0 };
}
