#include "downlink.h"

#include <math.h>

/* Times are in milliseconds. */
enum {
	PAUSE = 300, /* without speech for this long, a packet that is not full goes too */
	LAST_PACKET_WAIT = 30, /* Floor Idle may overtake it */
	TAIL = 200,
	BACKLOG_MAX = 60000,
	TONE_AMPLITUDE = 8000,
};

static const struct {
	unsigned hertz;
	const char *frames; /* '-' sounds */
} tones[] = {
	[TONE_DENIED] = { 400, "--------------------" },
	[TONE_REVOKED] = { 800, "--------    --------" },
};

static const int16_t silence[SPEECH_FRAME];

/* Many a phone's jitter buffer gives a packet out only when a later one comes in. */
static void finish(void *owner)
{
	struct downlink *downlink = owner;

	if (downlink->owes_tail && !downlink->floor_taken) {
		downlink->owes_tail = false;
		terminal_press(downlink->conduit.to);
		for (int time = 0; time < TAIL; time += SPEECH_FRAME_TIME)
			conduit_say(&downlink->conduit, silence, SPEECH_FRAME);
	}
	conduit_finish(&downlink->conduit);
}

void downlink_init(struct downlink *downlink, struct loop *loop, struct terminal *network)
{
	downlink->network = network;
	timer_init(&downlink->pause, loop, finish, downlink);
}

void downlink_stop(struct downlink *downlink)
{
	timer_stop(&downlink->pause);
}

void downlink_end(struct downlink *downlink)
{
	downlink->floor_taken = false;
	finish(downlink);
}

/* False if so much waits already that more would be stale. */
static bool begin(struct downlink *downlink)
{
	terminal_press(downlink->conduit.to);
	timer_start(&downlink->pause, PAUSE);
	downlink->owes_tail = true;
	return terminal_backlog(downlink->conduit.to) < BACKLOG_MAX;
}

void downlink_take_packet(struct downlink *downlink, const struct speech_packet *packet)
{
	bool passing = !downlink->several_talk && conduit_takes(&downlink->conduit, packet);

	terminal_set_decoding(downlink->network, !passing);
	if (passing && begin(downlink))
		conduit_pass(&downlink->conduit, packet->codec, packet->payload,
		             packet->header.payload_length);
}

void downlink_take_sound(struct downlink *downlink, const int16_t *samples, size_t count)
{
	if (begin(downlink))
		conduit_say(&downlink->conduit, samples, count);
}

void downlink_take_notice(struct downlink *downlink, const struct floor_notice *notice)
{
	downlink->several_talk =
		notice->indicator & (MCPT_INDICATOR_DUAL_FLOOR | MCPT_INDICATOR_MULTI_TALKER);
	if (notice->type == FLOOR_NOTICE_TAKEN) {
		downlink->floor_taken = true;
	} else if (notice->type == FLOOR_NOTICE_IDLE) {
		downlink->floor_taken = false;
		timer_start(&downlink->pause, LAST_PACKET_WAIT);
	}
}

/* A frame holds whole periods of each tone, so frames join without a click. */
void downlink_play(struct downlink *downlink, enum tone tone)
{
	int16_t frame[SPEECH_FRAME];

	for (int i = 0; i < SPEECH_FRAME; i++)
		frame[i] = (int16_t)(TONE_AMPLITUDE *
		                     sin(2 * M_PI * tones[tone].hertz * i / SPEECH_RATE));
	for (const char *next = tones[tone].frames; *next; next++)
		downlink_take_sound(downlink, *next == '-' ? frame : silence, SPEECH_FRAME);
}
