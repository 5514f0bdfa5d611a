#include "fixture.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static const struct directory *load_in_silence(const char *path, FILE *problems)
{
	int real_stderr = dup(STDERR_FILENO);
	int capture = memfd_create("stderr", 0);

	assert_int_equal(dup2(capture, STDERR_FILENO), STDERR_FILENO);
	const struct directory *directory = directory_load(path, problems);
	dup2(real_stderr, STDERR_FILENO);
	assert_int_equal(lseek(capture, 0, SEEK_END), 0);
	close(capture);
	close(real_stderr);
	return directory;
}

struct outcome load_path(const char *path)
{
	struct outcome outcome = { 0 };
	FILE *problems = tmpfile();
	size_t prefix = strlen(path);
	size_t length = 0;
	char line[2048];

	assert_non_null(problems);
	outcome.directory = load_in_silence(path, problems);
	rewind(problems);
	while (fgets(line, sizeof(line), problems)) {
		assert_memory_equal(line, path, prefix);
		assert_int_equal(line[prefix], ':');
		length += (size_t)snprintf(outcome.problems + length,
		                           sizeof(outcome.problems) - length, "%s",
		                           line + prefix + 1);
		assert_true(length < sizeof(outcome.problems));
	}
	fclose(problems);
	assert_int_equal(outcome.directory == NULL, length > 0);
	return outcome;
}

struct outcome load_bytes(const void *bytes, size_t length)
{
	int file = memfd_create("configuration", 0);
	char path[32];

	assert_int_equal(write(file, bytes, length), length);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", file);
	struct outcome outcome = load_path(path);
	close(file);
	return outcome;
}

struct outcome load_text(const char *xml)
{
	return load_bytes(xml, strlen(xml));
}

const struct directory *assert_loaded(struct outcome outcome)
{
	assert_string_equal(outcome.problems, "");
	return outcome.directory;
}

void assert_one_problem(struct outcome outcome, const char *beginning)
{
	if (strncmp(outcome.problems, beginning, strlen(beginning)) != 0 ||
	    strcspn(outcome.problems, "\n") + 1 != strlen(outcome.problems))
		fail_msg("wanted one problem:\n%s\nbut got:\n%s", beginning, outcome.problems);
}

void assert_refusals(const struct refusal *refusals, size_t count)
{
	for (size_t i = 0; i < count; i++)
		assert_one_problem(load_text(refusals[i].xml), refusals[i].problem);
}
