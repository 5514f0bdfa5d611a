#include "folder.h"

#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void write_file(const struct file *file)
{
	size_t length = file->length ? file->length : strlen(file->bytes);
	char folder[64];

	if (strchr(file->name, '/')) {
		snprintf(folder, sizeof(folder), "%.*s", (int)strcspn(file->name, "/"), file->name);
		mkdir(folder, 0700);
	}

	FILE *stream = fopen(file->name, "w");
	assert_non_null(stream);
	assert_int_equal(fwrite(file->bytes, 1, length, stream), length);
	assert_int_equal(fclose(stream), 0);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
	(void)status, (void)type, (void)walk;
	return remove(path);
}

struct outcome load_files(const struct file *files)
{
	char folder[] = P_tmpdir "/mcpttd-test-XXXXXX";
	struct outcome outcome = { 0 };
	FILE *problems = fmemopen(outcome.problems, sizeof(outcome.problems) - 1, "w");

	assert_non_null(problems);
	assert_non_null(mkdtemp(folder));
	assert_int_equal(chdir(folder), 0);
	for (const struct file *file = files; file->name; file++)
		write_file(file);
	outcome.directory = directory_load(files[0].name, problems);
	assert_int_equal(fclose(problems), 0);
	assert_int_equal(chdir("/"), 0);
	assert_int_equal(nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS), 0);
	return outcome;
}

struct outcome load_documents(const char *content, const char *a, const char *b)
{
	char xml[2048];

	snprintf(xml, sizeof(xml), WITH("<documents path='d'/>%s"), content);
	return LOAD_FILES({ "c.xml", .bytes = xml }, { "d/a.xml", .bytes = a },
	                  { b ? "d/b.xml" : NULL, .bytes = b });
}

static void assert_lines_begin(const char *problems, const char *beginnings)
{
	const char *line = problems, *wanted = beginnings;

	while (*line && *wanted && strncmp(line, wanted, strcspn(wanted, "\n")) == 0) {
		line += strcspn(line, "\n") + 1;
		wanted += strcspn(wanted, "\n");
		wanted += *wanted == '\n';
	}
	if (*line || *wanted)
		fail_msg("wanted:\n%s\nbut got:\n%s", beginnings, problems);
}

const struct directory *assert_warned(struct outcome outcome, const char *beginnings)
{
	assert_lines_begin(outcome.problems, beginnings);
	assert_non_null(outcome.directory);
	return outcome.directory;
}

void assert_refused(struct outcome outcome, const char *beginning)
{
	assert_lines_begin(outcome.problems, beginning);
	assert_null(outcome.directory);
}
