#include "lab.h"

#include <dirent.h>
#include <ftw.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mcptt/base/arena.h"
#include "mcptt/base/log.h"

enum {
	FILE_MAX = 64 * 1024
};

static struct arena arena;
static char *root;
static struct keyring *keyrings[8];
static size_t keyring_count;

int lab_open(void **state)
{
	const char *temporary = getenv("TMPDIR");

	(void)state;
	log_set_level("error");
	root = arena_printf(&arena, "%s/mcptt-keys-XXXXXX", temporary ? temporary : "/tmp");
	return root && mkdtemp(root) ? chdir(root) : -1;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
	(void)status, (void)type, (void)walk;
	return remove(path);
}

int lab_close(void **state)
{
	int err = chdir("/") || nftw(root, remove_entry, 4, FTW_DEPTH | FTW_PHYS);

	(void)state;
	while (keyring_count)
		keyring_free(keyrings[--keyring_count]);
	arena_free(&arena);
	return err;
}

char *lab_read(const char *path)
{
	char *text = arena_alloc(&arena, FILE_MAX);
	FILE *file = fopen(path, "r");

	assert_non_null(file);
	assert_in_range(fread(text, 1, FILE_MAX, file), 1, FILE_MAX - 1);
	fclose(file);
	return text;
}

void lab_write(const char *path, const char *text)
{
	FILE *file = fopen(path, "w");

	assert_non_null(file);
	fputs(text, file);
	assert_int_equal(fclose(file), 0);
	assert_int_equal(chmod(path, 0600), 0);
}

void lab_edit(const char *path, const char *old, const char *replacement)
{
	const char *text = lab_read(path);

	assert_contains(text, old);
	int start = (int)(strstr(text, old) - text);
	lab_write(path, arena_printf(&arena, "%.*s%s%s", start, text, replacement,
	                             text + start + strlen(old)));
}

void lab_copy(const char *name)
{
	const char *source = arena_printf(&arena, "%s/%s", KEY_FOLDERS, name);
	struct dirent **entries;
	int count = scandir(source, &entries, NULL, NULL);

	assert_true(count > 0);
	assert_true(mkdir(name, 0700) == 0 || errno == EEXIST);
	for (int i = 0; i < count; i++) {
		const char *file = entries[i]->d_name;

		if (file[0] != '.')
			lab_write(arena_printf(&arena, "%s/%s", name, file),
			          lab_read(arena_printf(&arena, "%s/%s", source, file)));
		free(entries[i]);
	}
	free(entries);
}

struct keyring *lab_load(const char *folder, const char *user, time_t now)
{
	struct text why = { 0 };

	assert_true(keyring_count < COUNT_OF(keyrings));
	if (keyring_load(&keyrings[keyring_count], folder, user, now, &why) != 0)
		fail_msg("%s", text_string(&why));
	return keyrings[keyring_count++];
}

time_t lab_issue(const char *folder, const char *user, time_t now, unsigned days)
{
	struct text why = { 0 };
	time_t expiry = 0;

	if (kms_issue(folder, user, now, days, &expiry, &why) != 0)
		fail_msg("%s", text_string(&why));
	return expiry;
}

void lab_create(const char *folder, const char *uri, const char *domain, const char *user)
{
	const char *domains[] = { domain, NULL };
	struct text why = { 0 };

	if (kms_create(folder, uri, domains, &why) != 0)
		fail_msg("%s", text_string(&why));
	lab_issue(folder, user, NOW, 1);
}

size_t from_hex(uint8_t *out, size_t size, const char *hex)
{
	size_t length = 0;

	assert_int_equal(sodium_hex2bin(out, size, hex, strlen(hex), " ", &length, NULL), 0);
	return length;
}

void assert_starts_with_hex(const uint8_t *bytes, const char *hex)
{
	uint8_t expected[256];
	size_t length = from_hex(expected, sizeof(expected), hex);

	assert_memory_equal(bytes, expected, length);
}

void assert_contains(const char *text, const char *part)
{
	if (!text || !strstr(text, part))
		fail_msg("'%s' is not in: %s", part, text ? text : "(nothing)");
}
