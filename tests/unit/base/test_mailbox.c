#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <pthread.h>

#include "mcptt/base/macros.h"
#include "mcptt/base/mailbox.h"

enum {
	SENDERS = 4,
	NOTES = 5000,
};

struct note {
	struct letter letter;
	size_t sender;
	size_t number;
};

struct sender {
	pthread_t thread;
	struct mailbox *mailbox;
	struct note notes[NOTES];
};

struct receiver {
	struct loop *loop;
	struct mailbox *mailbox;
	pthread_t thread;
	size_t awaited;
	size_t next[SENDERS];
};

static void receive(void *owner, struct letter *letter)
{
	struct receiver *receiver = owner;
	const struct note *note = CONTAINER_OF(letter, struct note, letter);

	assert_true(pthread_equal(pthread_self(), receiver->thread));
	assert_int_equal(note->number, receiver->next[note->sender]++);
	if (--receiver->awaited == 0)
		loop_stop(receiver->loop);
}

static void open_receiver(struct receiver *receiver, size_t awaited)
{
	*receiver = (struct receiver){ .thread = pthread_self(), .awaited = awaited };
	assert_int_equal(loop_new(&receiver->loop), 0);
	assert_int_equal(mailbox_new(&receiver->mailbox, receiver->loop, receive, receiver), 0);
}

static void close_receiver(struct receiver *receiver)
{
	mailbox_free(receiver->mailbox);
	loop_free(receiver->loop);
}

static void *post_all(void *argument)
{
	struct sender *sender = argument;

	for (size_t i = 0; i < NOTES; i++)
		mailbox_post(sender->mailbox, &sender->notes[i].letter);
	return NULL;
}

static void letters_of_each_thread_arrive_in_order(void **state)
{
	static struct sender senders[SENDERS];
	struct receiver receiver;

	open_receiver(&receiver, (size_t)SENDERS * NOTES);
	for (size_t i = 0; i < SENDERS; i++) {
		senders[i].mailbox = receiver.mailbox;
		for (size_t number = 0; number < NOTES; number++)
			senders[i].notes[number] = (struct note){ .sender = i, .number = number };
		assert_int_equal(pthread_create(&senders[i].thread, NULL, post_all, &senders[i]),
		                 0);
	}
	loop_run(receiver.loop);
	for (size_t i = 0; i < SENDERS; i++) {
		pthread_join(senders[i].thread, NULL);
		assert_int_equal(receiver.next[i], NOTES);
	}
	close_receiver(&receiver);
}

static void delivers_on_demand_and_when_freed(void **state)
{
	struct note notes[] = { { .number = 0 }, { .number = 1 } };
	struct receiver receiver;

	open_receiver(&receiver, COUNT_OF(notes));
	mailbox_post(receiver.mailbox, &notes[0].letter);
	assert_int_equal(receiver.next[0], 0);
	mailbox_deliver(receiver.mailbox);
	assert_int_equal(receiver.next[0], 1);
	mailbox_post(receiver.mailbox, &notes[1].letter);
	close_receiver(&receiver);
	assert_int_equal(receiver.next[0], 2);
}

static void a_letter_that_is_put_waits_for_the_bell(void **state)
{
	struct note notes[] = { { .number = 0 }, { .number = 1 } };
	struct receiver receiver;

	open_receiver(&receiver, COUNT_OF(notes));
	for (size_t i = 0; i < COUNT_OF(notes); i++) {
		mailbox_put(receiver.mailbox, &notes[i].letter);
		event_base_loop(loop_base(receiver.loop), EVLOOP_NONBLOCK);
		assert_int_equal(receiver.next[0], i);
		mailbox_ring(receiver.mailbox);
		event_base_loop(loop_base(receiver.loop), EVLOOP_NONBLOCK);
		assert_int_equal(receiver.next[0], i + 1);
	}
	close_receiver(&receiver);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(letters_of_each_thread_arrive_in_order),
		cmocka_unit_test(delivers_on_demand_and_when_freed),
		cmocka_unit_test(a_letter_that_is_put_waits_for_the_bell),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
