/* Places a batch of calls, or ends those that were kept, and counts what becomes of them. */
#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/queue.h>

#include "requests.h"

#define T1 (500 * MILLISECOND) /* RFC 3261 17.1.1.1 */
#define TIMER_TICK (5 * MILLISECOND)

enum {
	MOST_CALLS = 1 << 20,
	AT_A_TIME = 32
};

enum state {
	OVER,
	INVITING,
	PROCEEDING,
	TALKING,
	KEPT,
	LEAVING
};

struct call {
	struct invitation invitation;
	enum state state;
	int invitees;
	char *bye;
	int64_t began, due; /* of the present state */
	TAILQ_ENTRY(call) link;
};

static struct call calls[MOST_CALLS];
static unsigned call_count;
static TAILQ_HEAD(, call) running = TAILQ_HEAD_INITIALIZER(running);

/* crowd.py explains the orders and the results. */
static struct batch {
	struct invitation model;
	int64_t count, rate, hold, patience, users, group_size, emergency_every;
	bool impatient;

	unsigned next_kept; /* in a batch of hang-ups, where to look for the next call */
	bool hangs_up;
	int64_t began, last_progress, last_answer;
	int64_t started, in_progress, acks_owed, byes_owed;

	int64_t completed, refused, shed, timed_out, repeats, not_rewritten;
	int64_t emergencies, emergencies_completed, refusal;
} batch;
static struct samples answer_times, shed_times;

static void send_text(const char *request)
{
	sip_send(request, strlen(request));
}

static void send_request(struct call *call)
{
	send_text(call->state == LEAVING ? call->bye : request_invite(&call->invitation));
}

static void begin_transaction(struct call *call, enum state state)
{
	call->state = state;
	call->began = now();
	call->due = call->began + T1;
	send_request(call);
}

static void finish(struct call *call, enum state state, int64_t *outcome)
{
	(*outcome)++;
	batch.emergencies_completed += call->invitation.emergency && outcome == &batch.completed;
	batch.in_progress--;
	batch.last_progress = now();
	TAILQ_REMOVE(&running, call, link);
	call->state = state;
	if (state == OVER) {
		free(call->bye);
		call->bye = NULL;
	}
}

static struct call *new_call(int64_t index)
{
	if (call_count == MOST_CALLS)
		errx(1, "too many calls");

	struct call *call = &calls[call_count];
	struct invitation *invitation = &call->invitation;
	int64_t stride = batch.model.type == CHAT ? 1 : batch.group_size;
	int64_t offset = index * stride % batch.users;

	*invitation = batch.model;
	invitation->number = call_count++;
	invitation->caller += offset;
	invitation->called = invitation->type == PRIVATE
	                             ? invitation->caller + 1
	                             : invitation->called + offset / batch.group_size;
	invitation->emergency = batch.emergency_every && (index + 1) % batch.emergency_every == 0;
	batch.emergencies += invitation->emergency;
	call->invitees = (int)stride - 1;
	return call;
}

static struct call *next_kept_call(void)
{
	while (calls[batch.next_kept].state != KEPT)
		batch.next_kept++;
	return &calls[batch.next_kept];
}

static void start_next(void)
{
	struct call *call = batch.hangs_up ? next_kept_call() : new_call(batch.started);

	batch.started++;
	batch.in_progress++;
	TAILQ_INSERT_TAIL(&running, call, link);
	begin_transaction(call, batch.hangs_up ? LEAVING : INVITING);
}

static int64_t next_start(void)
{
	if (batch.started == batch.count)
		return NEVER;
	if (batch.rate)
		return batch.began + batch.started * SECOND / batch.rate;
	return batch.in_progress < AT_A_TIME ? 0 : NEVER;
}

static void run_timer(struct call *call, int64_t time)
{
	if (call->state == TALKING) {
		begin_transaction(call, LEAVING);
	} else if (time - call->began >= batch.patience) {
		finish(call, OVER, &batch.timed_out);
	} else {
		batch.repeats++;
		call->due = MIN(2 * time - call->began + T1, call->began + batch.patience);
		send_request(call);
	}
}

int64_t calls_run(void)
{
	static int64_t next_tick;
	int64_t time = now();

	for (int i = 0; i < AT_A_TIME && next_start() <= time; i++)
		start_next();
	if (time >= next_tick) {
		next_tick = time + TIMER_TICK;
		for (struct call *call = TAILQ_FIRST(&running), *next; call; call = next) {
			next = TAILQ_NEXT(call, link);
			if (call->due <= time)
				run_timer(call, time);
		}
	}

	int64_t start = next_start();

	return batch.in_progress ? MIN(start, next_tick) : start;
}

