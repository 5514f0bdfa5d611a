/* mcptt-ua off-network: a group call over multicast, with no server (TS 24.379 10.2). */
#include <string.h>
#include <sys/param.h>
#include <time.h>

#include "desk.h"
#include "mcptt/base/random.h"
#include "off_network_call.h"
#include "off_network_group.h"

enum {
	READ_AT_ONCE = 64
};

struct settings {
	struct off_group_options group;
	uint32_t ttl;
	uint32_t request_interval; /* 0: the default */
	bool wait;
	bool confirm;
};

/* One terminal serves the whole run, since every call of the group has the same addresses. */
struct station {
	struct profile profile;
	struct off_group group;
	const char *user;
	struct loop *loop;
	struct desk *desk;
	struct terminal *terminal;
	struct terminal_ports monp; /* only its first socket */
	struct event readable;
	struct timer timer;
	uint64_t epoch; /* Unix milliseconds when the loop's clock was 0 */
	struct off_call call;
	struct terminal_counts counted; /* in earlier calls */
	const char *last_objection;
};

static uint64_t now(const struct station *station)
{
	return station->epoch + loop_now();
}

static enum urgency call_urgency(const struct monp_call *call)
{
	if (call->type == MONP_EMERGENCY_CALL)
		return URGENCY_EMERGENCY;
	return call->type == MONP_IMMINENT_PERIL_CALL ? URGENCY_IMMINENT_PERIL : URGENCY_NORMAL;
}

static void report_call(struct station *station, struct report report)
{
	const struct monp_call *stored = &station->call.stored;
	const struct call_facts facts = {
		.kind = CALL_KIND_OFF_NETWORK,
		.group = station->group.id.text,
		.peer = stored->originator[0] && strcmp(stored->originator, station->user) != 0
		                ? stored->originator
		                : NULL,
		.urgency = call_urgency(stored),
		.floor_control = true,
	};

	report.call = &facts;
	report.terminal = station->terminal;
	desk_report(station->desk, &report);
}

/* Only what off_group_read_call() has passed is ever stored. */
static void start_media(struct station *station, struct floor_client_terms terms)
{
	const struct options *options = station->profile.options;
	struct description media = station->group.media;

	off_group_read_call(&station->group, station->call.stored.sdp, &media);
	terms.priority = profile_priority(&station->profile, station->user, station->group.id.text);
	terms.queueing = media.fmtp.queueing && !options->no_queueing;
	terms.urgency =
		MAX(profile_urgency(&station->profile), call_urgency(&station->call.stored));
	terminal_connect(station->terminal, &media, &media);
	terminal_start_call(station->terminal, &terms);
}

static void end_media(struct station *station, const char *why)
{
	const struct terminal_counts before = station->counted;
	struct terminal_counts *total = &station->counted;

	terminal_release(station->terminal);
	terminal_end_call(station->terminal);
	*total = terminal_counts(station->terminal);
	report_call(station, (struct report){ .type = REPORT_ENDED,
	                                      .text = why,
	                                      .counts = { total->sent - before.sent,
	                                                  total->received - before.received,
	                                                  total->lost - before.lost,
	                                                  total->rejected - before.rejected } });
}

/* An originator has the floor from the start, if its user has anything to say. */
static void on_news(void *owner, enum off_call_news news)
{
	struct station *station = owner;
	bool talks = news == OFF_CALL_ORIGINATED && desk_wants_to_talk(station->desk);

	switch (news) {
	case OFF_CALL_PROBING:
		terminal_expect_call(station->terminal);
		report_call(station, (struct report){ .type = REPORT_CALLING });
		break;
	case OFF_CALL_INCOMING:
		report_call(station, (struct report){ .type = REPORT_INCOMING });
		break;
	case OFF_CALL_MISSED:
		terminal_end_call(station->terminal);
		report_call(station,
		            (struct report){ .type = REPORT_MISSED, .text = "not joined" });
		break;
	case OFF_CALL_ORIGINATED:
	case OFF_CALL_JOINED:
		start_media(station, (struct floor_client_terms){ .implicit_request = talks });
		report_call(station, (struct report){ .type = REPORT_STARTED });
		break;
	case OFF_CALL_MERGED:
		start_media(station, (struct floor_client_terms){ .merged = true });
		report_call(station, (struct report){ .type = REPORT_MERGED });
		break;
	case OFF_CALL_RETYPED:
		start_media(station, (struct floor_client_terms){ 0 });
		report_call(station, (struct report){ .type = REPORT_URGENCY });
		break;
	case OFF_CALL_LEFT:
	case OFF_CALL_EXPIRED:
		end_media(station, news == OFF_CALL_LEFT ? "left" : "its maximum duration is over");
	}
}

static void on_accepted(void *owner, const char *user)
{
	report_call(owner, (struct report){ .type = REPORT_ACCEPTED, .user = user });
}

