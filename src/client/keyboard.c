#include "keyboard.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#include "mcptt/base/macros.h"

enum {
	END_OF_FILE = 4, /* Ctrl-D */
	ESCAPE = 27,
};

struct keyboard {
	struct event *readable;
	order_handler *handler;
	void *owner;
};

static const struct binding {
	char key;
	enum order order;
} bindings[] = {
	{ ' ', ORDER_TOGGLE },    { 'a', ORDER_ANSWER },         { 'h', ORDER_HANG_UP },
	{ 'e', ORDER_EMERGENCY }, { 'i', ORDER_IMMINENT_PERIL }, { 'c', ORDER_CANCEL },
	{ 'p', ORDER_POSITION },  { 'q', ORDER_QUIT },           { END_OF_FILE, ORDER_QUIT },
};

/* Those that stop or end the process without passing through the loop. */
static const int abrupt_signals[] = { SIGTSTP, SIGQUIT, SIGABRT, SIGSEGV, SIGBUS,
	                              SIGFPE,  SIGILL,  SIGUSR1, SIGUSR2, SIGALRM };

/* For the signal handlers. */
static struct termios found_mode, key_mode;

static bool is_foreground(void)
{
	return tcgetpgrp(STDIN_FILENO) == getpgrp();
}

static void set_mode(const struct termios *mode)
{
	if (is_foreground())
		tcsetattr(STDIN_FILENO, TCSANOW, mode);
}

static void handle(int number, void (*handler)(int))
{
	sigaction(number,
	          &(struct sigaction){ .sa_handler = handler, .sa_flags = SA_NODEFER | SA_RESTART },
	          NULL);
}

/* Only SIGTSTP comes back from raise(). */
static void restore_and_obey(int number)
{
	int saved = errno;

	set_mode(&found_mode);
	handle(number, SIG_DFL);
	raise(number);
	handle(number, restore_and_obey);
	set_mode(&key_mode);
	errno = saved;
}

static void resume(int number)
{
	int saved = errno;

	(void)number;
	set_mode(&key_mode);
	errno = saved;
}

static void handle_all(void (*abrupt)(int), void (*continued)(int))
{
	for (size_t i = 0; i < COUNT_OF(abrupt_signals); i++)
		handle(abrupt_signals[i], abrupt);
	handle(SIGCONT, continued);
}

static void read_keys(evutil_socket_t input, short what, void *owner)
{
	struct keyboard *keyboard = owner;
	char keys[64];
	ssize_t count = read(input, keys, sizeof(keys));

	(void)what;
	if (count == 0 || (count < 0 && errno != EINTR && errno != EAGAIN)) {
		event_del(keyboard->readable);
		keyboard->handler(keyboard->owner, ORDER_QUIT, NULL);
	}
	/* The letters in the sequence of a special key are no orders. */
	for (ssize_t i = 0; i < count && keys[i] != ESCAPE; i++) {
		for (size_t j = 0; j < COUNT_OF(bindings); j++) {
			if (bindings[j].key == keys[i])
				keyboard->handler(keyboard->owner, bindings[j].order, NULL);
		}
	}
}

bool keyboard_is_present(void)
{
	return isatty(STDOUT_FILENO) && is_foreground();
}

int keyboard_open(struct keyboard **out, struct loop *loop, order_handler *handler, void *owner)
{
	if (tcgetattr(STDIN_FILENO, &found_mode) != 0)
		return -errno;

	struct keyboard *keyboard = calloc(1, sizeof(*keyboard));
	if (!keyboard)
		return -ENOMEM;
	keyboard->handler = handler;
	keyboard->owner = owner;
	keyboard->readable =
		event_new(loop_base(loop), STDIN_FILENO, EV_READ | EV_PERSIST, read_keys, keyboard);
	if (!keyboard->readable || event_add(keyboard->readable, NULL) != 0) {
		keyboard_close(keyboard);
		return -ENOMEM;
	}
	key_mode = found_mode;
	key_mode.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
	key_mode.c_cc[VMIN] = 1;
	key_mode.c_cc[VTIME] = 0;
	handle_all(restore_and_obey, resume);
	set_mode(&key_mode);
	*out = keyboard;
	return 0;
}

void keyboard_close(struct keyboard *keyboard)
{
	if (!keyboard)
		return;
	set_mode(&found_mode);
	handle_all(SIG_DFL, SIG_DFL);
	if (keyboard->readable)
		event_free(keyboard->readable);
	free(keyboard);
}
