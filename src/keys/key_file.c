#include "key_file.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mcptt/base/log.h"
#include "mcptt/base/str.h"

enum {
	VERSION = 1,
	TEXT_MAX = 256 * 1024,
};

void key_file_fail(struct key_file *file, int err, const char *format, ...)
{
	va_list arguments;

	if (file->err)
		return;
	file->err = err;
	text_add(file->why, file->path);
	if (file->line)
		text_printf(file->why, ":%u", file->line);
	text_add(file->why, ": ");
	va_start(arguments, format);
	text_vprintf(file->why, format, arguments);
	va_end(arguments);
}

static void fail_with(struct key_file *file, int number)
{
	key_file_fail(file, -number, "%s", strerror(number));
}

void key_file_at(struct key_file *file, const struct key_file_kind *kind, const char *folder,
                 const char *name, struct text *why)
{
	*file = (struct key_file){ .kind = kind, .why = why, .text = malloc(TEXT_MAX + 1) };
	if (snprintf(file->path, sizeof(file->path), "%s/%s", folder, name) >= PATH_MAX)
		fail_with(file, ENAMETOOLONG);
	if (!file->text)
		fail_with(file, ENOMEM);
}

void key_file_name(struct key_file *file, const struct key_file_kind *kind, const char *folder,
                   const char *owner, struct text *why)
{
	struct text name = { 0 };

	if (strncmp(owner, "sip:", strlen("sip:")) == 0)
		owner += strlen("sip:");
	for (const char *c = owner; *c; c++) {
		bool plain = isalnum((unsigned char)*c) || (c > owner && strchr("@.+-_", *c));

		text_printf(&name, plain ? "%c" : "%%%02X", (unsigned char)*c);
	}
	text_add(&name, kind->suffix);
	key_file_at(file, kind, folder, text_string(&name), why);
	if (name.failed)
		fail_with(file, ENOMEM);
	text_free(&name);
}

int key_file_close(struct key_file *file)
{
	if (file->text)
		sodium_memzero(file->text, file->length);
	free(file->text);
	return file->err;
}

static void check_access(struct key_file *file, int descriptor)
{
	struct stat status;

	if (fstat(descriptor, &status) != 0)
		fail_with(file, errno);
	else if (!S_ISREG(status.st_mode) || status.st_size > TEXT_MAX)
		key_file_fail(file, -EBADMSG, "not a file of at most %d KiB", TEXT_MAX / 1024);
	else if (status.st_mode & S_IWOTH)
		key_file_fail(file, -EACCES, "anyone may change it; use chmod 600");
	else if (file->kind->secret && status.st_mode & S_IROTH)
		key_file_fail(file, -EACCES, "anyone may read these secret keys; use chmod 600");
	else if (file->kind->secret && status.st_mode & S_IRGRP)
		log_warning("%s: its group may read these secret keys", file->path);
}

static void read_all(struct key_file *file, int descriptor)
{
	while (!file->err) {
		ssize_t got = read(descriptor, file->text + file->length, TEXT_MAX - file->length);

		if (got == 0)
			return;
		if (got > 0)
			file->length += got;
		else if (errno != EINTR)
			fail_with(file, errno);
	}
}

/* `low` is the place of the low octet in each pair. The format has nothing but ASCII. */
static void narrow_utf16(struct key_file *file, size_t low)
{
	size_t count = file->length / 2 - 1;

	for (size_t i = 0; i < count; i++) {
		const char *pair = file->text + 2 * (i + 1);

		if (pair[1 - low] || !isascii(pair[low]))
			key_file_fail(file, -EBADMSG, "it has a character that is not ASCII");
		file->text[i] = pair[low];
	}
	sodium_memzero(file->text + count, file->length - count);
	file->length = count;
}

static bool begins_with(const struct key_file *file, const char *mark)
{
	return strncmp(file->text, mark, strlen(mark)) == 0;
}

/* An editor or a shell may have saved it with a byte-order mark, or with other line ends. */
static void decode(struct key_file *file)
{
	static const char utf8_mark[] = "\xEF\xBB\xBF";

	file->text[file->length] = '\0';
	if (begins_with(file, "\xFF\xFE"))
		narrow_utf16(file, 0);
	else if (begins_with(file, "\xFE\xFF"))
		narrow_utf16(file, 1);
	file->next = file->text + (begins_with(file, utf8_mark) ? strlen(utf8_mark) : 0);
	for (char *end = file->next; (end = strchr(end, '\r')); end++) {
		if (end[1] != '\n')
			*end = '\n';
	}
	if (file->length == 0)
		key_file_fail(file, -EBADMSG, "the file is empty");
}