/* What cannot be sent is lost, as it might be on the air. */
static void send_message(void *owner, const struct monp_message *message)
{
	const struct station *station = owner;
	const struct address *to = &station->group.monp;
	uint8_t bytes[MONP_MESSAGE_MAX];
	int length = monp_write(bytes, message);

	if (length > 0)
		sendto(station->monp.sockets[0], bytes, (size_t)length, 0, &to->any,
		       address_length(to));
}

static void follow_deadline(struct station *station)
{
	uint64_t deadline = off_call_deadline(&station->call);

	if (deadline == UINT64_MAX)
		timer_stop(&station->timer);
	else
		timer_start(&station->timer, deadline - MIN(deadline, now(station)));
}

static bool is_for_us(struct station *station, const struct monp_message *message)
{
	struct description media;

	if (!uri_equal(message->group, station->group.id.text))
		return false;
	if (message->type != MONP_ANNOUNCEMENT)
		return message->type == MONP_PROBE || strcmp(message->sender, station->user) != 0;

	const char *objection = off_group_read_call(&station->group, message->call.sdp, &media);

	if (objection && objection != station->last_objection) {
		station->last_objection = objection;
		complain(OUTCOME_SUCCESS, "ignoring the call of %s: %s", message->call.originator,
		         objection);
	}
	return !objection;
}

/*
 * Our own messages come back too. They do no harm, and other clients of this host need them.
 * Several are read at a time, so that a call's first speech does not overtake its announcement.
 */
static void on_readable(evutil_socket_t fd, short what, void *owner)
{
	struct station *station = owner;
	uint8_t bytes[MONP_MESSAGE_MAX];
	struct monp_message message;
	ssize_t length;

	(void)what;
	for (int i = 0; i < READ_AT_ONCE && (length = recv(fd, bytes, sizeof(bytes), 0)) >= 0; i++)
		if (monp_read(&message, bytes, (size_t)length) == 0 && is_for_us(station, &message))
			off_call_receive(&station->call, &message, now(station));
	follow_deadline(station);
}

static void on_timer(void *owner)
{
	struct station *station = owner;

	off_call_expire(&station->call, now(station));
	follow_deadline(station);
}

static void on_order(void *owner, enum order order)
{
	struct station *station = owner;

	if (order == ORDER_ANSWER)
		off_call_join(&station->call, now(station));
	else if (order == ORDER_HANG_UP || order == ORDER_QUIT)
		off_call_leave(&station->call, now(station));
	else
		report_call(station,
		            (struct report){
				    .type = REPORT_DECLINED,
				    .text = "off-network, a call keeps the type it began with" });
	follow_deadline(station);
	if (order == ORDER_QUIT)
		desk_report(station->desk, &(struct report){ .type = REPORT_SIGNED_OFF });
}

static void on_floor(void *owner, const struct floor_notice *notice)
{
	report_call(owner, (struct report){ .type = REPORT_FLOOR, .notice = notice });
	if (notice->type == FLOOR_NOTICE_INACTIVE)
		on_order(owner, ORDER_HANG_UP);
}

static void on_said(void *owner)
{
	report_call(owner, (struct report){ .type = REPORT_SAID });
}

static void on_sound(void *owner, const int16_t *samples, size_t count)
{
	struct station *station = owner;

	desk_hear(station->desk, samples, count);
}

/* The terminal is connected at once, so that between calls it reads and drops what comes. */
static int open_sockets(struct station *station, const struct settings *settings)
{
	static const struct terminal_events events = { .floor = on_floor,
		                                       .said = on_said,
		                                       .sound = on_sound };
	struct floor_client_timers timers = floor_client_default_timers;
	const struct terminal_settings terminal = {
		.floor = { .timers = &timers, .off_network = true, .id = station->user },
	};
	uint8_t ttl = settings->ttl;
	const struct off_group *group = &station->group;
	struct terminal_ports ports;
	int err = terminal_ports_join(&ports, &group->media, group->interface, ttl);

	if (settings->request_interval)
		timers.t201 = settings->request_interval;
	if (!err)
		err = terminal_new(&station->terminal, station->loop, &ports, &terminal, &events,
		                   station);
	if (!err)
		err = terminal_connect(station->terminal, &group->media, &group->media);
	if (!err)
		err = terminal_ports_join(&station->monp,
		                          &(struct description){ .addresses = { group->monp } },
		                          group->interface, ttl);
	return err;
}

