#include "successor.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "continuity.h"
#include "mcptt/base/log.h"

enum {
	MAX_PROBLEM_BYTES = 16 << 10
};

void successor_init(struct successor *successor, const struct server_options *options)
{
	*successor = (struct successor){ .options = options };
	if (readlink("/proc/self/exe", successor->program, sizeof(successor->program) - 1) < 0)
		successor->program[0] = '\0';
}

void successor_free(struct successor *successor)
{
	errands_stop(successor->thread);
	successor->thread = NULL;
}

static int spawn_check(pid_t *child, const struct successor *successor, int problems)
{
	char *const arguments[] = { (char *)successor->program, "--config",
		                    (char *)successor->options->config, "--check", NULL };
	posix_spawn_file_actions_t actions;
	int err = posix_spawn_file_actions_init(&actions);

	if (err)
		return -err;
	err = posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
	if (!err)
		err = posix_spawn_file_actions_adddup2(&actions, problems, STDERR_FILENO);
	if (!err)
		err = posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
	if (!err)
		err = posix_spawn(child, successor->program, &actions, NULL, arguments, environ);
	posix_spawn_file_actions_destroy(&actions);
	return -err;
}

static void read_problems(struct text *problems, int fd)
{
	char bytes[1024];
	ssize_t count;

	while ((count = TEMP_FAILURE_RETRY(read(fd, bytes, sizeof(bytes)))) > 0) {
		if (problems->length < MAX_PROBLEM_BYTES)
			text_append(problems, bytes, (size_t)count);
	}
}

static bool passes_check(const struct successor *successor, struct text *problems)
{
	int ends[2];
	pid_t child = 0;
	int status = 0;
	int err = pipe2(ends, O_CLOEXEC) == 0 ? 0 : -errno;

	if (!err) {
		err = spawn_check(&child, successor, ends[1]);
		close(ends[1]);
		read_problems(problems, ends[0]);
		close(ends[0]);
	}
	if (err)
		text_printf(problems, "cannot run %s: %s\n", successor->program, strerror(-err));
	return !err && TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) == child && status == 0;
}

/* A file that only the new program understands is taken on trust. */
static void compare(struct successor *successor)
{
	struct verdict *verdict = &successor->verdict;
	FILE *nowhere = fopen("/dev/null", "we");
	const struct directory *next =
		nowhere ? directory_load(successor->options->config, nowhere) : NULL;

	if (nowhere)
		fclose(nowhere);
	if (!next)
		return;
	text_free(&verdict->problems); /* only warnings */
	continuity_try_addresses(&verdict->problems, successor->running, next);
	verdict->fit = !verdict->problems.length;
	verdict->breaks_calls = continuity_break(successor->running, next);
	directory_unref(next);
}

static void judge(void *owner)
{
	struct successor *successor = owner;

	successor->verdict.fit = passes_check(successor, &successor->verdict.problems);
	if (successor->verdict.fit)
		compare(successor);
}

static void report(void *owner)
{
	struct successor *successor = owner;

	directory_unref(successor->running);
	successor->running = NULL;
	successor->done(successor->owner, &successor->verdict);
	text_free(&successor->verdict.problems);
}

int successor_try(struct successor *successor, struct loop *loop, const struct directory *running,
                  successor_tried *done, void *owner)
{
	int err = successor->thread ? 0 : errands_start(&successor->thread, loop, "restart");

	if (err || successor->running)
		return err;
	successor->running = directory_ref(running);
	successor->verdict = (struct verdict){ 0 };
	successor->done = done;
	successor->owner = owner;
	successor->trial = (struct errand){ .work = judge, .done = report, .owner = successor };
	errands_send(successor->thread, &successor->trial);
	return 0;
}

/* Signals wait until it has its handlers, and it finds every port free. */
void successor_run(const struct successor *successor, bool trace, bool drain)
{
	const char *arguments[8] = { successor->options->name, "--config",
		                     successor->options->config, "--log-level", log_level_name() };
	const char **more = &arguments[5];
	sigset_t all;

	if (trace)
		*more++ = "--trace";
	if (drain)
		*more = "--drain";
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, NULL);
	close_range(STDERR_FILENO + 1, ~0U, CLOSE_RANGE_CLOEXEC);
	execv(successor->program, (char *const *)arguments);
	log_error("cannot run %s: %s", successor->program, strerror(errno));
}