void key_file_load(struct key_file *file)
{
	if (file->err)
		return;

	int descriptor = open(file->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	if (descriptor < 0) {
		fail_with(file, errno);
		return;
	}
	check_access(file, descriptor);
	read_all(file, descriptor);
	close(descriptor);
	decode(file);

	uint32_t version = key_file_get_number(file, file->kind->name);
	if (version != VERSION)
		key_file_fail(file, -EBADMSG, "version %u, but this program reads only version %d",
		              version, VERSION);
}

bool key_file_has(const struct key_file *file, const char *name)
{
	size_t length = strlen(name);

	return !file->err && strncmp(file->next, name, length) == 0 && file->next[length] == ' ';
}

/* The value of the next line; "" after a failure. */
static const char *take_line(struct key_file *file, const char *name)
{
	file->line++;
	if (!key_file_has(file, name)) {
		key_file_fail(file, -EBADMSG, "expected '%s' and its value", name);
		return "";
	}
	char *value = file->next + strlen(name);
	file->next = strchrnul(value, '\n');
	if (*file->next)
		*file->next++ = '\0';
	return str_trim(value);
}

void key_file_get_word(struct key_file *file, const char *name, char *out, size_t size)
{
	const char *value = take_line(file, name);

	if ((size_t)snprintf(out, size, "%s", value) >= size || !*value)
		key_file_fail(file, -EBADMSG, "'%s' takes 1 to %zu characters", name, size - 1);
}

uint32_t key_file_get_number(struct key_file *file, const char *name)
{
	const char *value = take_line(file, name);
	uint32_t number = 0;

	if (!str_to_u32(value, strlen(value), UINT32_MAX, &number))
		key_file_fail(file, -EBADMSG, "'%s' takes a number", name);
	return number;
}

void key_file_get_hex(struct key_file *file, const char *name, uint8_t *out, size_t size)
{
	const char *value = take_line(file, name);

	if (strlen(value) != 2 * size ||
	    sodium_hex2bin(out, size, value, 2 * size, NULL, NULL, NULL) != 0)
		key_file_fail(file, -EBADMSG, "'%s' takes %zu hexadecimal digits", name, 2 * size);
}

void key_file_expect_end(struct key_file *file)
{
	file->line++;
	if (!file->err && file->next + strspn(file->next, " \r\n") != file->text + file->length)
		key_file_fail(file, -EBADMSG, "expected the end of the file");
	file->line = 0;
}

/* Appends a line, and returns the place for its value; NULL after a failure. */
static char *add_line(struct key_file *file, const char *name, size_t value_length)
{
	size_t length = strlen(name) + 1 + value_length + 1;

	if (length > TEXT_MAX - file->length)
		fail_with(file, EFBIG);
	if (file->err)
		return NULL;

	char *value = stpcpy(stpcpy(file->text + file->length, name), " ");
	file->length += length;
	return value;
}

void key_file_put_word(struct key_file *file, const char *name, const char *word)
{
	char *value = add_line(file, name, strlen(word));

	if (value)
		*stpcpy(value, word) = '\n';
}

void key_file_put_number(struct key_file *file, const char *name, uint32_t number)
{
	char digits[sizeof("4294967295")];

	snprintf(digits, sizeof(digits), "%u", number);
	key_file_put_word(file, name, digits);
}

void key_file_put_hex(struct key_file *file, const char *name, const uint8_t *bytes, size_t size)
{
	char *value = add_line(file, name, 2 * size);

	if (value)
		sodium_bin2hex(value, 2 * size + 1, bytes, size)[2 * size] = '\n';
}

void key_file_begin(struct key_file *file)
{
	key_file_put_number(file, file->kind->name, VERSION);
}

static void write_all(struct key_file *file, int descriptor)
{
	for (size_t done = 0; done < file->length && !file->err;) {
		ssize_t written = write(descriptor, file->text + done, file->length - done);

		if (written >= 0)
			done += written;
		else if (errno != EINTR)
			fail_with(file, errno);
	}
	if (fsync(descriptor) != 0)
		fail_with(file, errno);
}

void key_file_save(struct key_file *file, bool replace)
{
	char draft[sizeof(file->path) + sizeof(".XXXXXX")];

	if (file->err)
		return;
	snprintf(draft, sizeof(draft), "%s.XXXXXX", file->path);
	int descriptor = mkostemp(draft, O_CLOEXEC); /* with mode 600 */
	if (descriptor < 0) {
		fail_with(file, errno);
		return;
	}
	write_all(file, descriptor);
	close(descriptor);
	if (!file->err && (replace ? rename : link)(draft, file->path) != 0)
		fail_with(file, errno);
	unlink(draft);
}