static void init_call(struct station *station, const struct settings *settings)
{
	static const struct off_call_actions actions = { send_message, on_news, on_accepted,
		                                         random_u32 };
	static const enum monp_call_type types[] = {
		[URGENCY_NORMAL] = MONP_BASIC_CALL,
		[URGENCY_IMMINENT_PERIL] = MONP_IMMINENT_PERIL_CALL,
		[URGENCY_EMERGENCY] = MONP_EMERGENCY_CALL,
	};
	const struct options *options = station->profile.options;
	struct timespec wall;

	clock_gettime(CLOCK_REALTIME, &wall);
	station->epoch =
		(uint64_t)wall.tv_sec * 1000 + (uint64_t)wall.tv_nsec / 1000000 - loop_now();
	off_call_init(&station->call,
	              &(struct off_call_settings){
			      .group = station->group.id.text,
			      .user = station->user,
			      .sdp = station->group.sdp,
			      .type = types[profile_urgency(&station->profile)],
			      .confirm_mode = settings->confirm,
			      .user_must_agree = options->answer == COMMENCEMENT_MANUAL,
			      .max_duration = station->group.max_duration,
			      .actions = &actions,
			      .owner = station,
		      });
}

static enum outcome attend(struct station *station, const struct settings *settings)
{
	const struct desk_settings desk = {
		.options = station->profile.options,
		.calls = settings->wait && !station->profile.options->say ? 0 : 1,
		.order = on_order,
		.owner = station,
	};
	enum outcome outcome = desk_open(&station->desk, station->loop, &desk);

	if (outcome)
		return outcome;
	init_call(station, settings);
	timer_init(&station->timer, station->loop, on_timer, station);
	event_assign(&station->readable, loop_base(station->loop), station->monp.sockets[0],
	             EV_READ | EV_PERSIST, on_readable, station);
	event_add(&station->readable, NULL);
	desk_report(station->desk, &(struct report){ .type = REPORT_READY, .user = station->user });
	if (!settings->wait)
		on_order(station, ORDER_ANSWER);
	loop_run(station->loop);
	event_del(&station->readable);
	timer_stop(&station->timer);
	return desk_close(station->desk);
}

static enum outcome prepare(struct station *station, const struct options *options,
                            const struct settings *settings)
{
	enum outcome outcome = profile_open(&station->profile, options);

	if (outcome)
		return outcome;
	if (!options->id)
		return complain(OUTCOME_USAGE,
		                "say who you are, as in --as sip:alice@mcptt.example");
	if (options->keys)
		return complain(OUTCOME_USAGE,
		                "an off-network call cannot be secured: leave out --keys");
	station->user = profile_id(&station->profile, options->id);
	if (!station->user)
		return OUTCOME_USAGE;
	outcome = off_group_find(&station->group, &station->profile, &settings->group);
	if (outcome)
		return outcome;

	int err = loop_new(&station->loop);

	if (!err)
		err = open_sockets(station, settings);
	if (err)
		return complain(OUTCOME_FAILURE, "cannot join %s: %s",
		                address_host(&station->group.monp).text, strerror(-err));
	return OUTCOME_SUCCESS;
}

static enum outcome run(const struct options *options, const void *own)
{
	struct station station = { .monp.sockets = { -1, -1, -1 } };
	enum outcome outcome = prepare(&station, options, own);

	if (!outcome)
		outcome = attend(&station, own);
	terminal_ports_close(&station.monp);
	terminal_free(station.terminal);
	loop_free(station.loop);
	profile_free(&station.profile);
	return outcome;
}

#define FIELD(name) offsetof(struct settings, name)

static const struct option_spec option_specs[] = {
	{ "wait", NULL, "start no call: join those that others announce", OPTION_FLAG, FIELD(wait),
	  0, 0 },
	{ "confirm", NULL, "ask those who wait to confirm that they join", OPTION_FLAG,
	  FIELD(confirm), 0, 0 },
	{ "multicast", "ADDRESS", "the group's address (the file's, else derived from its ID)",
	  OPTION_ADDRESS, FIELD(group.multicast), 0, 0 },
	{ "speech-port", "PORT", "the group's port for speech (likewise)", OPTION_NUMBER,
	  FIELD(group.speech_port), 1, UINT16_MAX },
	{ "floor-port", "PORT", "and for floor control (two above that)", OPTION_NUMBER,
	  FIELD(group.floor_port), 1, UINT16_MAX },
	{ "ipv6", NULL, "derive an IPv6 address", OPTION_FLAG, FIELD(group.ipv6), 0, 0 },
	{ "preconfigured", "GROUP", "ID is a regroup that is based on this group", OPTION_TEXT,
	  FIELD(group.preconfigured), 0, 0 },
	{ "interface", "NAME", "the network interface (the routing table's choice)", OPTION_TEXT,
	  FIELD(group.interface), 0, 0 },
	{ "ttl", "N", "how many hops packets may go; 0: this host only (255)", OPTION_NUMBER,
	  FIELD(ttl), 0, UINT8_MAX },
	{ "request-interval", "DURATION", "between floor requests; more on a slow network (40ms)",
	  OPTION_DURATION, FIELD(request_interval), 0, 0 },
	{ 0 },
};

const struct command off_network_command = {
	.name = "off-network",
	.argument = "ID",
	.help = "join or start a group's call over multicast, with no server",
	.options = option_specs,
	.defaults = &(const struct settings){ .ttl = UINT8_MAX },
	.size = sizeof(struct settings),
	.run = run,
};
