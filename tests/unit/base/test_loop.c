#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "mcptt/base/loop.h"
#include "mcptt/base/text.h"

enum {
	AN_HOUR = 3600 * 1000
};

/* Signs the record when its timer or its task runs. */
struct actor {
	struct stage *stage;
	const char *name;
	struct timer timer;
	struct task task;
	struct actor *queues;
	struct actor *cancels;
};

struct stage {
	struct loop *loop;
	struct text record;
	size_t turns;
	struct actor a, b, c, d;
};

static void act(void *owner)
{
	struct actor *actor = owner;
	struct stage *stage = actor->stage;

	if (actor->queues)
		task_queue(&actor->queues->task);
	if (actor->cancels)
		task_cancel(&actor->cancels->task);
	text_add(&stage->record, actor->name);
	if (stage->record.length == stage->turns)
		loop_stop(stage->loop);
}

static void cast(struct stage *stage, struct actor *actor, const char *name)
{
	*actor = (struct actor){ .stage = stage, .name = name };
	timer_init(&actor->timer, stage->loop, act, actor);
	task_init(&actor->task, stage->loop, act, actor);
}

static void open_stage(struct stage *stage)
{
	*stage = (struct stage){ 0 };
	assert_int_equal(loop_new(&stage->loop), 0);
	cast(stage, &stage->a, "a");
	cast(stage, &stage->b, "b");
	cast(stage, &stage->c, "c");
	cast(stage, &stage->d, "d");
}

static const char *play(struct stage *stage, size_t turns)
{
	stage->turns = turns;
	loop_run(stage->loop);
	return text_string(&stage->record);
}

static void close_stage(struct stage *stage)
{
	loop_free(stage->loop);
	text_free(&stage->record);
}

static void tasks_run_later_once_and_in_order(void **state)
{
	struct stage stage;

	open_stage(&stage);
	task_queue(&stage.c.task);
	task_queue(&stage.a.task);
	task_queue(&stage.c.task);
	task_queue(&stage.b.task);
	assert_int_equal(stage.record.length, 0);
	assert_string_equal(play(&stage, 3), "cab");
	task_queue(&stage.c.task);
	assert_string_equal(play(&stage, 4), "cabc");
	close_stage(&stage);
}

static void a_task_may_queue_and_cancel_others(void **state)
{
	struct stage stage;

	open_stage(&stage);
	stage.a.queues = &stage.d;
	stage.a.cancels = &stage.b;
	task_queue(&stage.a.task);
	task_queue(&stage.b.task);
	task_queue(&stage.c.task);
	assert_string_equal(play(&stage, 3), "acd");
	close_stage(&stage);
}

static void a_timer_can_be_started_anew_and_stopped(void **state)
{
	struct stage stage;

	open_stage(&stage);
	timer_start(&stage.a.timer, AN_HOUR);
	timer_start(&stage.b.timer, 0);
	timer_start(&stage.c.timer, 0);
	timer_start(&stage.b.timer, AN_HOUR);
	timer_stop(&stage.c.timer);
	timer_start(&stage.a.timer, 1);
	stage.a.queues = &stage.d;
	assert_string_equal(play(&stage, 2), "ad");
	assert_false(timer_running(&stage.a.timer));
	assert_true(timer_running(&stage.b.timer));
	assert_false(timer_running(&stage.c.timer));
	timer_stop(&stage.b.timer);
	close_stage(&stage);
}

/* Only the lower bound is certain. It allows for the coarse clock that libevent reads. */
static void a_timer_waits(void **state)
{
	uint64_t start = loop_now();
	struct stage stage;

	open_stage(&stage);
	timer_start(&stage.a.timer, 40);
	assert_string_equal(play(&stage, 1), "a");
	assert_true(loop_now() - start >= 20);
	close_stage(&stage);
}

static void zeroed_timers_and_tasks_are_idle(void **state)
{
	struct actor actor = { 0 };

	timer_stop(&actor.timer);
	task_cancel(&actor.task);
	assert_false(timer_running(&actor.timer));
	assert_false(actor.task.queued);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(tasks_run_later_once_and_in_order),
		cmocka_unit_test(a_task_may_queue_and_cancel_others),
		cmocka_unit_test(a_timer_can_be_started_anew_and_stopped),
		cmocka_unit_test(a_timer_waits),
		cmocka_unit_test(zeroed_timers_and_tasks_are_idle),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
