#include "quit_signals.h"

#include <errno.h>
#include <signal.h>

static const int numbers[QUIT_SIGNAL_COUNT] = { SIGINT, SIGTERM, SIGHUP };

int quit_signals_open(struct quit_signals *signals, struct loop *loop, event_callback_fn handler,
                      void *owner)
{
	for (size_t i = 0; i < QUIT_SIGNAL_COUNT; i++) {
		signals->events[i] = evsignal_new(loop_base(loop), numbers[i], handler, owner);
		if (!signals->events[i] || event_add(signals->events[i], NULL) != 0)
			return -ENOMEM;
	}
	return 0;
}

void quit_signals_close(struct quit_signals *signals)
{
	sigset_t blocked;

	sigemptyset(&blocked);
	for (size_t i = 0; i < QUIT_SIGNAL_COUNT && signals->events[i]; i++) {
		sigaddset(&blocked, numbers[i]);
		sigprocmask(SIG_BLOCK, &blocked, NULL);
		event_free(signals->events[i]);
	}
}
