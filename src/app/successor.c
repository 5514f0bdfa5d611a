#include "successor.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "mcptt/base/log.h"

void successor_init(struct successor *successor, char *const *arguments, const char *config)
{
	*successor = (struct successor){ .arguments = arguments, .config = config };
	if (readlink("/proc/self/exe", successor->program, sizeof(successor->program) - 1) < 0)
		successor->program[0] = '\0';
}

void successor_free(struct successor *successor)
{
	errands_stop(successor->thread);
	successor->thread = NULL;
}

/* Its problems go to our log. */
static int spawn_check(pid_t *child, const struct successor *successor)
{
	char *const arguments[] = { (char *)successor->program, "--config",
		                    (char *)successor->config, "--check", NULL };
	posix_spawn_file_actions_t actions;
	int err = posix_spawn_file_actions_init(&actions);

	if (err)
		return -err;
	err = posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
	if (!err)
		err = posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
	if (!err)
		err = posix_spawn(child, successor->program, &actions, NULL, arguments, environ);
	posix_spawn_file_actions_destroy(&actions);
	return -err;
}

static void check(void *owner)
{
	struct successor *successor = owner;
	pid_t child = 0;
	int status = 0;
	int err = spawn_check(&child, successor);

	if (err)
		log_error("cannot run %s: %s", successor->program, strerror(-err));
	successor->fit = !err && waitpid(child, &status, 0) == child && status == 0;
}

static void report(void *owner)
{
	struct successor *successor = owner;

	successor->on_trial = false;
	successor->done(successor->owner, successor->fit);
}

int successor_try(struct successor *successor, struct loop *loop, successor_tried *done,
                  void *owner)
{
	int err = successor->thread ? 0 : errands_start(&successor->thread, loop, "restart");

	if (err || successor->on_trial)
		return err;
	successor->on_trial = true;
	successor->done = done;
	successor->owner = owner;
	successor->trial = (struct errand){ .work = check, .done = report, .owner = successor };
	errands_send(successor->thread, &successor->trial);
	return 0;
}

/* Signals wait until it has its handlers, and it finds every port free. */
void successor_run(const struct successor *successor)
{
	sigset_t all;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, NULL);
	close_range(STDERR_FILENO + 1, ~0U, CLOSE_RANGE_CLOEXEC);
	execv(successor->program, successor->arguments);
	log_error("cannot run %s: %s", successor->program, strerror(errno));
}