static void take_answer(struct call *call, const char *answer)
{
	struct user *caller = user_numbered(call->invitation.caller);

	batch.last_answer = now();
	samples_add(&answer_times, batch.last_answer - call->began);
	batch.acks_owed += call->invitees;
	if (!sdp_read(answer, caller))
		batch.not_rewritten++;
	else if (call->invitation.behind_nat)
		user_show_ports(caller);
	call->bye = strdup(request_bye(&call->invitation, answer));
	if (!call->bye)
		err(1, "strdup");
	call->state = TALKING;
	call->due = batch.last_answer + batch.hold;
	if (!batch.hold)
		finish(call, KEPT, &batch.completed);
}

static void take_refusal(struct call *call, long status, const char *response)
{
	if (call->state != LEAVING && status == 503 && sip_header(response, "Retry-After").start) {
		samples_add(&shed_times, now() - call->began);
		finish(call, OVER, &batch.shed);
	} else {
		batch.refusal = status;
		finish(call, OVER, &batch.refused);
	}
}

static void take_response_to_invite(struct call *call, long status, const char *response)
{
	if (status >= 200)
		send_text(request_ack(&call->invitation, response, status < 300));
	if (call->state != INVITING && call->state != PROCEEDING)
		return;
	if (status < 200) {
		call->state = PROCEEDING;
		call->due = call->began + batch.patience;
	} else if (status < 300) {
		take_answer(call, response);
	} else {
		take_refusal(call, status, response);
	}
}

void calls_take_response(const char *response)
{
	long status = strtol(response + strlen("SIP/2.0 "), NULL, 10);
	const char *call_id = sip_header(response, "Call-ID").start;
	const char *cseq = sip_header(response, "CSeq").start;
	unsigned long number = call_id ? strtoul(call_id, NULL, 10) : call_count;

	if (!cseq || number >= call_count)
		errx(1, "this response is to no request:\n%s", response);

	struct call *call = &calls[number];

	if (*cseq == '1') {
		take_response_to_invite(call, status, response);
	} else if (call->state == LEAVING && status >= 300) {
		take_refusal(call, status, response);
	} else if (call->state == LEAVING && status >= 200) {
		batch.byes_owed += call->invitees;
		finish(call, OVER, &batch.completed);
	}
}

void order_call(void)
{
	answers = (struct answers){ 0 };
	batch = (struct batch){
		.model = { .type = order_argument("type"),
		           .caller = order_argument("first"),
		           .called = order_argument("group"),
		           .behind_nat = order_argument("behind_nat"),
		           .asks_for_floor = order_argument("asks_for_floor") },
		.count = order_argument("count"),
		.rate = order_argument("rate"),
		.hold = order_argument("hold"),
		.patience = order_argument("patience"),
		.users = order_argument("users"),
		.group_size = order_argument("group_size"),
		.emergency_every = order_argument("emergency_every"),
		.impatient = order_argument("impatient"),
		.began = now(),
	};
}

void order_hang_up(void)
{
	answers = (struct answers){ 0 };
	batch = (struct batch){ .hangs_up = true, .patience = order_argument("patience") };
	batch.next_kept = call_count;
	for (int64_t wanted = order_argument("count"); batch.count < wanted && batch.next_kept;)
		batch.count += calls[--batch.next_kept].state == KEPT;
	batch.began = now();
}

static bool is_done(void)
{
	if (batch.impatient && batch.refused + batch.shed + batch.timed_out + batch.repeats > 0)
		return true;
	if (batch.started < batch.count || batch.in_progress)
		return false;
	return (answers.acks >= batch.acks_owed && answers.byes >= batch.byes_owed) ||
	       now() - batch.last_progress > batch.patience;
}

bool calls_report_if_done(void)
{
	if (!is_done())
		return false;
	report_number("count", batch.count);
	report_number("completed", batch.completed);
	report_number("refused", batch.refused);
	report_number("refusal", batch.refusal);
	report_number("shed", batch.shed);
	report_number("timed_out", batch.timed_out);
	report_number("repeats", batch.repeats);
	report_number("emergencies", batch.emergencies);
	report_number("emergencies_completed", batch.emergencies_completed);
	report_number("not_rewritten", batch.not_rewritten + answers.not_rewritten);
	report_number("not_passed_on", MAX(batch.acks_owed - answers.invitations, 0) +
	                                       MAX(batch.acks_owed - answers.acks, 0) +
	                                       MAX(batch.byes_owed - answers.byes, 0));
	report_number("last_answer", MAX(batch.last_answer - batch.began, 0));
	report_number("last_invitation", MAX(answers.last_invitation - batch.began, 0));
	report_samples("answer_times", &answer_times);
	report_samples("shed_times", &shed_times);
	batch.count = batch.started; /* an impatient batch starts no more */
	return true;
}
