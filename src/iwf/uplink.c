#include "uplink.h"

#include <stdlib.h>
#include <string.h>

enum {
	KEY_TALK = 10, /* * */
	KEY_OVER = 11, /* # */
	LEAD_IN = 200 * SPEECH_SAMPLES_PER_MS,
	BACKLOG_MAX = 30000, /* ms; only a radio that sends faster than real time gets there */
};

/* A payload, or without a codec, sound. */
struct piece {
	STAILQ_ENTRY(piece) link;
	struct codec codec;
	size_t samples;
	size_t size;
	int16_t data[];
};

static bool has_button(const struct uplink *uplink)
{
	return !uplink->duplex && !uplink->held;
}

static bool is_voice_activated(const struct uplink *uplink)
{
	return uplink->settings.mode == PTT_VOX && has_button(uplink);
}

static struct piece *take_oldest(struct uplink *uplink)
{
	struct piece *piece = STAILQ_FIRST(&uplink->lead_in);

	STAILQ_REMOVE_HEAD(&uplink->lead_in, link);
	uplink->lead_in_samples -= piece->samples;
	return piece;
}

static void drop_lead_in(struct uplink *uplink)
{
	while (!STAILQ_EMPTY(&uplink->lead_in))
		free(take_oldest(uplink));
}

static void keep(struct uplink *uplink, const struct piece *about, const void *data)
{
	struct piece *piece = malloc(sizeof(*piece) + about->size);

	if (!piece)
		return;
	*piece = *about;
	memcpy(piece->data, data, about->size);
	while (!STAILQ_EMPTY(&uplink->lead_in) &&
	       uplink->lead_in_samples - STAILQ_FIRST(&uplink->lead_in)->samples >= LEAD_IN)
		free(take_oldest(uplink));
	STAILQ_INSERT_TAIL(&uplink->lead_in, piece, link);
	uplink->lead_in_samples += piece->samples;
}

static void send_on(struct uplink *uplink, const struct piece *about, const void *data)
{
	if (terminal_backlog(uplink->conduit.to) >= BACKLOG_MAX)
		return;
	if (about->codec.name[0])
		conduit_pass(&uplink->conduit, &about->codec, data, about->size);
	else
		conduit_say(&uplink->conduit, data, about->samples);
}

static void take(struct uplink *uplink, const struct piece *about, const void *data)
{
	if (uplink->button == BUTTON_DOWN)
		send_on(uplink, about, data);
	else if (uplink->button == BUTTON_UP && is_voice_activated(uplink))
		keep(uplink, about, data);
}

/* The terminal keeps what is said until the floor is granted. */
void uplink_press(struct uplink *uplink)
{
	uplink->button = BUTTON_DOWN;
	terminal_press(uplink->conduit.to);
	while (!STAILQ_EMPTY(&uplink->lead_in)) {
		struct piece *piece = take_oldest(uplink);

		send_on(uplink, piece, piece->data);
		free(piece);
	}
}

void uplink_let_go(struct uplink *uplink)
{
	if (uplink->button == BUTTON_DOWN)
		conduit_finish(&uplink->conduit);
	uplink->button = BUTTON_UP;
}

static void hang_time_over(void *uplink)
{
	uplink_let_go(uplink);
}

void uplink_refuse(struct uplink *uplink)
{
	conduit_release(&uplink->conduit);
	uplink->button = timer_running(&uplink->hang) ? BUTTON_BARRED : BUTTON_UP;
}

void uplink_set_duplex(struct uplink *uplink, bool duplex)
{
	drop_lead_in(uplink); /* it may be for another codec */
	if (duplex == uplink->duplex)
		return;
	uplink->duplex = duplex;
	timer_stop(&uplink->hang);
	if (duplex)
		uplink_press(uplink);
	else
		uplink_let_go(uplink);
}

void uplink_set_held(struct uplink *uplink, bool held)
{
	uplink->held = held;
	if (held && !uplink->duplex) {
		timer_stop(&uplink->hang);
		uplink_let_go(uplink);
	}
}

void uplink_take_packet(struct uplink *uplink, const struct speech_packet *packet)
{
	size_t size = packet->header.payload_length;

	uplink->passing = conduit_takes(&uplink->conduit, packet);
	terminal_set_decoding(uplink->radio,
	                      is_voice_activated(uplink) ||
	                              (uplink->button == BUTTON_DOWN && !uplink->passing));
	if (uplink->passing)
		take(uplink,
		     &(struct piece){ .codec = *packet->codec,
		                      .samples = speech_payload_samples(packet->codec,
		                                                        packet->payload, size),
		                      .size = size },
		     packet->payload);
}

/* The hang time runs by the clock, since a radio may send nothing at all when it is quiet. */
void uplink_take_sound(struct uplink *uplink, const int16_t *samples, size_t count)
{
	if (!uplink->passing)
		take(uplink, &(struct piece){ .samples = count, .size = count * sizeof(*samples) },
		     samples);
	if (!is_voice_activated(uplink) || !vox_hear(&uplink->vox, samples, count))
		return;
	timer_start(&uplink->hang, uplink->settings.vox_hang_time);
	if (uplink->button == BUTTON_UP)
		uplink_press(uplink);
}

void uplink_take_key(struct uplink *uplink, uint8_t key)
{
	if (uplink->settings.mode != PTT_DTMF || !has_button(uplink))
		return;
	if (key == KEY_TALK && uplink->button == BUTTON_UP)
		uplink_press(uplink);
	else if (key == KEY_OVER)
		uplink_let_go(uplink);
}

void uplink_init(struct uplink *uplink, struct loop *loop, struct terminal *radio,
                 const struct push_to_talk *settings)
{
	uplink->radio = radio;
	uplink->settings = *settings;
	vox_init(&uplink->vox, settings->vox_threshold);
	timer_init(&uplink->hang, loop, hang_time_over, uplink);
	STAILQ_INIT(&uplink->lead_in);
}

void uplink_stop(struct uplink *uplink)
{
	timer_stop(&uplink->hang);
	drop_lead_in(uplink);
}
